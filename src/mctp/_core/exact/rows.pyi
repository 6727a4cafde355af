import numpy as np
from numpy.typing import NDArray

from mctp._support.types import Floats, Ints

def coefficients(
    per_visit: NDArray[np.int16],
    inside: NDArray[np.bool_],
    partner: NDArray[np.int16],
    per_inner_arc: NDArray[np.int16],
    path_start: Ints,
    path_nodes: Ints,
) -> tuple[Floats, Ints, Ints]: ...
def reduced_costs(
    costs: Floats,
    usable: NDArray[np.bool_],
    per_visit: NDArray[np.int16],
    inside: NDArray[np.bool_],
    partner: NDArray[np.int16],
    per_inner_arc: NDArray[np.int16],
    duals: Floats,
) -> Floats: ...
