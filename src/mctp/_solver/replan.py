"""`replan`: a new plan for the rest of the shift."""

import dataclasses
import datetime
import math
import time
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any, Unpack

from mctp._model.fields import kinds
from mctp._model.fields.keywords import Time, refuse_unknown
from mctp._model.fields.kinds import checked_id
from mctp._model.plan.check import examine
from mctp._model.plan.history import Change, Crew, History, mark_of
from mctp._model.plan.plan import Plan, PlanLike, day_of, drives_of, in_mid_shift, plan_from, priority_served
from mctp._model.plan.progress import Outlook, Situation, advance, known_vehicle
from mctp._model.plan.remainder import remainder, vehicle_of
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.columns import given_ids, is_list
from mctp._model.problem.fleet import Route
from mctp._model.problem.model import Model
from mctp._model.problem.problem import Problem, as_problem, model_of
from mctp._model.route.drive import Drive
from mctp._model.route.route_faults import broken_rules
from mctp._solver.diagnosis.feasibility import refuse_in_a_patrol
from mctp._solver.flat.kinds import Loyalty
from mctp._solver.options import EffortKeywords, Keep, checked_keep, checked_options
from mctp._solver.search import tuning
from mctp._solver.solve import solve_checked
from mctp._support.arguments import LARGEST_NUMBER, flag, number_array
from mctp._support.calendar import reading_times_by
from mctp._support.errors import InfeasibleError, InputError, MctpError, NoPlanFoundError, about, reworded
from mctp._support.messages import shown, warn
from mctp._support.types import Id
from mctp._support.units import DAY, HOUR, Bare, clock_text, moment

_OWN_KEYWORDS = ("without", "done", "positions", "away", "keep", "problem", "partial")
_MOST_SPARES_TRIED = 3
_SHARE_BEFORE_ANOTHER_TRY = 0.5  # of the time that is left
_LEGS_TO_MOVE_A_STOP = 0.25  # what a stop must save if it is to be new to a car
_SHORTLY_BEFORE_THE_DAY = 8 * HOUR


def replan(
    plan: PlanLike,
    now: Time,
    *,
    without: Id | Iterable[Id] = (),
    done: Id | Iterable[Id] | None = None,
    positions: Mapping[Any, Any] | None = None,
    away: Mapping[Any, Time] | None = None,
    keep: Keep | None = None,
    problem: Problem | None = None,
    partial: bool | None = None,
    **options: Unpack[EffortKeywords],
) -> Plan:
    """Return a plan for what is left at `now`. Its `problem` is an ordinary one, with a fleet.

    The stops that began before `now` count as done or, if it is given, just those in `done`. `without` names
    the vehicles that are called away, and `positions` maps others to a place's id or to coordinates.
    `away` maps those that will come back to how long they are gone, and `keep` maps vehicles to how many of
    their next stops they keep; None is all.
    `problem` may have changed since `plan` was made. `options` are those of `solve`.
    """
    started = time.perf_counter()
    refuse_unknown(options, EffortKeywords, "replan", *_OWN_KEYWORDS)
    limits = checked_options(options, "replan")
    if problem is None and not isinstance(plan, Plan):
        raise InputError("plan must be an mctp.Plan, unless problem= says which problem it is for")
    earlier, former = Sketch.of(plan, "plan"), plan.problem if isinstance(plan, Plan) else None
    day = as_problem(day_of(plan) if problem is None and isinstance(plan, Plan) else problem)
    refuse_in_a_patrol(day, "replan")
    earlier = earlier.read_in(model := model_of(day), may_have_changed=True)
    with reading_times_by(model.rules.calendar):
        situation = _situation(model, earlier, now, without, done, positions)
        situation = situation._replace(away=_returns(model, away, situation.now))
    outlook = advance(
        day, earlier, situation, None if former is None else model_of(former), is_unchanged=problem is None
    )
    is_partial = day.partial or outlook.history.partial if partial is None else flag(partial, "partial")
    if is_partial != day.partial:
        day = day.replace(partial=is_partial)
    outlook = outlook._replace(history=dataclasses.replace(outlook.history, partial=is_partial))
    if outlook.vacancies < 0:
        warn(f"vehicles is {day.vehicles}, but more have routes; name those that are to stop in without")
    best, kept = None, _kept_by_name(outlook, checked_keep(keep))
    if not (
        situation.without
        or situation.positions
        or situation.away
        or (outlook.vacancies > 0 and outlook.spares)
    ):
        best = _as_planned(
            day, outlook, earlier, limits, may_miss=problem is None and bool(former and former.partial)
        )
    rest, history = best or _with_best_crews(day, outlook, kept, dict(options), started)
    # Until a car has got anywhere, what is left cannot be told from the day, and is taken for that.
    mark = mark if (mark := mark_of(model_of(rest.problem))) != mark_of(model) else ""
    changes = tuple(_changes(model, outlook, history, rest))
    history = dataclasses.replace(history, marks=(*history.marks, mark), changes=changes)
    return in_mid_shift(rest, day, history, seconds=time.perf_counter() - started)


