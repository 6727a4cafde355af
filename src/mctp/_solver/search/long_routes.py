"""Ordering long routes by chained Lin-Kernighan, which gets much further on them than an anneal does."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from mctp._core.instance import Instance
from mctp._core.search.candidates import spread_out
from mctp._core.search.chain import Chain
from mctp._solver.flat import FlatProblem
from mctp._solver.search import tuning
from mctp._solver.search.budget import Budget
from mctp._solver.search.crew import SECONDS_PER_SLICE, Crew, Pause, Stopped
from mctp._solver.search.regions import can_merge, merged, regions
from mctp._solver.search.tours import closed_routes
from mctp._support.types import Floats, Ints

_SECONDS_BETWEEN_OFFERS = 0.25


def has_long_routes(instance: Instance, tour: Ints) -> bool:
    """And whether their total length is all that counts, and is the same in either direction."""
    is_plain = can_merge(instance) and instance.symmetric
    return is_plain and any(len(route) > tuning.LONG_ROUTE for route in closed_routes(tour))


def is_one_tour(instance: Instance) -> bool:
    """With one route and no choice of stops, the order is all there is."""
    return instance.vehicles == 1 and instance.size == instance.required_count + 1


class Ordering:
    """What all chains through the stops of one route have in common."""

    def __init__(self, flat: FlatProblem, route: Ints) -> None:
        self._instance, self._places = flat.instance, np.sort(route)
        points = None if flat.instance.table is not None else flat.points[self._places]
        self._candidates = _candidates(flat.instance, self._places, points)

    def chain(self, route: Ints, seed: int, region: Ints | None = None) -> Chain:
        kicked = None if region is None else self._indices(region)
        return Chain(self._instance, self._places, self._indices(route), self._candidates, seed, kicked)

    def route(self, chain: Chain) -> Ints:
        stops = self._places[chain.best_order()]
        return np.roll(stops, -1 - int(stops.argmin()))

    def _indices(self, nodes: Ints) -> Ints:
        return np.searchsorted(self._places, nodes).astype(np.int32)


def reorder(crew: Crew, budget: Budget, tour: Ints) -> None:
    """Spend the budget on the long routes of `tour`, and offer the result."""
    routes, threads = closed_routes(tour), crew.run.threads
    if threads > 1 and is_one_tour(crew.instance):
        _reorder_in_regions(crew, budget, tour)
        return
    long = [index for index, route in enumerate(routes) if len(route) > tuning.LONG_ROUTE]
    batches = [long[first : first + threads] for first in range(0, len(long), threads)]
    sizes = [max(len(routes[index]) for index in batch) for batch in batches]
    for done, batch in enumerate(batches):
        _reorder_batch(crew, routes, batch, *budget.part(sizes[done] / sum(sizes[done:]), len(batch)))
    crew.completed(np.concatenate(routes))


def _reorder_batch(crew: Crew, routes: list[Ints], batch: list[int], iterations: int, seconds: float) -> None:
    began = time.perf_counter()
    orderings = [Ordering(crew.run.flat, routes[index]) for index in batch]
    chains = [
        ordering.chain(routes[index], crew.seed()) for index, ordering in zip(batch, orderings, strict=True)
    ]

    def tour() -> Ints:
        for index, ordering, chain in zip(batch, orderings, chains, strict=True):
            routes[index] = ordering.route(chain)
        return np.concatenate(routes)

    _kick(crew, chains, iterations, seconds - (time.perf_counter() - began), (1, 0), tour)
    tour()


def _reorder_in_regions(crew: Crew, budget: Budget, tour: Ints) -> None:
    ordering, rounds = Ordering(crew.run.flat, tour), tuning.CHAIN_ROUNDS
    count = max(min(crew.run.threads, len(tour) // tuning.LEAST_STOPS_PER_THREAD), 2)
    chains = [ordering.chain(tour, crew.seed())]

    def first() -> Ints:
        return ordering.route(chains[0])

    _kick(
        crew,
        chains,
        min(tuning.ITERATIONS_PER_KICK, budget.iterations_left),
        budget.seconds_left,
        (0, 0),
        first,
    )
    tour = first()
    for done in range(rounds):
        parts, region_of = regions(crew, tour, count)
        chains = [ordering.chain(tour, crew.seed(), part) for part in parts]
        heats = 1 - done / rounds, 1 - (done + 1) / rounds
        _kick(crew, chains, *budget.part(1 / (rounds - done), count), heats, first)
        tour = merged(crew, [ordering.route(chain) for chain in chains], region_of).best.tour


def _kick(
    crew: Crew,
    chains: list[Chain],
    iterations: int,
    seconds: float,
    heats: tuple[float, float],
    tour: Callable[[], Ints],
) -> None:
    """Each chain gets both limits. `tour` gives the plan so far."""
    began = offered = time.perf_counter()
    kicks = iterations // tuning.ITERATIONS_PER_KICK
    # The heat changes only between stages, so that it does not depend on where the slices end.
    length = max(min(kicks // tuning.CHAIN_STAGES, tuning.LONGEST_CHAIN_STAGE), 1)
    for first in range(0, kicks, length):
        if (spent := time.perf_counter() - began) >= seconds:
            break
        heat = tuning.CHAIN_HEAT * (heats[0] + (heats[1] - heats[0]) * max(first / kicks, spent / seconds))
        stage = partial(advance, min(first + length, kicks), began + seconds, heat)
        before = sum(chain.kicks for chain in chains)
        try:
            crew.share_out([partial(stage, chain) for chain in chains])
        except Stopped:
            crew.offer(tour())
            raise
        finally:
            crew.run.iterations += (
                sum(chain.kicks for chain in chains) - before
            ) * tuning.ITERATIONS_PER_KICK
        if time.perf_counter() - offered > _SECONDS_BETWEEN_OFFERS:
            crew.offer(tour())
            offered = time.perf_counter()


def advance(kicks: int, deadline: float, heat: float, chain: Chain, lane: int, pause: Pause) -> None:
    while chain.kicks < kicks and (left := deadline - time.perf_counter()) > 0:
        chain.advance(kicks, min(SECONDS_PER_SLICE, left), heat)
        pause()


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
