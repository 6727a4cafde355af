"""A shift with time to spare: the search runs without the clock, which would shut its best strategies out."""

import contextlib
import math

import numpy as np

from mctp._core.search.timing.clock import begins_of
from mctp._core.support import Strategy
from mctp._solver.run import Progress
from mctp._solver.search import tuning
from mctp._solver.search.annealing.jobs import Candidate
from mctp._solver.search.annealing.workers import Stopped, Workers
from mctp._solver.search.strategies.spend import spend
from mctp._solver.search.tours import joined, nonempty_routes

_SECONDS_BETWEEN_CHECKS = 0.25


def has_time_to_spare(workers: Workers, plan: Candidate) -> bool:
    """Whether each route of this first plan could take on as many stops as the balance allows."""
    instance, flat = workers.instance, workers.run.flat
    if not (plan.feasible and flat.goal.keeps_shift and Strategy.IGNORE_CLOCK in instance.strategies):
        return False
    if np.count_nonzero(plan.tour > 0) < tuning.LEAST_UNTIMED_STOPS:
        return False
    begins, vehicles = begins_of(instance, plan.tour), flat.model.fleet.vehicles
    routes = [route[:-1] for route in nonempty_routes(plan.tour)]
    lasts, counts = np.array([(begins[route[-1]], len(route)) for route in routes]).T
    most = min(counts.mean() + instance.balance, instance.max_stops, counts.sum())
    allowed = min(vehicle.hours_allowed or math.inf for vehicle in vehicles)
    return bool(max(lasts.max(), lasts.sum() / counts.sum() * most) * flat.time_unit <= allowed)


def search_untimed(timed: Workers, first: list[Candidate]) -> bool:
    """False if the shift binds after all. Only routes that `timed` has passed are offered."""
    run, before, next_check = timed.run, timed.run.iterations, 0.0

    def keeps_shift() -> bool:
        routes = inner.best_routes
        return routes is None or timed.completed(joined(routes, inner.best_kinds)).feasible

    def follow(progress: Progress) -> bool:
        nonlocal next_check
        run.iterations = before + progress.iterations
        if run.time_limit is None and run.callback is None:
            return False
        if progress.seconds >= next_check:
            next_check = progress.seconds + _SECONDS_BETWEEN_CHECKS
            with contextlib.suppress(Stopped):
                # Without a time limit, the result may not depend on when this is asked.
                return not keeps_shift() and run.time_limit is not None
        return run.should_stop()

    inner = run.like(run.flat.without_clock(), callback=follow)
    with inner, contextlib.closing(timed.like(inner)) as workers, contextlib.suppress(Stopped):
        spend(workers, [workers.completed(plan.tour) for plan in first])
    run.iterations = before + inner.iterations
    if keeps_shift():
        return True
    if run.time_limit is None:
        timed.forget()
        for plan in first:
            timed.completed(plan.tour)
    return False