def _situation(model: Model, earlier: Sketch, now: Any, without: Any, done: Any, positions: Any) -> Situation:
    if not model.has_clock:
        raise InputError(
            "planning again needs a clock; give a speed, a matrix of durations, or streets and a shift"
        )
    if not isinstance(positions, Mapping | None):
        raise InputError(
            f"positions must map vehicles to a place's id or to coordinates, not {shown(positions)}"
        )
    return Situation(
        _time_in_the_day(model, now, earlier.history.now if earlier.history else 0.0, "now"),
        given_ids(without, "without"),
        None if done is None else given_ids(done, "done"),
        {checked_id(name, "positions"): _position(model, name, at) for name, at in (positions or {}).items()},
    )


def _time_in_the_day(model: Model, given: object, after: float, name: str) -> float:
    """A time of day that comes before the shifts or `after`, and again before they end, is the later one."""
    (seconds, is_daily), end = moment(given, name), model.fleet.last_due
    start = max(model.fleet.first_departure, after)
    if not is_daily or seconds >= start or end is None or seconds + DAY > end:
        if name == "now" and seconds < after:
            warn(f"now is {clock_text(seconds)}, but what began before {clock_text(after)} stays done")
        return seconds
    if seconds >= start - _SHORTLY_BEFORE_THE_DAY:
        warn(
            f"taking {name} as {clock_text(seconds + DAY)}, on the next day, when the last shift is still "
            f"out; write '{clock_text(seconds)} +0' for the first day, or '{clock_text(seconds)} +1'"
        )
    return seconds + DAY


def _returns(model: Model, away: Any, now: float) -> dict[Id, float]:
    """When each is back. `10:55` is a time of day if that is still to come, and otherwise a duration."""
    if not isinstance(away, Mapping | None):
        raise InputError(f"away must map vehicles to how long they are gone, not {shown(away)}", rule="away")
    returns = {}
    for vehicle, given in (away or {}).items():
        name, label = checked_id(vehicle, "each vehicle in away"), f"away[{vehicle!r}]"
        with about("away", vehicles=[name]):
            if isinstance(given, Bare) and given and model.places.geographic:
                raise InputError(f"with lat and lon, {label} needs a unit, as in 40min")
            is_a_time = isinstance(given, datetime.datetime | datetime.time)
            may_be_one = is_a_time or (isinstance(given, str) and ":" in given)
            at = _time_in_the_day(model, given, now, label) if may_be_one else 0
            returns[name] = (
                max(at, now) if is_a_time or at > now else now + kinds.DURATION.check(given, label)
            )
    return returns


def _kept_by_name(outlook: Outlook, keep: Mapping[Id, int | None]) -> dict[Id, int | None]:
    """Of the vehicles that have a route in the plan."""
    crews = [crew.vehicle for crew in (*outlook.history.crews, *outlook.spares)]
    kept = {known_vehicle(name, crews, "keep"): count for name, count in keep.items()}
    for name in (name for name in kept if name in outlook.history.withdrawn):
        raise InputError(f"keep has {name!r}, which is called away", rule="keep", vehicles=[name])
    for name, count in kept.items():
        for place in (place for place in outlook.gone.get(name, ())[:count] if place is not None):
            text = f"vehicle {name!r} cannot keep {place!r}, as the problem has no such stop"
            raise InfeasibleError(text, rule="stop", places=[place], vehicles=[name])
    return {name: count for name, count in kept.items() if name in outlook.routes}


