"""Ordering long routes by chained Lin-Kernighan, which gets much further on them than an anneal does."""

import math
import time

import numpy as np

from mctp._core.instance import Instance
from mctp._core.search.candidates import spread_out
from mctp._core.search.chain import Chain
from mctp._solver.search import tuning
from mctp._solver.search.budget import Budget
from mctp._solver.search.crew import Crew, Stopped
from mctp._solver.search.tours import closed_routes
from mctp._support.types import Floats, Ints

_SECONDS_PER_SLICE = 0.02
_SECONDS_BETWEEN_OFFERS = 0.25


def has_long_routes(instance: Instance, tour: Ints) -> bool:
    """And whether their total length is all that counts, and is the same in either direction."""
    if instance.timed or instance.longest or instance.has_prizes or instance.base_count > 1:
        return False
    is_plain = instance.symmetric and instance.missing_arc_price == math.inf
    return is_plain and any(len(route) > tuning.LONG_ROUTE for route in closed_routes(tour))


def reorder(crew: Crew, budget: Budget, tour: Ints) -> None:
    """Spend the budget on the long routes of `tour`, each by its size, and offer the result."""
    routes = closed_routes(tour)
    long = [index for index, route in enumerate(routes) if len(route) > tuning.LONG_ROUTE]
    for done, index in enumerate(long):
        share = len(routes[index]) / sum(len(routes[other]) for other in long[done:])
        kicks = int(budget.iterations_left * share) // tuning.ITERATIONS_PER_KICK
        _reorder_one(crew, routes, index, kicks, budget.seconds_left * share)
    crew.completed(np.concatenate(routes))


def _reorder_one(crew: Crew, routes: list[Ints], index: int, kicks: int, seconds: float) -> None:
    run, instance, route = crew.run, crew.instance, routes[index]
    began = offered = time.perf_counter()
    places, order = np.unique(route, return_inverse=True)
    points = None if instance.table is not None else run.flat.points[places]
    seed = int(crew.rng.bit_generator.random_raw())
    chain = Chain(instance, places, order.astype(np.int32), _candidates(instance, places, points), seed)

    def adopt() -> None:
        stops = places[chain.best_order()]
        routes[index] = np.roll(stops, -1 - int(stops.argmin()))

    while chain.kicks < kicks and (spent := time.perf_counter() - began) < seconds:
        # The heat changes only between stages, so that it does not depend on where the slices end.
        before, length = chain.kicks, max(min(kicks // tuning.CHAIN_STAGES, tuning.LONGEST_CHAIN_STAGE), 1)
        stage = before // length
        heat = tuning.CHAIN_HEAT * (1 - max(stage * length / kicks, spent / seconds))
        chain.advance(min((stage + 1) * length, kicks), min(_SECONDS_PER_SLICE, seconds - spent), heat)
        run.iterations += (chain.kicks - before) * tuning.ITERATIONS_PER_KICK
        if run.should_stop():
            adopt()
            crew.offer(np.concatenate(routes))
            raise Stopped
        if time.perf_counter() - offered > _SECONDS_BETWEEN_OFFERS:
            adopt()
            crew.offer(np.concatenate(routes))
            offered = time.perf_counter()
    adopt()


def _candidates(instance: Instance, places: Ints, points: Floats | None) -> Ints:
    """Per place, by its index: near ones, of which some lie in other directions. The nearest come first."""
    count, width = len(places), min(tuning.CHAIN_NEIGHBOURS_SEEN, len(places) - 1)
    if points is None:
        assert instance.table is not None
        gaps = instance.table[np.ix_(places, places)]
        np.fill_diagonal(gaps, np.inf)
        near = np.argsort(gaps, axis=1, kind="stable")[:, :width]
    else:
        from scipy.spatial import KDTree

        found = np.asarray(KDTree(points, balanced_tree=False).query(points, width + 1)[1])
        near = np.where(found[:, 1:] == np.arange(count)[:, None], found[:, :1], found[:, 1:])
    return spread_out(
        instance,
        places,
        np.ascontiguousarray(near, dtype=np.int32),
        min(tuning.CHAIN_CANDIDATES, width),
        tuning.CHAIN_NEAREST,
    )
