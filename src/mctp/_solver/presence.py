"""The objective `presence`: a plan for what is owed, and then an anneal that fills the shifts."""

import contextlib
import dataclasses
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from mctp._core.search.anneal import Annealer
from mctp._model.plan.plan import Plan
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.model import Model
from mctp._model.problem.problem import Problem, model_of
from mctp._solver.diagnosis.feasibility import refuse_if_infeasible
from mctp._solver.diagnosis.reach import out_of_reach
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.flatten import flatten
from mctp._solver.flat.patrol import flatten_patrol, sights_of, with_twins
from mctp._solver.run import Run
from mctp._solver.search import tuning
from mctp._solver.search.annealing.budget import Budget
from mctp._solver.search.annealing.jobs import Job, best_of
from mctp._solver.search.annealing.workers import Stopped, Workers
from mctp._solver.search.first_plans.start import tour_of
from mctp._solver.search.neighbours import nearest_nodes
from mctp._solver.search.tours import EMPTY_TOUR
from mctp._support.errors import InfeasibleError, MctpError, NoPlanFoundError
from mctp._support.types import Ints

_CELLS_AT_ONCE = 2_000_000


def patrol(problem: Problem, new_run: partial[Run], solve_list: Callable[..., Plan]) -> Plan:
    """`solve_list` takes a problem with another objective, and changes to the fields of its run."""
    flat = flatten_patrol(problem, out_of_reach(flatten(problem)) if problem.partial else None)
    first = new_run(flat=flat)
    owed, failure = (None, None) if first.feasible_start else _owed_plan(problem, first, solve_list)
    sights = sights_of(flat)
    if not len(seers := sights.best_seers):
        if failure and not owed:
            raise failure
        # Nothing that a car could see is open for a while, so every plan costs the same.
        return (new_run(flat=flat, callers_start=Sketch.of(owed, "start")) if owed else first).plan()
    near, leg = _nearest_sights(flat, seers)
    hours, cars = _hours_on_duty(flat), flat.route_count or 1
    step = max(leg + float(flat.visit_table["stay"][seers].mean()), hours / cars / tuning.MOST_PATROL_STOPS)
    stops = hours / step
    twins = tuning.LEAST_TWINS + math.ceil(tuning.TWINS_PER_VISIT * stops / len(set(seers.tolist())))
    twins = min(twins, tuning.MOST_TWINS)
    with new_run(flat=with_twins(flat, twins, step), iterations=owed.iterations if owed else 0) as run:
        run.stop_reason = first.stop_reason  # the callback may have stopped it already
        start = Sketch.of(owed, "start") if owed else run.start
        tour = EMPTY_TOUR if start is None else tour_of(run.flat, start)
        neighbours = nearest_nodes(flat, lambda: False)
        assert neighbours is not None
        rows = np.concatenate(
            [[0], np.tile(np.arange(1, flat.size), twins), np.arange(flat.size, len(neighbours))]
        )
        workers = Workers(run, neighbours[rows], np.arange(run.flat.size, dtype=np.int32))
        workers.scale = step

        def set_up(annealer: Annealer) -> None:
            annealer.unseen.watch(
                sights.pair_sight, sights.pair_node, sights.table, near, flat.size - 1, step
            )
            annealer.patrol(hours=hours, never_seen=sights.never_seen)

        with contextlib.closing(workers), contextlib.suppress(Stopped), run.trying("filling the shifts"):
            _anneal(workers, partial(Job, patrol=set_up, is_polish=True), tour, stops)
            run.stop_reason = "iterations" if run.seconds_left > 0 else "time_limit"
    if isinstance(failure, NoPlanFoundError) and run.best_routes is None:
        raise failure
    return run.plan()


def _anneal(workers: Workers, job: partial[Job], tour: Ints, stops: float) -> None:
    run = workers.run
    iterations = None if run.iteration_limit is None else max(run.iteration_limit - run.iterations, 0)
    if run.iteration_limit is None and run.time_limit is None:
        usual = min(stops, tuning.USUAL_PATROL_STOPS * workers.instance.vehicles)
        iterations = min(int(tuning.PATROL_ITERATIONS_PER_STOP * usual), tuning.MOST_PATROL_ITERATIONS)
        iterations *= run.threads
    budget = Budget(run, iterations)
    coolings = (
        (1 - tuning.PATROL_QUENCH_SHARE, tuning.PATROL_HOT, tuning.PATROL_COLD),
        (1, tuning.PATROL_COLD, tuning.PATROL_QUENCHED),
    )
    for share, hot, cold in coolings:
        iterations, seconds = budget.part(share, run.threads)
        cooling = job(tour=tour, hot=hot, cold=cold, iterations=iterations, seconds=seconds)
        tour = best_of([result.best for result in workers.work([cooling] * run.threads)]).tour


def _owed_plan(
    problem: Problem, run: Run, solve_list: Callable[..., Plan]
) -> tuple[Plan | None, MctpError | None]:
    """A brief search, and a longer one if that falls short. The stop counts are left to the anneal."""
    listed = _as_a_list(problem)
    brief = tuning.OWED_ITERATIONS_PER_DUTY * len(run.flat.site_duties)
    half = run.iteration_limit and run.iteration_limit // 2
    failure: MctpError | None = None
    plan, callback = None, run.callback and (lambda _: run.should_stop())
    for iterations in (brief if half is None else min(brief, half), half):
        seconds = run.time_limit and run.seconds + run.seconds_left / 2
        try:
            plan = solve_list(listed, iteration_limit=iterations, time_limit=seconds, callback=callback)
        except NoPlanFoundError as error:
            failure = error.with_traceback(None)
            continue
        except InfeasibleError as error:
            # There may be more cars than owed stops, which is no fault here.
            if model_of(problem).places.quotas is None:
                refuse_if_infeasible(flatten(_as_a_list(problem, vehicles=None)))
            if error.rule not in ("vehicles", "min_stops", "arc") or error.vehicles:
                raise
            return None, error.with_traceback(None)
        if not plan.missed:
            break
    return plan, failure


def _as_a_list(problem: Problem, **changes: Any) -> Problem:
    model = model_of(problem)
    changes |= {
        "objective": "time",
        "padding": False,
        "balance": None,
        "min_stops": min(problem.min_stops, 1),
    }
    return Problem(Model(model.travel, dataclasses.replace(model.rules, **changes)), problem.name)


def _hours_on_duty(flat: FlatProblem) -> float:
    """Of all the cars that drive, in the core's time."""
    seconds = np.mean([car.hours_allowed for car in flat.kinds.in_service if car.hours_allowed is not None])
    return float(seconds * (flat.route_count or 1) / flat.time_unit)


def _nearest_sights(flat: FlatProblem, seers: Ints) -> tuple[Ints, float]:
    """Per sight, by the node that sees it best. And a typical leg between them."""
    width, rows, legs = min(tuning.NEAR_SIGHTS, len(seers)), [], []
    for some in np.array_split(seers, 1 + len(seers) ** 2 // _CELLS_AT_ONCE):
        table = flat.instance.distances(some.repeat(len(seers)), np.tile(seers, len(some))).reshape(
            len(some), -1
        )
        rows.append(np.argsort(table, axis=1, kind="stable")[:, :width])
        legs.append(np.take_along_axis(table, rows[-1][:, : tuning.TYPICAL_NEIGHBOURS], axis=1).ravel())
    finite = np.concatenate(legs)[np.isfinite(np.concatenate(legs))]
    return np.concatenate(rows).astype(np.int32), float(finite.mean())
