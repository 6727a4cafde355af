import numpy as np
from numpy.typing import NDArray

from mctp._support.types import Ints

def implied_sites(
    pair_site: Ints, pair_node: Ints, site_count: int, node_count: int
) -> NDArray[np.bool_]: ...
