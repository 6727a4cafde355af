"""Judging routes against a problem, with none of the core's code."""

import math
import numbers
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from mctp._places import Places, Role
from mctp._problem import Problem, as_problem, model_of
from mctp._rules import LENGTH_TOLERANCE, Rules
from mctp._support.errors import InputError, counted, listing
from mctp._support.types import Id
from mctp._travel import Travel


@dataclass(frozen=True)
class Report:
    """The verdict of `check`. The cost leaves out stops that are unknown or cannot be visited."""

    cost: float
    lengths: tuple[float, ...]
    violations: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations


def check(problem: Problem, routes: Iterable[Iterable[Id]]) -> Report:
    """Measure `routes` (ids without the base, or a `Plan`) and list every rule that they break."""
    model = model_of(as_problem(problem))
    places = model.places
    violations = []
    row_routes = []
    is_watched = (places.roles == Role.WATCHED).tolist()
    for number, route in enumerate(id_routes(routes, "routes"), start=1):
        rows = []
        for stop in route:
            row = places.row_of.get(stop)
            if row is None:
                violations.append(f"route {number} lists {stop!r}, which is not a place of this problem")
            elif row == places.base:
                violations.append(f"route {number} lists the base {stop!r}, which is implied at both ends")
            elif is_watched[row]:
                violations.append(f"route {number} visits {stop!r}, which is a watched site")
            else:
                rows.append(row)
        row_routes.append(rows)
    lengths = tuple(route_length(model.travel, rows) for rows in row_routes)
    stops = [row for rows in row_routes for row in rows]
    violations += _visit_violations(places, stops)
    violations += _cover_violations(places, stops, problem.padding)
    violations += _count_violations(model.rules, [len(rows) for rows in row_routes])
    violations += _length_violations(model.travel, problem.max_length, row_routes, lengths)
    return Report(math.fsum(lengths), lengths, tuple(violations))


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


def route_length(travel: Travel, rows: list[int]) -> float:
    if not rows:
        return 0.0
    base = travel.places.base
    return math.fsum(travel.lengths([base, *rows], [*rows, base]).tolist())


def _named(places: Places, rows: Iterable[int]) -> str:
    return listing(places.ids[row] for row in rows)


def _visit_violations(places: Places, stops: list[int]) -> Iterator[str]:
    visits = Counter(stops)
    if repeated := [row for row, count in visits.items() if count > 1]:
        yield f"visited more than once: {_named(places, repeated)}"
    if missed := [row for row in places.rows(Role.REQUIRED).tolist() if row not in visits]:
        yield f"required but not visited: {_named(places, missed)}"


def _cover_violations(places: Places, stops: list[int], padding: bool) -> Iterator[str]:
    coverage = places.coverage
    visited = np.zeros(len(places.ids), dtype=bool)
    visited[[places.base, *stops]] = True
    active = visited[coverage.pair_place]
    watchers = np.bincount(coverage.pair_site[active], minlength=len(coverage.sites))
    if not watchers.all():
        yield f"watched but not covered: {_named(places, coverage.sites[watchers == 0])}"
    if not padding:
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


def _length_violations(
    travel: Travel, max_length: float | None, routes: list[list[int]], lengths: tuple[float, ...]
) -> Iterator[str]:
    places = travel.places
    for number, (rows, length) in enumerate(zip(routes, lengths, strict=True), start=1):
        if length == math.inf:
            legs = pairwise([places.base, *rows, places.base])
            origin, target = next(leg for leg in legs if travel.lengths(*leg) == math.inf)
            yield f"route {number} uses the missing arc from {places.ids[origin]!r} to {places.ids[target]!r}"
        elif max_length is not None and length > max_length * (1 + LENGTH_TOLERANCE):
            yield f"route {number} is {length:.10g} long, but max_length is {max_length:.10g}"
