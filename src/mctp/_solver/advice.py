"""When the search finds no plan: which rule it could not keep, and the value at which it could."""

import dataclasses
import math
from collections.abc import Iterator
from decimal import ROUND_CEILING, Context

from mctp._model.check import judge
from mctp._model.drive import Drive
from mctp._model.fleet import Route
from mctp._model.rules import is_over
from mctp._model.sketch import Sketch
from mctp._solver.feasibility import partial_hint
from mctp._solver.instances import Goal
from mctp._solver.run import Progress, Run
from mctp._solver.search import driver as search
from mctp._support.errors import NoPlanFoundError
from mctp._support.units import HOUR, MINUTE, shift_text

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
                raise NoPlanFoundError(_least_limits(run, routes))
    if run.best_routes is None and run.stop_reason != "callback" and run.near_miss is not None:
        broken = _violations(run, run.near_miss)
        if broken:
            raise NoPlanFoundError(
                f"method 'search' found no plan, though one may exist. In its last attempt, {broken[0]}; "
                "loosen that rule, change the fleet, or try more time"
            )


def _violations(run: Run, routes: list[Route]) -> tuple[str, ...]:
    return judge(run.flat.model, [Drive(run.flat.model, route) for route in routes]).violations


def _lifted(goal: Goal) -> Iterator[Goal]:
    """Without each limit on a route, and then without both, for the least that the limit could be."""
    if goal.keeps_max_length:
        yield Goal(measures_time=False, longest=True, keeps_max_length=False, keeps_shift=goal.keeps_shift)
    if goal.keeps_shift:
        yield Goal(
            measures_time=True, longest=True, keeps_max_length=goal.keeps_max_length, keeps_shift=False
        )
    if goal.keeps_max_length and goal.keeps_shift:
        yield Goal(measures_time=True, longest=True, keeps_max_length=False, keeps_shift=False)


def _search_with(run: Run, goal: Goal, share: float) -> list[Route] | None:
    rules = run.flat.model.rules
    enough = (rules.end or 0) - rules.start if goal.measures_time else rules.max_length or 0
    lifts_both = goal.measures_time and goal.keeps_max_length != run.flat.goal.keeps_max_length

    def should_stop(progress: Progress) -> bool:
        run.iterations = before + progress.iterations
        return run.should_stop() or (progress.cost <= enough and not lifts_both)

    before = run.iterations
    inner = Run(
        flat=dataclasses.replace(run.flat, other_goal=goal),
        method=run.method,
        started=run.started,
        time_limit=run.time_limit,
        patience=run.seconds + share * run.seconds_left,
        iteration_limit=run.iteration_limit,
        seed=run.seed,
        threads=run.threads,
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
    model, rules = run.flat.model, run.flat.model.rules
    kept, least = [], []
    drives = [Drive(model, route) for route in routes]
    longest = max(drive.legs.length for drive in drives)
    if is_over(longest, rules.max_length):
        kept.append(f"max_length {rules.max_length:.10g}")
        least.append(f"max_length {_rounded_up(longest):.10g}" + " m" * model.travel.in_metres)
    if rules.end is not None:
        back = max(drive.times.back for drive in drives)
        if is_over(back, rules.end):
            kept.append(f"the shift {shift_text(rules.start, rules.end)}")
            least.append(f"the shift {_shift_text(rules.start, back)}")
    remedy = "allow that, or use more vehicles" if rules.vehicles else "allow that"
    return (
        f"method 'search' found no plan that keeps {' and '.join(kept)}, though one may exist. The least for "
        f"which it has a plan is {' with '.join(least)}; {remedy}{partial_hint(run.flat.problem)}"
    )


def _rounded_up(amount: float) -> float:
    return float(Context(prec=5, rounding=ROUND_CEILING).create_decimal(f"{amount:.12g}"))


def _shift_text(start: float, end: float) -> str:
    """Rounded up: to the minute, unless the shift is short."""
    if end - start < HOUR or start % MINUTE:
        return shift_text(start, start + _rounded_up(end - start))
    return shift_text(start, math.ceil(round(end / MINUTE, 9)) * MINUTE)
