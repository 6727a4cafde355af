"""A matrix whose unit seems wrong, going by where its places lie."""

import numpy as np

from mctp._support.geometry import straight_distance
from mctp._support.messages import warn
from mctp._support.types import Floats
from mctp._support.units import METRES_PER_MILE

_PLACES_SAMPLED = 60
_SHORTEST_M = 200.0  # of a pair that tells anything
# Per straight metre: the least, the usual and the most, in metres and in seconds.
_PER_METRE = {"distance": (0.5, 1.35, 15.0), "duration": (1 / 70, 1 / 7, 8.0)}
_UNITS = {
    "distance": {"kilometres": 1000.0, "miles": METRES_PER_MILE, "centimetres": 0.01, "millimetres": 0.001},
    "duration": {"minutes": 60.0, "hours": 3600.0, "milliseconds": 0.001},
}


def warn_of_another_unit(matrix: Floats, lat_lon: Floats, noun: str, source: object) -> None:
    some = np.s_[:: 1 + len(matrix) // _PLACES_SAMPLED]
    values, straight = matrix[some, some], straight_distance("haversine", lat_lon[some, None], lat_lon[some])
    telling = (straight > _SHORTEST_M) & (values > 0) & (values < np.inf)
    least, usual, most = _PER_METRE[noun]
    if not telling.any() or least <= (ratio := np.median(values[telling] / straight[telling])) <= most:
        return
    # No road is shorter than the straight line.
    units = {name: size for name, size in _UNITS[noun].items() if noun != "distance" or ratio * size > 0.98}
    likely = min(units or _UNITS[noun], key=lambda name: abs(np.log(ratio * _UNITS[noun][name] / usual)))
    if noun == "distance":
        found = f"as metres, its distances are {ratio:.2g} times the straight line"
    else:
        found = f"as seconds, its durations mean {3.6 / ratio:,.3g} km/h in a straight line"
    warn(
        f"{source}: {found}; are they {likely}? Convert them, or write the unit in each cell or a pair's "
        "heading"
    )
