"""TSPLIB's distance formulas and matrix layouts."""

from collections.abc import Callable

import numpy as np

from mctp._support.errors import InputError, listing
from mctp._support.messages import shown
from mctp._support.types import Floats

# The published optima rest on these very digits.
_GEO_PI = 3.141592
_GEO_EARTH_RADIUS_KM = 6378.388

# Whether the numbers fill the upper triangle row by row, and whether with the diagonal. One triangle by
# columns lists the same numbers as the other by rows.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}


def unpacked(weights: Floats, layout: str, count: int) -> Floats:
    if layout == "FULL_MATRIX":
        _require_count(weights, count * count, layout, count)
        return weights.reshape(count, count)
    if layout not in _TRIANGLES:
        known = listing(["FULL_MATRIX", *_TRIANGLES])
        raise InputError(f"EDGE_WEIGHT_FORMAT {shown(layout)} is not modelled; these are: {known}")
    upper, with_diagonal = _TRIANGLES[layout]
    _require_count(weights, count * (count + (1 if with_diagonal else -1)) // 2, layout, count)
    lower = np.tri(count, k=0 if with_diagonal else -1, dtype=bool)
    matrix = np.zeros((count, count))
    matrix[lower.T if upper else lower] = weights
    return matrix + matrix.T


def _require_count(weights: Floats, expected: int, layout: str, count: int) -> None:
    if len(weights) != expected:
        raise InputError(
            f"EDGE_WEIGHT_SECTION has {len(weights):,} numbers, but {layout} with DIMENSION {count} calls "
            f"for {expected:,}"
        )


def geo_degrees(points: Floats) -> Floats:
    """From DDD.MM, where the digits after the point are minutes."""
    whole = np.trunc(points)
    return np.asarray(whole + 5 * (points - whole) / 3)


def _geo(here: Floats, points: Floats) -> Floats:
    (lat, lon), (lats, lons) = (_GEO_PI * geo_degrees(p).T / 180 for p in (here, points))
    across = np.cos(lon - lons)
    cosine = 0.5 * ((1 + across) * np.cos(lat - lats) - (1 - across) * np.cos(lat + lats))
    return np.asarray(np.floor(_GEO_EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)) + 1))


def _att(here: Floats, points: Floats) -> Floats:
    return np.asarray(np.ceil(np.sqrt(((points - here) ** 2).sum(axis=1) / 10)))


def _rounded_norm(order: float) -> Callable[[Floats, Floats], Floats]:
    return lambda here, points: np.floor(np.linalg.norm(points - here, order, axis=1) + 0.5)


FORMULAS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "GEO": _geo,
    "ATT": _att,
    "EUC_3D": _rounded_norm(2),
    "MAN_2D": _rounded_norm(1),
    "MAN_3D": _rounded_norm(1),
    "MAX_2D": _rounded_norm(np.inf),
    "MAX_3D": _rounded_norm(np.inf),
}


def computed(points: Floats, weight_type: str) -> Floats:
    matrix = np.empty((len(points), len(points)))
    for row, here in enumerate(points):
        matrix[row] = FORMULAS[weight_type](here, points)
    return matrix
