"""Fewer routes for a free fleet under a tight balance.

Giving one route up means more stops on all the others, and no cheap step lies in between. So some jobs begin
with fewer routes, and may not open another.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from mctp._solver.search import tuning
from mctp._solver.search.annealing.jobs import Candidate, Job
from mctp._solver.search.annealing.workers import Workers
from mctp._solver.search.tours import nonempty_routes


class FleetSizes:
    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self._failures = Counter[int]()

    @property
    def matter(self) -> bool:
        instance = self._workers.instance
        return not instance.vehicles and instance.balance < min(instance.size, instance.max_stops) - 1

    def capped(self, job: Job, best: Candidate, *, is_child: bool) -> Job:
        """A child keeps its number of routes, and a newcomer mostly takes that of the best plan."""
        rng = self._workers.rng
        if not self._is_stuck(best) or rng.random() < tuning.UNCAPPED_CHANCE:
            return job
        if is_child:
            return replace(job, most_routes=len(nonempty_routes(job.tour)), firm=False, band_shift=0)
        return self._with(len(nonempty_routes(best.tour)), job, best)

    def with_fewer(self, job: Job, best: Candidate) -> Job | None:
        """Mostly a few routes fewer than the best plan has, and seldom a number that has failed often."""
        sizes, rng = self._sizes(best), self._workers.rng
        if not (self._is_stuck(best) and sizes):
            return None
        odds = 1 / (np.arange(1, len(sizes) + 1) * (1 + np.array([self._failures[size] for size in sizes])))
        if rng.random() >= tuning.FEWER_ROUTES_CHANCE * odds.sum():
            return None
        return self._with(sizes[rng.choice(len(sizes), p=odds / odds.sum())], job, best)

    def _with(self, size: int, job: Job, best: Candidate) -> Job:
        rng, routes = self._workers.rng, nonempty_routes(best.tour)
        kept = [routes[index] for index in rng.permutation(len(routes))]
        return replace(
            job,
            tour=np.concatenate(kept if rng.random() < 0.5 else [route[-1:] for route in kept]),
            most_routes=size,
            iterations=tuning.CAPPED_JOB_FACTOR * job.iterations,
            stop_weight=tuning.SOFT * tuning.CAPPED_WEIGHT_RANGE ** rng.uniform(-1, 1),
            firm=False,
            band_shift=0,
        )

    def _is_stuck(self, plan: Candidate) -> bool:
        instance, routes = self._workers.instance, len(nonempty_routes(plan.tour))
        return routes > 1 and instance.balance * routes < int(np.count_nonzero(plan.tour > 0))

    def note(self, job: Job, result: Candidate) -> None:
        if job.most_routes and not result.feasible:
            for size in range(1, job.most_routes + 1):
                self._failures[size] += 1

    def _sizes(self, best: Candidate) -> list[int]:
        """The largest first. Without a choice of stops, they must share out."""
        instance, stops = self._workers.instance, int(np.count_nonzero(best.tour > 0))
        is_fixed = not instance.padding and instance.site_count == 0
        sizes = range(len(nonempty_routes(best.tour)) - 1, (stops - 1) // instance.max_stops, -1)
        return [size for size in sizes if instance.balance or not is_fixed or stops % size == 0]
