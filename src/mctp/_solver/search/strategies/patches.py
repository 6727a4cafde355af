"""A few neighbouring routes of a large plan, to be annealed alone.

An anneal of the whole plan gains in one place what it loses in another. A patch is judged by itself.
"""

import numpy as np

from mctp._core.instance import Instance
from mctp._core.support import Strategy
from mctp._solver.search import tuning
from mctp._solver.search.tours import closed_routes, distances_from, nonempty_routes
from mctp._support.types import Ints


def has_patches(instance: Instance, tour: Ints) -> bool:
    """The plan has several patches' worth of stops and routes."""
    if len(tour) < tuning.LEAST_PATCHED_STOPS or Strategy.PATCHES not in instance.strategies:
        return False
    return len(nonempty_routes(tour)) >= tuning.LEAST_PATCHED_ROUTES


def random_patch(instance: Instance, tour: Ints, rng: np.random.Generator) -> Ints:
    """The stops of the routes that lie nearest to a random stop."""
    gaps = distances_from(instance, rng.choice(tour[tour > 0]))
    routes = [route[:-1] for route in nonempty_routes(tour)]
    routes.sort(key=lambda stops: gaps[stops].mean())
    wanted = tuning.PATCH_STOPS * tuning.PATCH_RANGE ** rng.uniform(-1, 1)
    count = int(np.searchsorted(np.cumsum([len(stops) for stops in routes]), wanted)) + 1
    return np.concatenate(routes[: max(count, 2)])


def changed_patch(before: Ints, after: Ints) -> Ints:
    """The stops of the routes that only one of the tours has."""
    old, new = ({route.tobytes(): route for route in closed_routes(tour)} for tour in (before, after))
    changed = [route for key, route in (old | new).items() if (key in old) != (key in new)]
    stops = np.unique(np.concatenate([after[:0], *changed]))
    return stops[stops > 0]
