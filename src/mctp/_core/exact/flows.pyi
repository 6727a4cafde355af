import numpy as np
from numpy.typing import NDArray

from mctp._support.types import Floats, Ints

class FlowGraph:
    def __init__(self, capacities: Floats) -> None: ...
    def cut_below(self, sources: Ints, limit: float) -> tuple[float, NDArray[np.bool_]] | None: ...
