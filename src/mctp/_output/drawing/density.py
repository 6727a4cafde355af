"""Watched sites by the thousand, such as a year's incidents, as the shades of a grid."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mctp._support.types import Floats

MOST_MARKED_SITES = 2000
SHADES = ("#efe9f5", "#dccfea", "#c4aedb", "#a888c8", "#8861b0")  # no route has such a colour
_CELLS_ALONG = 100


@dataclass(frozen=True)
class Density:
    levels: NDArray[np.intp]  # per cell, up and then across: 0 if it is empty, or 1 + an index into SHADES
    low: Floats
    high: Floats


def density_of(points: Floats, priorities: Floats, low: Floats, high: Floats, stretch: float) -> Density:
    """The cells are square on the ground."""
    size = (high - low) / [stretch, 1]
    across, up = np.maximum(np.rint(_CELLS_ALONG * size / size.max()), 1).astype(int).tolist()
    weights = np.where(priorities > 0, priorities, priorities.max() or 1)  # a must counts as the highest
    frame = [(low[1], high[1]), (low[0], high[0])]
    sums = np.histogram2d(points[:, 1], points[:, 0], (up, across), frame, weights=weights)[0]
    # By the root, or a few hot spots would leave all else blank.
    shares = np.sqrt(np.minimum(sums / np.quantile(sums[sums > 0] if sums.any() else 1, 0.99), 1))
    return Density(np.ceil(shares * len(SHADES)).astype(np.intp), low, high)
