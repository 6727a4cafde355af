"""Lists of lists as flat arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def starts_of(counts: NDArray[Any]) -> NDArray[np.intp]:
    """Where each list begins."""
    return np.asarray(np.cumsum(counts) - counts, dtype=np.intp)


def ranges(firsts: NDArray[Any], counts: NDArray[Any]) -> NDArray[np.intp]:
    """The ranges of these lengths from these numbers on, end to end."""
    return np.asarray(np.arange(counts.sum()) + np.repeat(firsts - starts_of(counts), counts), dtype=np.intp)
