"""Which strategies get the budget, and in what order."""

import numpy as np

from mctp._solver.search import tuning
from mctp._solver.search.annealing.budget import Budget, default_iterations
from mctp._solver.search.annealing.jobs import Candidate, Job, best_of
from mctp._solver.search.annealing.workers import Workers
from mctp._solver.search.strategies.breed import breed, can_breed
from mctp._solver.search.strategies.cool import cool
from mctp._solver.search.strategies.improve import improve
from mctp._solver.search.strategies.lin_kernighan import is_one_tour, reorder, suits_lin_kernighan


def spend(workers: Workers, first: list[Candidate]) -> None:
    run, iterations = workers.run, workers.run.iteration_limit
    counted = best_of(first) if workers.instance.has_prizes else first[0]
    stop_count = int(np.count_nonzero(counted.tour))
    if iterations is None and run.time_limit is None:
        iterations = default_iterations(workers.instance, stop_count, run.threads)
        _spend(workers, iterations, first, stop_count)
        # The caller set no limit, so a hard problem gets a second, longer try before it is given up.
        longer = min(tuning.SECOND_TRY_FACTOR * iterations, tuning.MOST_SECOND_TRY_ITERATIONS)
        iterations = longer if run.best_routes is None else 0
    _spend(workers, iterations, first, stop_count)


def _spend(workers: Workers, iterations: int | None, first: list[Candidate], stop_count: int) -> None:
    whole = Budget(workers.run, iterations)
    best = best_of(first)
    if best.feasible and can_breed(workers, whole, stop_count):
        with workers.run.trying("edge assembly"):
            breed(workers, whole, stop_count)
        best, iterations = workers.best or best, whole.iteration_limit
        first, whole = [best], Budget(workers.run, iterations)
    if suits_lin_kernighan(workers.instance, best.tour):
        if not (is_one_tour(workers.instance) and best.feasible):
            improve(workers, Budget(workers.run, iterations, 1 - tuning.REORDER_SHARE), first, stop_count)
        if whole.spent >= 1:
            return
        if workers.best is not None and suits_lin_kernighan(workers.instance, workers.best.tour):
            with workers.run.trying("Lin-Kernighan"):
                reorder(workers, whole, workers.best.tour)
        else:
            improve(workers, whole, [workers.best] if workers.best else first, stop_count)
        return
    if not (workers.instance.longest or workers.instance.has_prizes):
        improve(workers, whole, first, stop_count)
        return
    improve(workers, Budget(workers.run, iterations, 1 - tuning.POLISH_SHARE), first, stop_count)
    if workers.best is not None and whole.spent < 1 and not workers.run.is_unbeatable:
        # The priority and the longest route are settled; now the total is made as small as they allow.
        polish = Job(
            tour=workers.best.tour,
            hot=tuning.POLISH_HOT,
            cold=tuning.POLISH_COLD,
            held_longest=workers.best.cost if workers.instance.longest else None,
            pressure=tuning.MOST_PRESSURE,
            is_polish=True,
        )
        with workers.run.trying("polishing"):
            cool(workers, whole, polish, rounds=1)
