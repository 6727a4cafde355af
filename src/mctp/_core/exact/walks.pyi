import numpy as np
from numpy.typing import NDArray

from mctp._support.types import Floats, Ints

MOST_REMEMBERED: int

class Walks:
    def __init__(
        self,
        *,
        costs: Floats,
        lengths: Floats,
        length_home: Floats,
        group: Ints,
        remembers: NDArray[np.bool_],
        fewest: int,
        most: int,
        max_length: float,
        limit: float,
        width: int,
        halt: bytearray,
    ) -> None: ...
    def cheapest_prefixes(self) -> Floats: ...
    def cheapest(self, count: int) -> list[tuple[float, tuple[int, ...]]]: ...
