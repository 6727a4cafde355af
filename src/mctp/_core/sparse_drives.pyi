import numpy as np
from numpy.typing import NDArray

from mctp._support.types import Ints

class SparseDrives:
    location_count: int
    def __init__(
        self,
        origins: Ints,
        targets: Ints,
        costs: NDArray[np.uint64],
        to_hubs: NDArray[np.uint64],
        from_hubs: NDArray[np.uint64],
        order: Ints,
    ) -> None: ...
    def known(self, origins: Ints, targets: Ints) -> NDArray[np.uint32]: ...
    def seen_as(
        self, kerbs: Ints, *, is_upper_first: bool, first_scale: float, second_scale: float
    ) -> SparseDrives: ...
