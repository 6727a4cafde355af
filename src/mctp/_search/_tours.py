"""Tours: all the routes of a plan in one array of nodes, in which a 0 ends each route."""

from collections.abc import Iterable, Sequence

import numpy as np

from mctp._types import Ints, NodeRoutes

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
