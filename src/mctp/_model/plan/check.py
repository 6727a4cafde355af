"""Judging routes against a problem, with none of the core's code."""

import dataclasses
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mctp._model.fields.field import Role
from mctp._model.fields.limits import is_over
from mctp._model.plan.plan import Plan, PlanLike
from mctp._model.plan.remainder import problem_for
from mctp._model.plan.report import Report, Violation
from mctp._model.plan.service import Calls, Service, duty_text
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.fleet import Route, Vehicle
from mctp._model.problem.model import Model
from mctp._model.problem.places import Places
from mctp._model.problem.problem import Problem, as_problem, model_of
from mctp._model.route.drive import Drive
from mctp._model.route.route_faults import ROUTE_RULES, Fault
from mctp._support.errors import InputError, counted, listing
from mctp._support.messages import warn
from mctp._support.types import Id
from mctp._support.units import clock_text

_MOST_SECONDS_OFF = 1.0


def check(
    problem: Problem,
    routes: PlanLike,
    bases: Iterable[Id] | None = None,
    *,
    vehicles: Iterable[Id] | None = None,
) -> Report:
    """Measure `routes` and list every rule that they break.

    They are lists of ids without the base, a `Plan`, or the path of a plan's file. With several bases,
    `bases` has the id of each route's. With a fleet, `vehicles` has theirs, unless all drive. A plan brings
    its own, and its timetable. One that was made in mid-shift is judged by what was left of `problem` then.
    """
    sketch = Sketch.of(routes, "routes", bases, vehicles).read_in(model_of(as_problem(problem)))
    model = model_of(problem_for(as_problem(problem), sketch))
    if bases is None and isinstance(routes, Plan) and len(model.fleet.vehicles) == 1:
        sketch = dataclasses.replace(sketch, bases=None)  # it may come from before the base moved
    return examine(model, sketch)[1]


def examine(model: Model, sketch: Sketch) -> tuple[list[Drive], Report]:
    violations: list[Violation] = []
    vehicles = _vehicles(model, sketch, violations)
    for number, (vehicle, route) in enumerate(zip(vehicles, sketch.routes, strict=True), start=1):
        violations += _unknown_stops(model.places, _Subject(number, vehicle), route)
    drives = sketch.drives_in(model, vehicles)
    if sketch.source is not None and model.has_clock and not (sketch.is_timetable or violations):
        _warn_of_false_times(sketch, drives)
    return drives, judge(model, drives, violations)


def _warn_of_false_times(sketch: Sketch, drives: Sequence[Drive]) -> None:
    for route, times, drive in zip(sketch.routes, sketch.times or (), drives, strict=False):
        for stop, stated, true in zip(route, times, drive.begins, strict=True):
            if abs(stated - true) > _MOST_SECONDS_OFF:
                at, here = (clock_text(time, exact=True) for time in (stated, true))
                return warn(f"{sketch.source}: the plan has {stop!r} at {at}, but it comes at {here} here")
    return None


def judge(model: Model, drives: Sequence[Drive], earlier: Iterable[Violation] = ()) -> Report:
    """`earlier` are violations that were found on the way to the drives."""
    routes = [drive.route for drive in drives]
    violations = (
        *earlier,
        *_service_violations(Service(model, Calls.of(drives))),
        *_count_violations(model, routes),
        *_fleet_violations(model, routes),
        *(fault for judged in ROUTE_RULES for fault in _on_each_route(judged, model, drives)),
    )
    return Report(cost_of(model, drives), tuple(drive.legs.length for drive in drives), violations)


def cost_of(model: Model, drives: Sequence[Drive]) -> float:
    if model.is_patrol:
        from mctp._model.plan.presence import mean_time_unseen

        return mean_time_unseen(model, Calls.of(drives))
    measures = [drive.measure for drive in drives]
    return max(measures, default=0.0) if model.rules.objective == "longest" else math.fsum(measures)


class _Subject(NamedTuple):
    number: int
    vehicle: Vehicle

    def fault(self, rule: str, text: str, *places: Id) -> Violation:
        name = f"route {self.number}" if self.vehicle.id is None else f"vehicle {self.vehicle.id!r}"
        return Violation(f"{name} {text}", rule, self.number, places)


def _on_each_route(
    judged: Callable[[Drive], Iterator[Fault]], model: Model, drives: Sequence[Drive]
) -> Iterator[Violation]:
    for number, drive in enumerate(drives, start=1):
        for rule, text, *rows in judged(drive):
            yield _Subject(number, drive.route.vehicle).fault(
                rule, text, *(model.places.ids[row] for row in rows)
            )


def _at_places(rule: str, text: str, places: Places, rows: Iterable[int]) -> Violation:
    ids = [places.ids[row] for row in rows]
    return Violation(f"{text}: {listing(ids)}", rule, None, ids)


