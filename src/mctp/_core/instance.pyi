from mctp._support.types import Floats, Ints

class Instance:
    size: int
    required_count: int
    site_count: int
    vehicles: int
    balance: int
    min_stops: int
    max_stops: int
    max_length: float
    padding: bool
    symmetric: bool
    missing_arc_price: float
    missing_arc_threshold: float
    def __init__(
        self,
        *,
        metric: str,
        matrix: Floats | None,
        points: Floats | None,
        required_count: int,
        site_count: int,
        pair_site: Ints,
        pair_node: Ints,
        vehicles: int,
        balance: int,
        min_stops: int,
        max_stops: int,
        max_length: float,
        padding: bool,
    ) -> None: ...
    @property
    def table(self) -> Floats | None: ...
    def distance(self, a: int, b: int) -> float: ...
    def distances(self, origins: Ints, targets: Ints) -> Floats: ...
