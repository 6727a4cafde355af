"""`replan`: a new plan for the rest of the shift."""

import dataclasses
import time
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from mctp._model.fields.keywords import Time, refuse_unknown
from mctp._model.plan.check import examine
from mctp._model.plan.plan import Plan, PlanLike, drives_of, plan_from, priority_served
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.columns import is_list, listed
from mctp._model.problem.fleet import Route
from mctp._model.problem.model import Model
from mctp._model.problem.problem import Problem, as_problem, model_of
from mctp._model.problem.roster import checked_id
from mctp._model.replan.remainder import Remainder, Situation, marks_of, problem_for, remainder
from mctp._solver.options import EffortKeywords, checked_options
from mctp._solver.search import tuning
from mctp._solver.solve import solve
from mctp._support.arguments import flag, number_array
from mctp._support.errors import InfeasibleError, InputError, MctpError, NoPlanFoundError
from mctp._support.messages import shown
from mctp._support.types import Id
from mctp._support.units import DAY, moment

_MOST_SPARES_TRIED = 3
_SHARE_BEFORE_A_SPARE = 0.5  # of the time that is left


def replan(
    plan: PlanLike,
    now: Time,
    *,
    without: Id | Iterable[Id] = (),
    done: Id | Iterable[Id] | None = None,
    positions: Mapping[Any, Any] | None = None,
    problem: Problem | None = None,
    partial: bool | None = None,
    **options: Unpack[EffortKeywords],
) -> Plan:
    """Return a plan for what is left at `now`. Its `problem` is an ordinary one, with a fleet.

    The stops that began before `now` count as done or, if it is given, just those in `done`. `without` names
    the vehicles that are called away, and `positions` maps others to a place's id or to coordinates.
    `problem` may have changed since `plan` was made. `options` are those of `solve`.
    """
    started = time.perf_counter()
    refuse_unknown(options, EffortKeywords, "replan", "without", "done", "positions", "problem", "partial")
    limits = checked_options(options, "replan")
    if problem is None and not isinstance(plan, Plan):
        raise InputError("plan must be an mctp.Plan, unless problem= says which problem it is for")
    earlier = _sketch_of(plan)
    whole = problem_for(
        as_problem(plan.problem if problem is None and isinstance(plan, Plan) else problem), earlier
    )
    if partial is not None:
        whole = whole.replace(partial=flag(partial, "partial"))
    situation = _situation(model_of(whole), now, without, done, positions)
    left = remainder(whole, earlier, situation)
    best = None if situation.without or situation.positions else _as_planned(left, whole, earlier, limits)
    if best is None:
        best, left, situation = _with_fewest_spares(whole, earlier, situation, left, dict(options), started)
    how = situation._asdict() | {
        "changes": _changes(left, best),
        "fleet": marks_of(left.problem),
        "earlier": {
            name: _plain(value) for name, value in vars(earlier).items() if value or name == "routes"
        },
    }
    rest = dataclasses.replace(best, seconds=time.perf_counter() - started, _replanned=_plain(how))
    vars(rest)["_drives"] = vars(best)["_drives"]
    return rest


def _sketch_of(plan: Any) -> Sketch:
    """With its own times, which under a changed problem no longer follow from its routes."""
    sketch = Sketch.of(plan, "plan")
    if isinstance(plan, Plan) and sketch.times is None:
        sketch = dataclasses.replace(sketch, times=plan.times, durations=plan.durations)
    return dataclasses.replace(sketch, missed=plan.missed) if isinstance(plan, Plan) else sketch


def _situation(model: Model, now: Any, without: Any, done: Any, positions: Any) -> Situation:
    if not model.has_clock:
        raise InputError(
            "planning again needs a clock; give a speed, a matrix of durations, or streets and a shift"
        )
    seconds, is_daily = moment(now, "now")
    end = model.fleet.last_due
    if is_daily and seconds < model.fleet.first_departure and end is not None and seconds + DAY <= end:
        seconds += DAY
    if not isinstance(positions, Mapping | None):
        raise InputError(
            f"positions must map vehicles to a place's id or to coordinates, not {shown(positions)}"
        )
    placed = [
        [checked_id(name, "positions"), _position(model, name, at)] for name, at in (positions or {}).items()
    ]
    return Situation(seconds, _ids(without, "without"), None if done is None else _ids(done, "done"), placed)


