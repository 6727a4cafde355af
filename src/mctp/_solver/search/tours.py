"""Tours: all the routes of a plan in one array of nodes, in which -k ends a route of vehicle kind k."""

from collections.abc import Iterable, Sequence
from itertools import repeat

import numpy as np

from mctp._core.instance import Instance
from mctp._solver.search import tuning
from mctp._support.types import Floats, Ints

EMPTY_TOUR: Ints = np.zeros(0, dtype=np.int32)


def joined(routes: Iterable[Sequence[int] | Ints], kinds: Iterable[int] | None = None) -> Ints:
    ends = repeat(0) if kinds is None else kinds
    parts = [part for route, kind in zip(routes, ends, strict=False) for part in (route, [-kind])]
    return np.concatenate([EMPTY_TOUR, *parts], dtype=np.int32, casting="unsafe")


def split(tour: Ints) -> list[Ints]:
    """The stops of every route, empty ones too."""
    return [route[:-1] for route in closed_routes(tour)]


def closed_routes(tour: Ints) -> list[Ints]:
    """Every route as a tour of its own."""
    ends = np.flatnonzero(tour <= 0).tolist()
    return [tour[first + 1 : end + 1] for first, end in zip([-1, *ends], ends, strict=False)]


def nonempty_routes(tour: Ints) -> list[Ints]:
    """Those of `closed_routes` that have a stop."""
    return [route for route in closed_routes(tour) if len(route) > 1]


def distances_from(instance: Instance, origin: int, nodes: Ints | None = None) -> Floats:
    """To these nodes, or else to all."""
    nodes = np.arange(instance.size, dtype=np.int32) if nodes is None else nodes
    return instance.distances(np.full_like(nodes, origin), nodes)


def typical_leg(instance: Instance, tour: Ints) -> float:
    """The mean distance from stop to stop, with freak arcs cut down to size; 0 if there is none."""
    visits = np.where(tour > 0, tour, instance.starts[np.maximum(-tour, 0)]).astype(np.int32)
    legs = instance.distances(visits[:-1], visits[1:])
    between_stops = (tour[:-1] > 0) & (tour[1:] > 0)
    if np.count_nonzero(legs[between_stops]) >= tuning.LEAST_LEGS_BETWEEN_STOPS:
        legs = legs[between_stops]
    legs = np.sort(legs[(legs > 0) & (legs < instance.missing_arc_price)])
    return float(np.minimum(legs, tuning.FREAK_LEG * legs[(len(legs) - 1) // 2]).mean()) if len(legs) else 0.0