def _position(model: Model, vehicle: object, given: Any) -> Id | list[float]:
    name = f"the position of {shown(vehicle)}"
    if not is_list(given):
        return checked_id(given, name)
    point = number_array(given, name)
    limits = (90, 180) if model.places.geographic else (LARGEST_NUMBER, LARGEST_NUMBER)
    if point.shape != (2,) or not (abs(point) <= limits).all():
        raise InputError(
            f"{name} must be its {' and '.join(model.places.coordinate_names)}, not {shown(given)}"
        )
    return list(point.tolist())


def _start(outlook: Outlook, problem: Problem) -> Sketch:
    """What each car had left to do."""
    cars = model_of(problem).fleet.vehicles
    routes = [outlook.routes.get(car.id, Route(car, [])) for car in cars if car.id is not None]
    return Sketch(
        [[outlook.model.places.ids[row] for row in route.stops] for route in routes],
        vehicles=[car.id for car in cars if car.id is not None],
        passed=[route.passed for route in routes],
        windows=[route.windows for route in routes],
    )


def _left(day: Problem, outlook: Outlook, crews: Sequence[Crew]) -> tuple[Problem, History]:
    """Without the cars that can no longer keep their limits whatever they do, unless that is all."""
    model = model_of(
        problem := remainder(day, history := dataclasses.replace(outlook.history, crews=tuple(crews)))
    )
    late = {}
    for drive in _start(outlook, problem).drives_in(model):
        if (broken := broken_rules(Drive(model, Route(drive.route.vehicle, [])))) and broken_rules(drive):
            late[drive.route.vehicle.id] = min(broken)
    if len(late) in (0, len(model.fleet.vehicles)):
        return problem, history
    for name in (name for name in late if name in outlook.routes):
        warn(
            f"vehicle {name!r} gets no more stops, as even the way to its end breaks the rule {late[name]!r}"
        )
    return _left(day, outlook, _off_duty(crews, late))


def _off_duty(crews: Sequence[Crew], names: Collection[Id | None]) -> list[Crew]:
    return [crew._replace(is_on_duty=False) if crew.vehicle in names else crew for crew in crews]


def _as_planned(
    day: Problem, outlook: Outlook, earlier: Sketch, limits: Mapping[str, Any], *, may_miss: bool
) -> tuple[Plan, History] | None:
    """The same stops, if the earlier plan still holds as it was and so does its rest."""
    if not any(crew.is_on_duty for crew in outlook.history.crews):
        return None
    problem = remainder(day, outlook.history)
    drives, report = examine(model_of(problem), _start(outlook, problem))
    if not (
        report.feasible and examine(outlook.model, dataclasses.replace(earlier, source=None))[1].feasible
    ):
        return None
    made = {"method": "search", "iterations": 0, "seconds": 0.0, "stop_reason": "finished"}
    made |= {"seed": limits["seed"], "threads": limits["threads"], "status": "feasible", "lower_bound": None}
    plan = plan_from(problem, drives, report, **made)
    return (plan, outlook.history) if set(plan.missed) <= set(earlier.missed if may_miss else ()) else None


def _crews_to_try(day: Problem, outlook: Outlook) -> list[list[Crew]]:
    """Spares fill the vacancies if there is work for them. In a free fleet, they come one by one."""
    crews, spares = outlook.history.crews, outlook.spares
    on_duty = {crew.vehicle for crew in crews if crew.is_on_duty}
    most = min(len(spares), _MOST_SPARES_TRIED if day.vehicles is None else max(outlook.vacancies, 0))
    least = int(most > 0 and not on_duty)
    counts = (
        range(least, most + 1) if day.vehicles is None else dict.fromkeys([most, max(most - 1, least), least])
    )
    tries = [[*crews, *spares[:count]] for count in counts]
    # A car that has made its last stop may have no time for another, and so hold the others to the balance.
    dues = {name: outlook.routes[name].vehicle.due or math.inf for name in on_duty & outlook.routes.keys()}
    finished = {
        name for name, due in dues.items() if due < max(dues.values()) and not outlook.routes[name].stops
    }
    may_hinder = day.balance is not None and finished
    return tries + [_off_duty(tries[0], finished)] * bool(may_hinder)