def _ids(given: Any, name: str) -> list[Id]:
    items = listed(given, name) if is_list(given) else [] if given is None else [given]
    return [checked_id(item, f"each of {name}") for item in items]


def _position(model: Model, vehicle: object, given: Any) -> Id | list[float]:
    name = f"the position of {shown(vehicle)}"
    if not is_list(given):
        return checked_id(given, name)
    point = number_array(given, name)
    limits = (90, 180) if model.places.geographic else (1e150, 1e150)
    if point.shape != (2,) or not (abs(point) <= limits).all():
        raise InputError(
            f"{name} must be its {' and '.join(model.places.coordinate_names)}, not {shown(given)}"
        )
    return list(point.tolist())


def _start(left: Remainder) -> Sketch:
    cars = model_of(left.problem).fleet.vehicles
    routes = [left.routes.get(car.id, Route(car, [])) for car in cars if car.id is not None]
    return Sketch(
        [[left.ids[row] for row in route.stops] for route in routes],
        vehicles=[car.id for car in cars if car.id is not None],
        passed=[route.passed for route in routes],
        windows=[route.windows for route in routes],
    )


def _as_planned(left: Remainder, whole: Problem, earlier: Sketch, limits: Mapping[str, Any]) -> Plan | None:
    """The same stops, if the earlier plan still holds as it was and so does its rest."""
    drives, report = examine(model_of(left.problem), _start(left))
    if left.withdrawn or not report.feasible or not examine(model_of(whole), earlier)[1].feasible:
        return None
    made = {"method": "search", "iterations": 0, "seconds": 0.0, "stop_reason": "finished"}
    made |= {"seed": limits["seed"], "threads": limits["threads"], "status": "feasible", "lower_bound": None}
    plan = plan_from(left.problem, drives, report, **made)
    return plan if set(plan.missed) <= set(earlier.missed) else None


def _with_fewest_spares(
    whole: Problem,
    earlier: Sketch,
    situation: Situation,
    left: Remainder,
    options: dict[str, Any],
    started: float,
) -> tuple[Plan, Remainder, Situation]:
    """Where the number of vehicles is free, a car without a route is called in if that serves more."""
    seconds, best = checked_options(options, "replan")["time_limit"], None
    failure: MctpError | None = None
    for spares in range(_MOST_SPARES_TRIED + 1):
        is_last = whole.vehicles is not None or not left.spares_left or spares == _MOST_SPARES_TRIED
        if seconds is not None:
            unspent = max(seconds - (time.perf_counter() - started), 0)
            options["time_limit"] = unspent * (1 if is_last else _SHARE_BEFORE_A_SPARE)
        try:
            plan = _solved(left, options)
            if best is None or priority_served(plan)[0] > priority_served(best[0])[0]:
                best = plan, left, situation
            is_last |= not plan.missed or best[0] is not plan or plan.stop_reason == "callback"
        except (InfeasibleError, NoPlanFoundError) as error:
            failure, is_last = failure or error.with_traceback(None), is_last or best is not None
        if is_last:
            break
        left = remainder(whole, earlier, situation := situation._replace(spares=spares + 1))
    if best is None:
        assert failure is not None
        raise type(failure)(f"what is left no longer fits: {failure}")
    return best


def _solved(left: Remainder, options: dict[str, Any]) -> Plan:
    if options.get("time_limit") is None and options.get("iterations") is None:
        stops = sum(len(route.stops) for route in left.routes.values())
        options = options | {
            "iterations": tuning.REPLAN_ITERATIONS + tuning.REPLAN_ITERATIONS_PER_STOP * stops
        }
    start: Any = _start(left)
    return solve(left.problem, start=start, **options)


def _changes(left: Remainder, plan: Plan) -> list[dict[str, Any]]:
    ids = plan.problem.ids
    stops = (Counter(ids[row] for row in drive.route.true_stops) for drive in drives_of(plan))
    routes = dict(zip(plan.vehicles or (), stops, strict=True))
    earlier = {
        name: Counter(left.ids[row] for row in route.true_stops) for name, route in left.routes.items()
    }
    changes = []
    for name in earlier | routes:
        old, new = earlier.get(name, Counter()), routes.get(name, Counter())
        gained, lost = list((new - old).elements()), list((old - new).elements())
        if name in routes or name in left.withdrawn or lost:
            changes.append(
                {"vehicle": name, "withdrawn": name in left.withdrawn, "gained": gained, "lost": lost}
            )
    return changes


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value
