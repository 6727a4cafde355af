"""Judging routes against a problem, with none of the core's code."""

import math
import numbers
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._columns import listed
from mctp._legs import Legs, legs_of
from mctp._model import Model
from mctp._places import Places, Role
from mctp._problem import Problem, as_problem, model_of
from mctp._rules import Rules, is_over
from mctp._support.errors import InputError, counted, listing
from mctp._support.types import Id
from mctp._support.units import clock_text
from mctp._timetable import Timetable, timetable

_Trip = tuple[int, list[int]]  # the rows of a base and of its route's stops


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
    places, stops_by_route = model.places, id_routes(routes, "routes")
    violations: list[str] = []
    homes = _homes(places, base_ids(routes, bases, places), len(stops_by_route), violations)
    row_routes = [
        _rows(places, number, route, violations) for number, route in enumerate(stops_by_route, start=1)
    ]
    trips = list(zip(homes, row_routes, strict=True))
    legs = [legs_of(model, *trip) for trip in trips]
    lengths = tuple(each.length for each in legs)
    timetables = (
        [timetable(model, *trip, each) for trip, each in zip(trips, legs, strict=True)]
        if model.has_clock
        else []
    )
    stops = [row for rows in row_routes for row in rows]
    owed = places.unserved(stops) & ~places.may_be_missed(problem.partial)
    violations += _visit_violations(places, stops, owed)
    violations += _stop_violations(places, stops, problem.padding)
    violations += _count_violations(model.rules, [len(rows) for rows in row_routes])
    violations += _fleet_violations(places, homes)
    violations += _leg_violations(model, trips, legs)
    violations += _time_violations(model, trips, timetables)
    measures = [times.duration for times in timetables] if model.measures_time else lengths
    cost = max(measures, default=0.0) if model.rules.objective == "longest" else math.fsum(measures)
    return Report(cost, lengths, tuple(violations))


def base_ids(routes: Any, bases: Any, places: Places) -> list[Id] | None:
    """The bases that a caller gave or, where there is a choice of them, those of the caller's plan."""
    if bases is None and len(places.bases) > 1:
        bases = getattr(routes, "bases", None)
    if bases is None:
        return None
    return [_id(base, "bases") for base in listed(bases, "bases")]


def _homes(places: Places, bases: list[Id] | None, count: int, violations: list[str]) -> list[int]:
    if bases is None:
        if len(places.bases) > 1 and count:
            raise InputError(f"this problem has {len(places.bases)} bases, so bases must name each route's")
        return [places.base] * count
    if len(bases) != count:
        raise InputError(f"bases has {counted(len(bases), 'id')} for {counted(count, 'route')}")
    homes = [places.row_of.get(base, -1) for base in bases]
    for index, home in enumerate(homes):
        if home not in places.bases:
            violations.append(f"route {index + 1} starts at {bases[index]!r}, which is not a base")
            homes[index] = places.base
    return homes


def _rows(places: Places, number: int, route: list[Id], violations: list[str]) -> list[int]:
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


def id_routes(routes: Any, name: str) -> list[list[Id]]:
    """A caller's routes, or those of a plan, as lists of ids."""
    routes = getattr(routes, "routes", routes)
    try:
        if not isinstance(routes, str | bytes):
            given = list(routes)
            if not any(isinstance(route, str | bytes) for route in given):
                return [[_id(stop, name) for stop in route] for route in given]
    except (TypeError, OverflowError):
        pass
    raise InputError(f"{name} must be a plan, or a list of routes that are each a list of ids")


def _id(stop: Any, name: str) -> Id:
    if isinstance(stop, str):
        return str(stop)
    if isinstance(stop, int | numbers.Integral) and not isinstance(stop, bool):
        return int(stop)
    raise InputError(f"{name} lists {stop!r}, but an id is text or a whole number")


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
    active = visited[coverage.pair_place]
    watchers = np.bincount(coverage.pair_site[active], minlength=len(coverage.sites))
    if (
        places.is_barred is not None
        and (barred := visited & places.is_barred & (places.roles == Role.OPTIONAL)).any()
    ):
        yield f"on a road where no car may stop: {_named(places, np.flatnonzero(barred))}"
    elif not padding:
        needless = visited & (places.roles == Role.OPTIONAL)
        needless[coverage.pair_place[active & (watchers[coverage.pair_site] == 1)]] = False
        if needless.any():
            yield f"padding is off, but no watched site needs: {_named(places, np.flatnonzero(needless))}"


def _count_violations(rules: Rules, sizes: list[int]) -> Iterator[str]:
    if rules.vehicles not in (None, len(sizes)):
        yield f"the plan has {counted(len(sizes), 'route')}, but vehicles is {rules.vehicles}"
    if sizes and rules.balance is not None and max(sizes) - min(sizes) > rules.balance:
        yield f"the routes have from {min(sizes)} to {max(sizes)} stops, but balance is {rules.balance}"
    for number, size in enumerate(sizes, start=1):
        if size < rules.min_stops:
            yield f"route {number} has {counted(size, 'stop')}, but min_stops is {rules.min_stops}"
        if rules.max_stops is not None and size > rules.max_stops:
            yield f"route {number} has {counted(size, 'stop')}, but max_stops is {rules.max_stops}"


def _fleet_violations(places: Places, homes: list[int]) -> Iterator[str]:
    if places.fleets is not None:
        for base in places.bases:
            if (count := homes.count(base)) != (fleet := int(places.fleets[base])):
                yield f"base {places.ids[base]!r} has {counted(count, 'route')}, but its vehicles is {fleet}"


def _leg_violations(model: Model, trips: list[_Trip], legs: list[Legs]) -> Iterator[str]:
    limit, ids = model.rules.max_length, model.places.ids
    for number, ((base, rows), each) in enumerate(zip(trips, legs, strict=True), start=1):
        if math.inf in each.lengths or math.inf in each.times:
            amounts = zip(pairwise([base, *rows, base]), each.lengths, each.times, strict=True)
            origin, target = next(leg for leg, length, time in amounts if length + time == math.inf)
            fault = "has no legal drive" if model.travel.on_streets else "uses the missing arc"
            yield f"route {number} {fault} from {ids[origin]!r} to {ids[target]!r}"
        elif is_over(each.length, limit):
            yield f"route {number} is {each.length:.10g} long, but max_length is {limit:.10g}"


def _time_violations(model: Model, trips: list[_Trip], timetables: list[Timetable]) -> Iterator[str]:
    def exact(seconds: float) -> str:
        return clock_text(seconds, exact=True)

    for number, (trip, times) in enumerate(zip(trips, timetables, strict=False), start=1):
        if times.back == math.inf:
            continue
        for row, begins in zip(trip[1], times.begins, strict=True):
            if is_over(begins, closes := model.hours.closes.item(row)):
                place = model.places.label(row)
                yield f"route {number} gets to {place} at {exact(begins)}, but it closes at {exact(closes)}"
        if (end := model.rules.end) is not None and is_over(times.back, end):
            yield f"route {number} is back at {exact(times.back)}, but the shift ends at {exact(end)}"