def _with_best_crews(
    day: Problem, outlook: Outlook, keep: dict[Id, int | None], options: dict[str, Any], started: float
) -> tuple[Plan, History]:
    """The first with which nothing is missed, or else that serve most."""
    seconds, tries = checked_options(options, "replan")["time_limit"], _crews_to_try(day, outlook)
    found, failures = list[tuple[Plan, History]](), list[MctpError]()
    for crews in tries:
        problem, history = _left(day, outlook, crews)
        if seconds is not None:
            unspent = max(seconds - (time.perf_counter() - started), 0)
            options["time_limit"] = unspent * (1 if crews is tries[-1] else _SHARE_BEFORE_ANOTHER_TRY)
        try:
            found.append((plan := _solved(problem, outlook, keep, options), history))
        except (InfeasibleError, NoPlanFoundError) as error:
            failures.append(error.with_traceback(None))
            if error.rule == "vehicles" and set() < {*error.vehicles} < {
                car["id"] for car in problem.fleet or ()
            }:
                tries.append(_off_duty(history.crews, error.vehicles))  # they can reach no stop
            continue
        if not plan.missed or plan.stop_reason == "callback":
            break
    if not found:
        raise reworded(failures[0], f"what is left no longer fits: {failures[0]}")
    return max(found, key=lambda pair: priority_served(pair[0])[0])


def _solved(problem: Problem, outlook: Outlook, keep: dict[Id, int | None], options: dict[str, Any]) -> Plan:
    began, start, model = time.perf_counter(), _start(outlook, problem), model_of(problem)
    if options.get("time_limit") is None and options.get("iterations") is None:
        stops = sum(map(len, start.routes))
        options = options | {
            "iterations": tuning.REPLAN_ITERATIONS + tuning.REPLAN_ITERATIONS_PER_STOP * stops
        }
    drives = start.drives_in(model)
    legs = [
        leg for drive in drives for leg in (drive.legs.times if model.measures_time else drive.legs.lengths)
    ]
    had = {drive.route.vehicle.id: frozenset(drive.route.true_stops) for drive in drives}
    price = _LEGS_TO_MOVE_A_STOP * fmean([leg for leg in legs if 0 < leg < math.inf] or [0])
    loyalty = Loyalty(had, price) if price and any(had.values()) else None
    for name in (name for name in keep if model.fleet.named(name) is None):
        if told := outlook.routes[name].true_stops[: keep[name]]:
            place = outlook.model.places.ids[told[0]]
            text = (
                f"vehicle {name!r} cannot keep {place!r}, as it is off duty or cannot get to its end in time"
            )
            raise InfeasibleError(text, rule="shift", places=[place], vehicles=[name])
    keep = {name: count for name, count in keep.items() if model.fleet.named(name)}
    return solve_checked(
        problem,
        "search",
        checked_options(options | {"start": start}, "replan"),
        began,
        keep=keep,
        loyalty=loyalty,
    )


def _changes(day: Model, outlook: Outlook, history: History, plan: Plan) -> Iterator[Change]:
    def stops(model: Model, route: Route) -> Counter[Id]:
        return Counter(model.places.ids[row] for row in route.true_stops)

    earlier = {name: stops(outlook.model, route) for name, route in outlook.routes.items()}
    routes = dict(
        zip(plan.vehicles or (), (stops(drive.model, drive.route) for drive in drives_of(plan)), strict=True)
    )
    for crew in history.crews:
        old, new = earlier.get(crew.vehicle, Counter()), routes.get(crew.vehicle, Counter())
        has_gone = crew.vehicle in history.withdrawn or vehicle_of(day, crew) is None
        yield Change(crew.vehicle, has_gone, list((new - old).elements()), list((old - new).elements()))
