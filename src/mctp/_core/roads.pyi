import numpy as np
from numpy.typing import NDArray

from mctp._support.types import Ints

NO_DRIVE: int
TURN_SHIFT: int

class Router:
    def __init__(
        self,
        starts: Ints,
        moves: NDArray[np.uint32],
        costs: NDArray[np.uint64],
        turn_costs: NDArray[np.uint64],
        too_far: int,
        band: int,
    ) -> None: ...
    def fill_row(
        self,
        origins: Ints,
        target_starts: Ints,
        targets: Ints,
        firsts: NDArray[np.uint32],
        seconds: NDArray[np.uint32],
    ) -> None: ...
    def near(
        self, origins: Ints, owner_starts: Ints, owners: Ints, wanted: int
    ) -> tuple[Ints, NDArray[np.uint64]]: ...
    def path(self, origins: Ints, targets: Ints) -> list[int]: ...
