import numpy as np
from numpy.typing import NDArray

from mctp._support.types import Ints

_Words = NDArray[np.uint64]

class SparseDrives:
    def __init__(
        self, origins: Ints, targets: Ints, costs: _Words, to_hubs: _Words, from_hubs: _Words, order: Ints
    ) -> None: ...
    def known(self, origins: Ints, targets: Ints) -> NDArray[np.uint32]: ...
    def seen_as(
        self, kerbs: Ints, *, is_upper_first: bool, first_scale: float, second_scale: float
    ) -> SparseDrives: ...
