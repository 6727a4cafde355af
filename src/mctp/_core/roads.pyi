import numpy as np
from numpy.typing import NDArray

from mctp._support.types import Ints

_Halves = NDArray[np.uint32]
_Words = NDArray[np.uint64]

NO_DRIVE: int
TURN_SHIFT: int

class Router:
    def __init__(
        self, starts: Ints, moves: _Halves, costs: _Words, turn_costs: _Words, too_far: int, band: int
    ) -> None: ...
    def fill_row(
        self, origins: Ints, target_starts: Ints, targets: Ints, firsts: _Halves, seconds: _Halves
    ) -> None: ...
    def near(self, origins: Ints, owner_starts: Ints, owners: Ints, wanted: int) -> tuple[Ints, _Words]: ...
    def path(self, origins: Ints, targets: Ints) -> list[int]: ...
