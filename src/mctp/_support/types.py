"""Type aliases used across the package."""

import os
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Id: TypeAlias = int | str
PathLike: TypeAlias = str | os.PathLike[str]
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]
NodeRoutes: TypeAlias = list[list[int]]
