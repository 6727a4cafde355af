import numpy as np
from numpy.typing import NDArray

from mctp._core.instance import Instance

def implied_sites(instance: Instance) -> NDArray[np.bool_]: ...
