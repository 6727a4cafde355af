"""Tours: all the routes of a plan in one array of nodes, in which a 0 ends each route."""

from collections.abc import Iterable, Sequence

import numpy as np

from mctp._core.instance import Instance
from mctp._solver.search import tuning
from mctp._support.types import Ints, NodeRoutes

EMPTY_TOUR: Ints = np.zeros(0, dtype=np.int32)


def joined(routes: Iterable[Sequence[int] | Ints]) -> Ints:
    parts = [np.append(np.asarray(route, dtype=np.int32), np.int32(0)) for route in routes]
    return np.concatenate([EMPTY_TOUR, *parts])


def split(tour: Ints) -> list[Ints]:
    """Every route, empty ones too."""
    ends = np.flatnonzero(tour == 0).tolist()
    return [tour[first + 1 : end] for first, end in zip([-1, *ends], ends, strict=False)]


def used_routes(tour: Ints) -> NodeRoutes:
    return [route.tolist() for route in split(tour) if len(route)]


def typical_leg(instance: Instance, tour: Ints) -> float:
    """The mean distance from stop to stop, with freak arcs cut down to size; 0 if there is none."""
    legs = instance.distances(tour[:-1], tour[1:])
    between_stops = (tour[:-1] > 0) & (tour[1:] > 0)
    if np.count_nonzero(legs[between_stops]) >= tuning.LEAST_LEGS_BETWEEN_STOPS:
        legs = legs[between_stops]
    legs = np.sort(legs[(legs > 0) & (legs < instance.missing_arc_price)])
    return float(np.minimum(legs, tuning.FREAK_LEG * legs[(len(legs) - 1) // 2]).mean()) if len(legs) else 0.0
