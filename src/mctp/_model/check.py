"""Judging routes against a problem, with none of the core's code."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mctp._model.drive import Drive
from mctp._model.fleet import Route, Vehicle
from mctp._model.model import Model
from mctp._model.places import Places, Role
from mctp._model.plan import Plan, PlanLike
from mctp._model.problem import Problem, as_problem, model_of
from mctp._model.report import Report, Violation
from mctp._model.rules import is_over
from mctp._model.sketch import Sketch
from mctp._support.errors import InputError, counted, listing
from mctp._support.types import Id
from mctp._support.units import clock_text


def check(problem: Problem, routes: PlanLike, bases: Iterable[Id] | None = None) -> Report:
    """Measure `routes` and list every rule that they break.

    They are lists of ids without the base, a `Plan`, or the path of a plan's file. With several bases,
    `bases` has the id of each route's. A plan brings its own.
    """
    model = model_of(as_problem(problem))
    sketch = Sketch.of(routes, "routes", bases)
    if bases is None and isinstance(routes, Plan) and len(model.fleet.vehicles) == 1:
        sketch = dataclasses.replace(sketch, bases=None)  # it may come from before the base moved
    return examine(model, sketch)[1]


def examine(model: Model, sketch: Sketch) -> tuple[list[Drive], Report]:
    violations: list[Violation] = []
    vehicles = _vehicles(model, sketch, violations)
    drives = [
        Drive(model, Route(vehicle, _rows(model.places, number, route, violations)))
        for number, (vehicle, route) in enumerate(zip(vehicles, sketch.routes, strict=True), start=1)
    ]
    return drives, judge(model, drives, violations)


def judge(model: Model, drives: Sequence[Drive], earlier: Iterable[Violation] = ()) -> Report:
    """`earlier` are violations that were found on the way to the drives."""
    places, routes = model.places, [drive.route for drive in drives]
    stops = [row for route in routes for row in route.stops]
    owed = places.unserved(stops) & ~places.may_be_missed(model.rules.partial)
    violations = (
        *earlier,
        *_visit_violations(places, stops, owed),
        *_stop_violations(places, stops, model.rules.padding),
        *_count_violations(model, routes),
        *_fleet_violations(model, routes),
        *_leg_violations(model, drives),
        *_time_violations(model, drives if model.has_clock else ()),
    )
    measures = [drive.measure for drive in drives]
    cost = max(measures, default=0.0) if model.rules.objective == "longest" else math.fsum(measures)
    return Report(cost, tuple(drive.legs.length for drive in drives), violations)


def _on_route(number: int, rule: str, text: str, *places: Id) -> Violation:
    return Violation(f"route {number} {text}", rule, number, places)


def _at_places(rule: str, text: str, places: Places, rows: Iterable[int]) -> Violation:
    ids = [places.ids[row] for row in rows]
    return Violation(f"{text}: {listing(ids)}", rule, None, ids)


def _vehicles(model: Model, sketch: Sketch, violations: list[Violation]) -> list[Vehicle]:
    count, (first, *others) = len(sketch.routes), model.fleet.vehicles
    if sketch.bases is None:
        if others and count:
            raise InputError(f"this problem has {len(others) + 1} bases, so bases must name each route's")
        return [first] * count
    if len(sketch.bases) != count:
        raise InputError(f"bases has {counted(len(sketch.bases), 'id')} for {counted(count, 'route')}")
    vehicles = sketch.vehicles_in(model)
    for number, (vehicle, base) in enumerate(zip(vehicles, sketch.bases, strict=True), start=1):
        if vehicle is None:
            violations.append(_on_route(number, "base", f"starts at {base!r}, which is not a base", base))
    return [vehicle or first for vehicle in vehicles]


def _rows(places: Places, number: int, route: Sequence[Id], violations: list[Violation]) -> list[int]:
    rows = []
    for stop in route:
        row = places.row_of.get(stop)
        if row is None:
            fault = f"lists {stop!r}, which is not a place of this problem"
        elif (role := places.roles.item(row)) == Role.BASE:
            fault = f"lists the base {stop!r}, which is implied at both ends"
        elif role == Role.WATCHED:
            fault = f"visits {stop!r}, which is a watched site"
        else:
            rows.append(row)
            continue
        violations.append(_on_route(number, "stop", fault, stop))
    return rows


def _visit_violations(places: Places, stops: list[int], owed: NDArray[np.bool_]) -> Iterator[Violation]:
    if repeated := [row for row, count in Counter(stops).items() if count > 1]:
        yield _at_places("visits", "visited more than once", places, repeated)
    for role, fault in ((Role.REQUIRED, "not visited"), (Role.WATCHED, "not covered")):
        if len(rows := np.flatnonzero(owed & (places.roles == role))):
            yield _at_places(role.name.lower(), f"{role.name.lower()} but {fault}", places, rows)


def _stop_violations(places: Places, stops: list[int], padding: bool) -> Iterator[Violation]:
    visited = np.zeros(len(places.ids), dtype=bool)
    visited[[*places.bases, *stops]] = True
    chosen = visited & (places.roles == Role.OPTIONAL)
    if (barred := chosen & ~places.may_be_chosen).any():
        yield _at_places("stop", "on a road where no car may stop", places, np.flatnonzero(barred))
    if not padding:
        needless, (sites, watchers) = chosen & ~barred, places.coverage.pairs_at(visited)
        needless[watchers[np.bincount(sites)[sites] == 1]] = False
        if needless.any():
            text = "padding is off, but no watched site needs"
            yield _at_places("padding", text, places, np.flatnonzero(needless))


def _count_violations(model: Model, routes: list[Route]) -> Iterator[Violation]:
    rules, sizes = model.rules, [len(route.stops) for route in routes]
    if rules.vehicles not in (None, len(sizes)):
        text = f"the plan has {counted(len(sizes), 'route')}, but vehicles is {rules.vehicles}"
        yield Violation(text, "vehicles")
    if sizes and rules.balance is not None and max(sizes) - min(sizes) > rules.balance:
        text = f"the routes have from {min(sizes)} to {max(sizes)} stops, but balance is {rules.balance}"
        yield Violation(text, "balance")
    for number, (route, size) in enumerate(zip(routes, sizes, strict=True), start=1):
        has = f"has {counted(size, 'stop')}"
        if size < rules.min_stops:
            yield _on_route(number, "min_stops", f"{has}, but min_stops is {rules.min_stops}")
        if is_over(size, route.vehicle.max_stops):
            yield _on_route(number, "max_stops", f"{has}, but max_stops is {route.vehicle.max_stops}")


def _fleet_violations(model: Model, routes: list[Route]) -> Iterator[Violation]:
    counts = Counter(route.vehicle for route in routes)
    for vehicle in model.fleet.vehicles:
        if vehicle.quota not in (None, count := counts[vehicle]):
            base = model.places.ids[vehicle.start]
            text = f"base {base!r} has {counted(count, 'route')}, but its vehicles is {vehicle.quota}"
            yield Violation(text, "vehicles", None, [base])


def _leg_violations(model: Model, drives: Sequence[Drive]) -> Iterator[Violation]:
    ids = model.places.ids
    for number, drive in enumerate(drives, start=1):
        legs, limit = drive.legs, drive.route.vehicle.max_length
        if math.inf in legs.lengths or math.inf in legs.times:
            amounts = zip(pairwise(drive.route.rows), legs.lengths, legs.times, strict=True)
            here, there = next(leg for leg, length, time in amounts if length + time == math.inf)
            fault = "has no legal drive" if model.travel.on_streets else "uses the missing arc"
            yield _on_route(
                number, "arc", f"{fault} from {ids[here]!r} to {ids[there]!r}", ids[here], ids[there]
            )
        elif is_over(legs.length, limit):
            yield _on_route(
                number, "max_length", f"is {legs.length:.10g} long, but max_length is {limit:.10g}"
            )


def _time_violations(model: Model, drives: Sequence[Drive]) -> Iterator[Violation]:
    def at(seconds: float) -> str:
        return clock_text(seconds, exact=True)

    for number, drive in enumerate(drives, start=1):
        times, due = drive.times, drive.route.vehicle.due
        if times.back == math.inf:
            continue
        for visit, begins in zip(drive.legs.visits[1:-1], times.begins, strict=True):
            if is_over(begins, visit.closes):
                place = model.places.label(visit.row)
                text = f"gets to {place} at {at(begins)}, but it closes at {at(visit.closes)}"
                yield _on_route(number, "hours", text, model.places.ids[visit.row])
        if due is not None and is_over(times.back, due):
            yield _on_route(number, "shift", f"is back at {at(times.back)}, but the shift ends at {at(due)}")
