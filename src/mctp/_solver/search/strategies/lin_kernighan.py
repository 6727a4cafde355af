"""Ordering routes by chained Lin-Kernighan, which gets much further than an anneal on hundreds of stops."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from mctp._core.instance import Instance
from mctp._core.search.lin_kernighan.candidates import spread_out
from mctp._core.search.lin_kernighan.chained import LinKernighan
from mctp._core.support import Strategy
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.search import tuning
from mctp._solver.search.annealing.budget import Budget
from mctp._solver.search.annealing.workers import SECONDS_PER_SLICE, Pause, Stopped, Workers
from mctp._solver.search.neighbours import nearest_by_tree
from mctp._solver.search.strategies.regions import merged, regions
from mctp._solver.search.tours import closed_routes
from mctp._support.types import Floats, Ints

_SECONDS_BETWEEN_OFFERS = 0.25


def suits_lin_kernighan(instance: Instance, tour: Ints) -> bool:
    is_served = Strategy.LIN_KERNIGHAN in instance.strategies
    return is_served and any(len(route) > tuning.LK_STOPS for route in closed_routes(tour))


def is_one_tour(instance: Instance) -> bool:
    """With one route and no choice of stops, the order is all there is."""
    return instance.vehicles == 1 and instance.size == instance.required_count + 1


class Ordering:
    """What all chains through the stops of one route have in common."""

    def __init__(self, flat: FlatProblem, route: Ints) -> None:
        self._instance, self._places = flat.instance, np.sort(route)
        points = None if flat.instance.has_table else flat.points[self._places]
        self._candidates = _candidates(flat.instance, self._places, points)

    def chain(self, route: Ints, seed: int, region: Ints | None = None) -> LinKernighan:
        order, kicked = self._indices(route), None if region is None else self._indices(region)
        return LinKernighan(self._instance, self._places, order, self._candidates, seed, kicked)

    def route(self, chain: LinKernighan) -> Ints:
        stops = self._places[chain.best_order()]
        return np.roll(stops, -1 - int(stops.argmin()))

    def _indices(self, nodes: Ints) -> Ints:
        return np.searchsorted(self._places, nodes).astype(np.int32)


def reorder(workers: Workers, budget: Budget, tour: Ints) -> None:
    """Spend the budget on the routes of `tour` that have enough stops, and offer the result."""
    routes, threads = closed_routes(tour), workers.run.threads
    if threads > 1 and is_one_tour(workers.instance):
        _reorder_in_regions(workers, budget, tour)
        return
    large = [index for index, route in enumerate(routes) if len(route) > tuning.LK_STOPS]
    batches = [large[first : first + threads] for first in range(0, len(large), threads)]
    sizes = [max(len(routes[index]) for index in batch) for batch in batches]
    for done, batch in enumerate(batches):
        _reorder_batch(workers, routes, batch, *budget.part(sizes[done] / sum(sizes[done:]), len(batch)))
    workers.completed(np.concatenate(routes))


def _reorder_batch(
    workers: Workers, routes: list[Ints], batch: list[int], iterations: int, seconds: float
) -> None:
    began = time.perf_counter()
    orderings = {index: Ordering(workers.run.flat, routes[index]) for index in batch}
    chains = [orderings[index].chain(routes[index], workers.seed()) for index in batch]

    def tour() -> Ints:
        for index, chain in zip(batch, chains, strict=True):
            routes[index] = orderings[index].route(chain)
        return np.concatenate(routes)

    _kick(workers, chains, iterations, seconds - (time.perf_counter() - began), (1, 0), tour)
    tour()


def _reorder_in_regions(workers: Workers, budget: Budget, tour: Ints) -> None:
    ordering, rounds = Ordering(workers.run.flat, tour), tuning.LK_ROUNDS
    count = max(min(workers.run.threads, len(tour) // tuning.LEAST_STOPS_PER_THREAD), 2)
    chains = [ordering.chain(tour, workers.seed())]

    def first() -> Ints:
        return ordering.route(chains[0])

    descent = min(tuning.ITERATIONS_PER_KICK, budget.iterations_left)
    _kick(workers, chains, descent, budget.seconds_left, (0, 0), first)
    tour = first()
    for done in range(rounds):
        parts, region_of = regions(workers, tour, count)
        chains = [ordering.chain(tour, workers.seed(), part) for part in parts]
        heats = 1 - done / rounds, 1 - (done + 1) / rounds
        _kick(workers, chains, *budget.part(1 / (rounds - done), count), heats, first)
        tour = merged(workers, [ordering.route(chain) for chain in chains], region_of).best.tour


def _kick(
    workers: Workers,
    chains: list[LinKernighan],
    iterations: int,
    seconds: float,
    heats: tuple[float, float],
    tour: Callable[[], Ints],
) -> None:
    """Each chain gets both limits. `tour` gives the plan so far."""
    began = offered = time.perf_counter()
    kicks = iterations // tuning.ITERATIONS_PER_KICK
    # The heat changes only between stages, so that it does not depend on where the slices end.
    length = max(min(kicks // tuning.LK_STAGES, tuning.LONGEST_LK_STAGE), 1)
    for first in range(0, kicks, length):
        if (spent := time.perf_counter() - began) >= seconds:
            break
        heat = tuning.LK_HEAT * (heats[0] + (heats[1] - heats[0]) * max(first / kicks, spent / seconds))
        stage = partial(advance, min(first + length, kicks), began + seconds, heat)
        before = sum(chain.kicks for chain in chains)
        try:
            workers.share_out([partial(stage, chain) for chain in chains])
        except Stopped:
            workers.offer(tour())
            raise
        finally:
            made = sum(chain.kicks for chain in chains) - before
            workers.run.iterations += made * tuning.ITERATIONS_PER_KICK
        if time.perf_counter() - offered > _SECONDS_BETWEEN_OFFERS:
            workers.offer(tour())
            offered = time.perf_counter()


def advance(kicks: int, deadline: float, heat: float, chain: LinKernighan, lane: int, pause: Pause) -> None:
    while chain.kicks < kicks and (left := deadline - time.perf_counter()) > 0:
        chain.advance(kicks, min(SECONDS_PER_SLICE, left), heat)
        pause()


def _candidates(instance: Instance, places: Ints, points: Floats | None) -> Ints:
    """Per place, by its index: near ones, of which some lie in other directions. The nearest come first."""
    count, width = len(places), min(tuning.LK_NEIGHBOURS_SEEN, len(places) - 1)
    if points is None:
        gaps = instance.table(places, places)
        np.fill_diagonal(gaps, np.inf)
        near = np.argsort(gaps, axis=1, kind="stable")[:, :width].astype(np.int32)
    else:
        near = nearest_by_tree(points, count, width)(np.arange(count, dtype=np.int32))
    near = np.ascontiguousarray(near)
    return spread_out(instance, places, near, min(tuning.LK_CANDIDATES, width), tuning.LK_NEAREST)