def _vehicles(model: Model, sketch: Sketch, violations: list[Violation]) -> list[Vehicle]:
    fleet, count, vehicles = model.fleet, len(sketch.routes), sketch.vehicles_in(model)
    key, given = ("vehicles", sketch.vehicles) if fleet.is_named else ("bases", sketch.bases)
    if given is None and None in vehicles:
        has = f"the fleet has {counted(len(fleet.vehicles), 'vehicle')} for {counted(count, 'route')}"
        cause = has if fleet.is_named else f"this problem has {len(fleet.vehicles)} bases"
        raise InputError(f"{cause}, so {key} must name each route's")
    if given is not None and len(given) != count:
        raise InputError(f"{key} has {counted(len(given), 'id')} for {counted(count, 'route')}")
    for number, (vehicle, name) in enumerate(zip(vehicles, given or (), strict=False), start=1):
        if vehicle is None and fleet.is_named:
            text = f"route {number} has the vehicle {name!r}, which is not in the fleet"
            violations.append(Violation(text, "vehicles", number))
        elif vehicle is None:
            text = f"route {number} starts at {name!r}, which is not a base"
            violations.append(Violation(text, "base", number, [name]))
    return [vehicle or dataclasses.replace(fleet.vehicles[0], id=None) for vehicle in vehicles]


def _unknown_stops(places: Places, subject: _Subject, route: Sequence[Id]) -> Iterator[Violation]:
    for stop in route:
        if (row := places.row_of.get(stop)) is None:
            yield subject.fault("stop", f"lists {stop!r}, which is not a place of this problem", stop)
        elif (role := places.roles.item(row)) == Role.BASE:
            yield subject.fault("stop", f"lists the base {stop!r}, which is implied at both ends", stop)
        elif role == Role.WATCHED:
            yield subject.fault("stop", f"visits {stop!r}, which is a watched site", stop)


def _service_violations(service: Service) -> Iterator[Violation]:
    model, duties, places = service.model, service.model.duties, service.model.places
    if len(surplus := [] if model.is_patrol else service.surplus_visits().tolist()):
        fault = "more often than owed, or outside the slots" if duties.depend_on_time else "more than once"
        yield _at_places("visits", f"visited {fault}", places, surplus)
    owed = ~service.is_served & ~places.may_be_missed(model.rules.partial)[duties.rows]
    for role, fault in ((Role.REQUIRED, "not visited"), (Role.WATCHED, "not covered")) if owed.any() else ():
        if missed := np.flatnonzero(owed & (places.roles[duties.rows] == role)).tolist():
            ids, word = [places.ids[row] for row in duties.rows[missed]], role.name.lower()
            named = [
                f"{place!r} ({duty_text(model, duty)})".removesuffix(" ()")
                for place, duty in zip(ids, missed[:10], strict=False)
            ]
            more = f" and {len(ids) - 10} more" * (len(ids) > 10)
            yield Violation(f"{word} but {fault}: {', '.join(named)}{more}", word, None, dict.fromkeys(ids))
    stops = service.calls.rows[service.calls.is_stop]
    if places.is_barred is not None and (barred := stops[~places.may_be_stopped_at[stops]].tolist()):
        yield _at_places("stop", "on a road where no car may stop", places, sorted(set(barred)))
    if model.is_patrol:
        yield from _idle_stops(model, service.calls)
    elif rows := [row for row in service.padding().tolist() if row not in surplus]:
        cause = "a second stop may not be padding" if model.rules.padding else "padding is off"
        yield _at_places("padding", f"{cause}, but no watched site needs", places, rows)


def _idle_stops(model: Model, calls: Calls) -> Iterator[Violation]:
    from mctp._model.plan.presence import Sights

    sights = Sights.of(model)
    seen, seers = sights.seen_from(model, calls.rows, calls.is_stop)
    is_idle = ~sights.are_seen_in_time(seen, seers, np.column_stack([calls.begins] * 2))
    is_idle &= calls.is_stop & model.places.may_be_chosen[calls.rows]
    if rows := np.unique(calls.rows[is_idle]).tolist():
        yield _at_places("padding", "no watched site is seen within its hours from", model.places, rows)


def _count_violations(model: Model, routes: list[Route]) -> Iterator[Violation]:
    rules, sizes = model.rules, [route.vehicle.stops_made + len(route.true_stops) for route in routes]
    if rules.vehicles not in (None, len(sizes)):
        text = f"the plan has {counted(len(sizes), 'route')}, but vehicles is {rules.vehicles}"
        yield Violation(text, "vehicles")
    if sizes and rules.balance is not None and max(sizes) - min(sizes) > rules.balance:
        text = f"the routes have from {min(sizes)} to {max(sizes)} stops, but balance is {rules.balance}"
        yield Violation(text, "balance")
    for number, (route, size) in enumerate(zip(routes, sizes, strict=True), start=1):
        has = f"has {counted(size, 'stop')}"
        subject = _Subject(number, route.vehicle)
        if size < rules.min_stops:
            yield subject.fault("min_stops", f"{has}, but min_stops is {rules.min_stops}")
        elif not (size or route.stops):
            yield subject.fault("min_stops", "is empty")
        if is_over(size, route.vehicle.max_stops):
            yield subject.fault("max_stops", f"{has}, but max_stops is {route.vehicle.max_stops}")


def _fleet_violations(model: Model, routes: list[Route]) -> Iterator[Violation]:
    counts = Counter(route.vehicle for route in routes)
    for vehicle in model.fleet.vehicles:
        if vehicle.id is not None and counts[vehicle] > 1:
            yield Violation(f"vehicle {vehicle.id!r} has {counts[vehicle]} routes", "vehicles")
        if vehicle.id is None and vehicle.count not in (None, count := counts[vehicle]):
            base = model.places.ids[vehicle.start]
            text = f"base {base!r} has {counted(count, 'route')}, but its vehicles is {vehicle.count}"
            yield Violation(text, "vehicles", None, [base])
