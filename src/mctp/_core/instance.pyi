from mctp._support.types import Floats, Ints

class Instance:
    size: int
    required_count: int
    site_count: int
    place_count: int
    base_count: int
    has_quotas: bool
    measures_time: bool
    longest: bool
    timed: bool
    has_prizes: bool
    total_prize: float
    has_windows: bool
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
        base_count: int = 1,
        quotas: Ints | None = None,
        measures_time: bool = False,
        longest: bool = False,
        hours: Floats | None = None,
        second: Floats | None = None,
        twins: Ints | None = None,
        prizes: Floats | None = None,
    ) -> None: ...
    @property
    def table(self) -> Floats | None: ...
    def distance(self, a: int, b: int) -> float: ...
    def distances(self, origins: Ints, targets: Ints) -> Floats: ...
