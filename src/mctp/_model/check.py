"""Judging routes against a problem, with none of the core's code."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mctp._model.drive import Drive
from mctp._model.fleet import Route, Vehicle
from mctp._model.model import Model
from mctp._model.places import Places, Role
from mctp._model.problem import Problem, as_problem, model_of
from mctp._model.rules import is_over
from mctp._model.sketch import Sketch
from mctp._support.errors import InputError, counted, listing
from mctp._support.types import Id
from mctp._support.units import clock_text


@dataclass(frozen=True)
class Report:
    """The verdict of `check`. The cost leaves out stops that are unknown or cannot be visited."""

    cost: float
    lengths: tuple[float, ...]
    violations: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations


def check(problem: Problem, routes: Iterable[Iterable[Id]], bases: Iterable[Id] | None = None) -> Report:
    """Measure `routes` (ids without the base, or a `Plan`) and list every rule that they break.

    With several bases, `bases` has the id of each route's. A plan brings its own.
    """
    model = model_of(as_problem(problem))
    sketch = Sketch.of(routes, "routes", bases)
    if bases is None and len(model.fleet.vehicles) == 1:  # a plan may come from before the base moved
        sketch = Sketch(sketch.routes)
    violations: list[str] = []
    vehicles = _vehicles(model, sketch, violations)
    drives = [
        Drive(model, Route(vehicle, _rows(model.places, number, route, violations)))
        for number, (vehicle, route) in enumerate(zip(vehicles, sketch.routes, strict=True), start=1)
    ]
    return judge(model, drives, violations)


def judge(model: Model, drives: Sequence[Drive], earlier: Iterable[str] = ()) -> Report:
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


def _vehicles(model: Model, sketch: Sketch, violations: list[str]) -> list[Vehicle]:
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
            violations.append(f"route {number} starts at {base!r}, which is not a base")
    return [vehicle or first for vehicle in vehicles]


def _rows(places: Places, number: int, route: Sequence[Id], violations: list[str]) -> list[int]:
    rows = []
    for stop in route:
        row = places.row_of.get(stop)
        if row is None:
            violations.append(f"route {number} lists {stop!r}, which is not a place of this problem")
        elif (role := places.roles.item(row)) == Role.BASE:
            violations.append(f"route {number} lists the base {stop!r}, which is implied at both ends")
        elif role == Role.WATCHED:
            violations.append(f"route {number} visits {stop!r}, which is a watched site")
        else:
            rows.append(row)
    return rows


def _named(places: Places, rows: Iterable[int]) -> str:
    return listing(places.ids[row] for row in rows)


def _visit_violations(places: Places, stops: list[int], owed: NDArray[np.bool_]) -> Iterator[str]:
    visits = Counter(stops)
    if repeated := [row for row, count in visits.items() if count > 1]:
        yield f"visited more than once: {_named(places, repeated)}"
    for role, fault in (
        (Role.REQUIRED, "required but not visited"),
        (Role.WATCHED, "watched but not covered"),
    ):
        if len(rows := np.flatnonzero(owed & (places.roles == role))):
            yield f"{fault}: {_named(places, rows)}"


def _stop_violations(places: Places, stops: list[int], padding: bool) -> Iterator[str]:
    coverage = places.coverage
    visited = np.zeros(len(places.ids), dtype=bool)
    visited[[*places.bases, *stops]] = True
    sites, watchers = coverage.pairs_at(visited)
    if (
        places.is_barred is not None
        and (barred := visited & places.is_barred & (places.roles == Role.OPTIONAL)).any()
    ):
        yield f"on a road where no car may stop: {_named(places, np.flatnonzero(barred))}"
    elif not padding:
        needless = visited & (places.roles == Role.OPTIONAL)
        needless[watchers[np.bincount(sites)[sites] == 1]] = False
        if needless.any():
            yield f"padding is off, but no watched site needs: {_named(places, np.flatnonzero(needless))}"


def _count_violations(model: Model, routes: list[Route]) -> Iterator[str]:
    rules, sizes = model.rules, [len(route.stops) for route in routes]
    if rules.vehicles not in (None, len(sizes)):
        yield f"the plan has {counted(len(sizes), 'route')}, but vehicles is {rules.vehicles}"
    if sizes and rules.balance is not None and max(sizes) - min(sizes) > rules.balance:
        yield f"the routes have from {min(sizes)} to {max(sizes)} stops, but balance is {rules.balance}"
    for number, (route, size) in enumerate(zip(routes, sizes, strict=True), start=1):
        if size < rules.min_stops:
            yield f"route {number} has {counted(size, 'stop')}, but min_stops is {rules.min_stops}"
        if is_over(size, route.vehicle.max_stops):
            yield f"route {number} has {counted(size, 'stop')}, but max_stops is {route.vehicle.max_stops}"


def _fleet_violations(model: Model, routes: list[Route]) -> Iterator[str]:
    counts = Counter(route.vehicle for route in routes)
    for vehicle in model.fleet.vehicles:
        if vehicle.quota not in (None, count := counts[vehicle]):
            base = model.places.ids[vehicle.start]
            yield f"base {base!r} has {counted(count, 'route')}, but its vehicles is {vehicle.quota}"


def _leg_violations(model: Model, drives: Sequence[Drive]) -> Iterator[str]:
    ids = model.places.ids
    for number, drive in enumerate(drives, start=1):
        legs, limit = drive.legs, drive.route.vehicle.max_length
        if math.inf in legs.lengths or math.inf in legs.times:
            amounts = zip(pairwise(drive.route.rows), legs.lengths, legs.times, strict=True)
            origin, target = next(leg for leg, length, time in amounts if length + time == math.inf)
            fault = "has no legal drive" if model.travel.on_streets else "uses the missing arc"
            yield f"route {number} {fault} from {ids[origin]!r} to {ids[target]!r}"
        elif is_over(legs.length, limit):
            yield f"route {number} is {legs.length:.10g} long, but max_length is {limit:.10g}"


def _time_violations(model: Model, drives: Sequence[Drive]) -> Iterator[str]:
    def exact(seconds: float) -> str:
        return clock_text(seconds, exact=True)

    for number, drive in enumerate(drives, start=1):
        times, due = drive.times, drive.route.vehicle.due
        if times.back == math.inf:
            continue
        for visit, begins in zip(drive.legs.visits[1:-1], times.begins, strict=True):
            if is_over(begins, visit.closes):
                place, closes = model.places.label(visit.row), exact(visit.closes)
                yield f"route {number} gets to {place} at {exact(begins)}, but it closes at {closes}"
        if due is not None and is_over(times.back, due):
            yield f"route {number} is back at {exact(times.back)}, but the shift ends at {exact(due)}"
