from mctp._core.instance import Instance
from mctp._support.types import Ints

class LinKernighan:
    kicks: int
    def __init__(
        self,
        instance: Instance,
        places: Ints,
        order: Ints,
        candidates: Ints,
        seed: int,
        region: Ints | None = None,
    ) -> None: ...
    def advance(self, most_kicks: int, seconds: float, heat: float) -> None: ...
    def best_order(self) -> Ints: ...
