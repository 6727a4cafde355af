"""For a tight budget: one long anneal, which threads share by taking a group of routes or a region each."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from mctp._solver.search import tuning
from mctp._solver.search.annealing.budget import Budget
from mctp._solver.search.annealing.jobs import Job, JobResult, mean_multipliers
from mctp._solver.search.annealing.workers import Workers
from mctp._solver.search.strategies.regions import can_merge, merged, regions, sides
from mctp._solver.search.tours import closed_routes, nonempty_routes
from mctp._support.types import Ints


def cool(workers: Workers, budget: Budget, whole: Job, rounds: int) -> None:
    """Anneal `whole` with all that is left of the budget; with several threads, in `rounds` rounds."""
    if workers.run.threads > 1:
        temperatures = np.geomspace(whole.hot, whole.cold, rounds + 1).tolist()
        for done, (hot, cold) in enumerate(pairwise(temperatures)):
            share = tuning.SHARED_PART / (rounds - tuning.SHARED_PART * done)
            span = whole.multiplier_span and (done / rounds, (done + 1) / rounds)
            stage = replace(whole, hot=hot, cold=cold, multiplier_span=span)
            whole = _shared_round(workers, budget, stage, share)
        whole = replace(whole, hot=whole.cold, multiplier_span=None)
    workers.work([replace(whole, iterations=budget.iterations_left, seconds=budget.seconds_left)])


def _shared_round(workers: Workers, budget: Budget, stage: Job, share: float) -> Job:
    routes = closed_routes(stage.tour) if workers.instance.vehicles else nonempty_routes(stage.tour)
    group_count = min(workers.run.threads, len(routes) // tuning.LEAST_ROUTES_PER_THREAD)
    region_count = min(workers.run.threads, len(stage.tour) // tuning.LEAST_STOPS_PER_THREAD)
    if group_count < region_count > 1 and can_merge(workers.instance):
        return _round_in_regions(workers, budget, stage, share, region_count)
    if group_count < 2:  # nothing to divide: all threads try, and the luckiest goes on
        iterations, seconds = budget.part(share, workers.run.threads)
        results = workers.work([replace(stage, iterations=iterations, seconds=seconds)] * workers.run.threads)
        luckiest = min(results, key=lambda result: result.last.cost)
        return _after(stage, luckiest.last.tour, [luckiest])

    iterations, seconds = budget.part(share, group_count)
    stage = replace(stage, tour=np.concatenate(routes), iterations=iterations, seconds=seconds)
    groups = np.array_split(_side_by_side(workers, [route[:-1] for route in routes]), group_count)
    frozen = [np.setdiff1d(np.arange(len(routes)), group).astype(np.int32) for group in groups]
    results = workers.work([replace(stage, frozen_routes=others) for others in frozen])
    # Where two groups both took a stop or both left a site, the next job's load puts it right.
    own = [route for result, others in zip(results, frozen, strict=True) for route in _own(result, others)]
    return _after(stage, np.concatenate(own), results)


def _round_in_regions(workers: Workers, budget: Budget, stage: Job, share: float, count: int) -> Job:
    iterations, seconds = budget.part(share, count)
    parts, region_of = regions(workers, stage.tour, count)
    jobs = [replace(stage, spots=part, iterations=iterations, seconds=seconds) for part in parts]
    results = workers.work(jobs)
    tour = merged(workers, [result.last.tour for result in results], region_of).last.tour
    return _after(stage, tour, results)


def _after(stage: Job, tour: Ints, results: list[JobResult]) -> Job:
    """The next round begins with the prices that these ended with."""
    stop_weight = max(result.stop_weight for result in results)
    return replace(stage, tour=tour, stop_weight=stop_weight, multipliers=mean_multipliers(results))


def _own(result: JobResult, frozen: Ints) -> list[Ints]:
    others = set(frozen.tolist())
    return [route for index, route in enumerate(closed_routes(result.last.tour)) if index not in others]


def _side_by_side(workers: Workers, routes: list[Ints]) -> Ints:
    """The route numbers in order along a random direction."""
    stops = np.concatenate(routes)
    position = sides(workers, stops)[stops]
    sizes = [len(route) for route in routes]
    totals = np.bincount(np.repeat(np.arange(len(routes)), sizes), position, len(routes))
    return np.argsort(totals / np.maximum(sizes, 1), kind="stable").astype(np.int32)
