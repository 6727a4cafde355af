"""The default search: build first plans, race them, then evolve a pool or cool the winner."""

import contextlib
import math

import numpy as np

from mctp._reduce import without_implied_sites
from mctp._run import Run
from mctp._search._budget import Budget, default_iterations
from mctp._search._construct import first_tours
from mctp._search._cool import cool
from mctp._search._crew import Candidate, Crew, Job, Stopped
from mctp._search._evolve import evolve, job_length
from mctp._search._neighbours import nearest_nodes, spatial_order
from mctp._search._tours import EMPTY_TOUR, joined, typical_leg
from mctp._types import Ints

_LEAST_JOBS_TO_EVOLVE = 20
_MOST_EXTRA_ITERATIONS = 200_000


def solve(run: Run) -> None:
    """Replaces `run.flat` by a smaller, renumbered form of the same problem."""
    run.flat = without_implied_sites(run.flat)
    if run.flat.size >= 200:  # near nodes then share cache lines
        run.flat = run.flat.renumbered(spatial_order(run.flat))
    neighbours = nearest_nodes(run.flat, run.should_stop)
    if neighbours is None:
        return
    with (
        contextlib.closing(Crew(run, neighbours, spatial_order(run.flat))) as crew,
        contextlib.suppress(Stopped),
    ):
        first = _first_plans(crew, neighbours)
        stop_count = int(np.count_nonzero(first[0].tour))
        iterations = run.iteration_limit
        if iterations is None and run.time_limit is None:
            iterations = default_iterations(stop_count, run.threads)
            _improve(crew, Budget(run, iterations), first, stop_count)
            # The caller set no limit, so a hard problem gets a second, longer try before it is given up.
            iterations = 0 if run.best_routes is not None else min(30 * iterations, _MOST_EXTRA_ITERATIONS)
        _improve(crew, Budget(run, iterations), first, stop_count)
        if run.best_cost > 0:
            run.stop_reason = "iterations" if run.seconds_left > 0 else "time_limit"


def _first_plans(crew: Crew, neighbours: Ints) -> list[Candidate]:
    """The caller's start, if there is one, and then the constructions."""
    run = crew.run
    crew.scale = typical_leg(crew.instance, np.arange(crew.instance.size, dtype=np.int32)) or 1.0
    plans = []
    if run.start is not None:
        # If there are too many routes, the last ones are dissolved.
        routes = sorted(run.flat.node_routes(run.start), key=len, reverse=True)
        plans.append(crew.completed(joined(route for route in routes if route)))
    rough = plans[0] if plans else crew.completed(EMPTY_TOUR)
    stops = rough.tour[rough.tour > 0]
    if len(stops):
        plans += [crew.completed(tour) for tour in first_tours(run.flat, neighbours, stops)]
    plans = plans or [rough]
    crew.scale = typical_leg(crew.instance, min(plans, key=lambda plan: plan.rank).tour) or crew.scale
    return plans


def _improve(crew: Crew, budget: Budget, first: list[Candidate], stop_count: int) -> None:
    if budget.spent >= 1 or crew.run.best_cost == 0:
        return
    length = job_length(stop_count)
    firm = crew.instance.vehicles == 0 and crew.instance.balance >= crew.instance.max_stops
    raced = _race(crew, budget, first, min(length, 30 * stop_count + 100))
    effort = budget.likely_iterations_left(crew.iterations_per_second * crew.run.threads)
    winner = min(raced, key=lambda plan: plan.rank)
    leg = typical_leg(crew.instance, winner.tour)
    if winner.feasible and 0 < leg < crew.scale / 3:  # the first plans were far off
        crew.scale = leg
    if effort >= _LEAST_JOBS_TO_EVOLVE * length or (not winner.feasible and effort >= 2 * length):
        evolve(crew, budget, raced, length, effort / length)
        return
    per_stop = effort / max(stop_count, 1)
    hot = min(max(0.14 * math.sqrt(per_stop), 0.1), 2.0)  # no hotter than there is time to cool from
    if crew.run.start is not None and winner is raced[0]:
        hot = min(hot, 0.2)  # keep what is good in the caller's routes
    whole = Job(tour=winner.tour, hot=hot, cold=0.055, firm=firm)
    cool(crew, budget, whole, rounds=int(min(max(per_stop / 10, 1), 200)))


def _race(crew: Crew, budget: Budget, first: list[Candidate], most_iterations: int) -> list[Candidate]:
    """Cool each plan briefly: that tells their worth far better than their first cost does."""
    iterations, seconds = budget.part(0.02 * len(first), len(first))
    iterations = min(iterations, most_iterations)
    jobs = [
        Job(tour=plan.tour, hot=0.15, cold=0.05, iterations=iterations, seconds=seconds, firm=plan.feasible)
        for plan in first
    ]
    return [outcome.best for outcome in crew.work(jobs)]
