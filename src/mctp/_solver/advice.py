"""When the search finds no plan: which rule it could not keep, and the value at which it could."""

import dataclasses
import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, Context
from functools import partial
from itertools import groupby

from mctp._model.fields.limits import is_over
from mctp._model.plan.check import judge
from mctp._model.plan.report import Violation
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.fleet import Route
from mctp._model.route.drive import Drive
from mctp._solver.diagnosis.suitability import more_vehicles, partial_hint
from mctp._solver.flat.instances import Goal
from mctp._solver.run import Progress, Run
from mctp._solver.search import driver as search
from mctp._support.errors import NoPlanFoundError
from mctp._support.units import HOUR, MINUTE, clock_text, duration_text, shift_text

# Of a time limit. The rest is for finding the least limit that has a plan, which may be the one asked for.
_SHARE_BEFORE_LIFTING = 0.6


def search_or_advise(run: Run) -> None:
    """Leaves a plan in `run`, or raises with advice, or leaves `run` to say that it was stopped."""
    goals = list(_lifted(run.flat.goal))
    if goals and run.time_limit is not None:
        run.patience = _SHARE_BEFORE_LIFTING * run.time_limit
    search.solve(run)
    run.patience = math.inf
    for index, goal in enumerate(goals):
        if run.best_routes is not None or run.should_stop():
            break
        if (routes := _search_with(run, goal, share=1 / (len(goals) - index))) is not None:
            if not _violations(run, routes):
                run.start = Sketch.of_routes(run.flat.model, routes)
                search.solve(run)
            elif run.stop_reason != "callback":
                raise _no_plan(run, routes, _least_limits(run, routes))
    if run.best_routes is None and run.stop_reason != "callback" and run.near_miss is not None:
        broken = _violations(run, run.near_miss)
        if broken:
            raise _no_plan(
                run,
                run.near_miss,
                f"method 'search' found no plan, though one may exist. In its last attempt, {broken[0]}; "
                "loosen that rule, change the fleet, or try more time",
            )


def _no_plan(run: Run, routes: list[Route], message: str) -> NoPlanFoundError:
    """About the first rule that the routes break, wherever they break it."""
    violations = _violations(run, routes)
    alike = [each for each in violations if each.rule == violations[0].rule]
    return NoPlanFoundError(
        message,
        rule=alike[0].rule,
        places=dict.fromkeys(place for each in alike for place in each.places),
        vehicles=dict.fromkeys(routes[each.route - 1].vehicle.id for each in alike if each.route),
    )


def _violations(run: Run, routes: list[Route]) -> tuple[Violation, ...]:
    return judge(run.flat.model, [Drive(run.flat.model, route) for route in routes]).violations


def _lifted(goal: Goal) -> Iterator[Goal]:
    """Without each limit on a route, and then without both, for the least that the limit could be."""
    lifted = partial(Goal, longest=True, lifts_a_limit=True)
    if goal.keeps_max_length:
        yield lifted(measures_time=False, keeps_max_length=False, keeps_shift=goal.keeps_shift)
    if goal.keeps_shift:
        yield lifted(measures_time=True, keeps_max_length=goal.keeps_max_length, keeps_shift=False)
    if goal.keeps_max_length and goal.keeps_shift:
        yield lifted(measures_time=True, keeps_max_length=False, keeps_shift=False)


def _search_with(run: Run, goal: Goal, share: float) -> list[Route] | None:
    vehicles = run.flat.kinds.vehicles
    if goal.measures_time:
        enough = max(vehicle.hours_allowed or 0 for vehicle in vehicles)
    else:
        enough = min(vehicle.max_length for vehicle in vehicles if vehicle.max_length is not None)
    lifts_both = goal.measures_time and goal.keeps_max_length != run.flat.goal.keeps_max_length

    def should_stop(progress: Progress) -> bool:
        run.iterations = before + progress.iterations
        return run.should_stop() or (progress.cost <= enough and not lifts_both)

    before = run.iterations
    inner = run.like(
        dataclasses.replace(run.flat, other_goal=goal),
        patience=run.seconds + share * run.seconds_left,
        start=None if run.near_miss is None else Sketch.of_routes(run.flat.model, run.near_miss),
        callback=should_stop,
    )
    with inner.trying("lifting a limit"):
        search.solve(inner)
    run.iterations = before + inner.iterations
    if inner.best_routes is None:
        run.near_miss = run.near_miss if inner.near_miss is None else inner.near_miss
        return None
    return inner.best()


def _least_limits(run: Run, routes: list[Route]) -> str:
    model = run.flat.model
    drives = [Drive(model, route) for route in model.fleet.in_order(routes)]
    groups = groupby(drives, key=lambda drive: drive.route.vehicle.id)
    limits = [limit for _, group in groups for limit in _broken_limits(list(group))]
    if not limits:
        return f"method 'search' found no plan, though one may exist. At best, {_violations(run, routes)[0]}"
    kept, least = zip(*limits, strict=True)
    has_a_number = model.rules.vehicles or model.fleet.size < math.inf
    remedy = f"allow that, or {more_vehicles(run.flat)}" if has_a_number else "allow that"
    return (
        f"method 'search' found no plan that keeps {' and '.join(kept)}, though one may exist. The least for "
        f"which it has a plan is {' with '.join(least)}; {remedy}{partial_hint(run.flat)}"
    )


def _broken_limits(drives: list[Drive]) -> Iterator[tuple[str, str]]:
    """Of routes that have the same: each limit as it is, and as it would have to be."""
    vehicle, model = drives[0].route.vehicle, drives[0].model
    of, for_ = ("", "") if vehicle.id is None else (f" of {vehicle.id!r}", f" for {vehicle.id!r}")
    if is_over(longest := max(drive.legs.length for drive in drives), vehicle.max_length):
        least = f"{_rounded_up(longest):.10g}" + " m" * model.travel.in_metres
        yield f"max_length {vehicle.max_length:.10g}{of}", f"max_length {least}{for_}"
    if vehicle.hours_allowed is None:
        return
    tables = [
        _without_end(drive).times if is_over(drive.times.back, vehicle.due) else drive.times
        for drive in drives
    ]
    if is_over(back := max(times.back for times in tables), vehicle.due):
        if vehicle.id is None:
            yield (
                f"the shift {shift_text(vehicle.leaves, vehicle.due)}",
                f"the shift {_shift_text(vehicle.leaves, back)}",
            )
        else:
            yield (
                f"the shift{of}",
                f"an end at {clock_text(math.ceil(round(back / MINUTE, 9)) * MINUTE)}{for_}",
            )
    if is_over(lasts := max(times.duration for times in tables), vehicle.max_duration):
        least = f"{_rounded_up(lasts):.10g}s" if lasts < HOUR else _shift_text(0, lasts)
        yield f"max_duration {duration_text(vehicle.max_duration or 0)}{of}", f"max_duration {least}{for_}"


def _without_end(drive: Drive) -> Drive:
    vehicle = dataclasses.replace(drive.route.vehicle, shift=(drive.route.vehicle.leaves, None))
    return Drive(drive.model, drive.route._replace(vehicle=vehicle))


def _rounded_up(amount: float) -> float:
    return float(Context(prec=5, rounding=ROUND_CEILING).create_decimal(f"{amount:.12g}"))


def _shift_text(start: float, end: float) -> str:
    """Rounded up: to the minute, unless the shift is short."""
    if end - start < HOUR or start % MINUTE:
        return shift_text(start, start + _rounded_up(end - start))
    return shift_text(start, math.ceil(round(end / MINUTE, 9)) * MINUTE)
