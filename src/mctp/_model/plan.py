"""The plan: feasible routes, and how they were made."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal

import numpy as np

from mctp._model.drive import Drive
from mctp._model.fleet import Route
from mctp._model.places import Role
from mctp._model.problem import Problem, model_of
from mctp._model.sketch import Sketch
from mctp._model.state import State, fields_of, require_known_version, versioned
from mctp._model.timetable import Timetable
from mctp._support.errors import listing
from mctp._support.types import Id, PathLike
from mctp._support.units import clock_text, duration_text


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Immutable routes that keep every rule of `problem`. `solve` makes them."""

    routes: tuple[tuple[Id, ...], ...]
    """The ids of each route's stops, in order and without the base."""
    bases: tuple[Id, ...] = ()
    """The id of each route's base."""
    cost: float
    """The value of the problem's objective."""
    lengths: tuple[float, ...]
    status: Literal["feasible", "optimal"]
    lower_bound: float | None
    method: str
    seed: int
    threads: int
    iterations: int
    seconds: float = field(compare=False)
    stop_reason: str
    """One of "finished", "iterations", "time_limit", "callback" and, on a plan taken midway, "unfinished"."""
    problem: Problem = field(compare=False, repr=False)

    def __post_init__(self) -> None:
        if not self.bases:
            object.__setattr__(self, "bases", (self.problem.ids[self.problem.base],) * len(self.routes))

    def __getstate__(self) -> State:
        return versioned(**fields_of(self))

    def __setstate__(self, state: State) -> None:
        require_known_version({"version": 1} | state)
        vars(self).update({name: value for name, value in state.items() if name != "version"})
        self.__post_init__()  # version 1 knew no `bases`

    @cached_property
    def _drives(self) -> tuple[Drive, ...]:
        model, sketch = model_of(self.problem), Sketch(self.routes, self.bases)
        return tuple(
            Drive(model, Route(vehicle or model.fleet.vehicles[0], stops))
            for vehicle, stops in zip(sketch.vehicles_in(model), sketch.stops_in(model), strict=True)
        )

    @cached_property
    def _missed_rows(self) -> list[int]:
        if not self.problem.partial:
            return []
        places = model_of(self.problem).places
        rows = np.flatnonzero(places.unserved([row for drive in self._drives for row in drive.route.stops]))
        return list(rows[np.argsort(-places.worths[rows], kind="stable")].tolist())

    @property
    def durations(self) -> tuple[float, ...] | None:
        """Of each route, from the start of the shift to its return. None without a clock."""
        tables = timetables(self)
        return None if tables is None else tuple(times.duration for times in tables)

    @property
    def times(self) -> tuple[tuple[float, ...], ...] | None:
        """When each stop begins, in seconds from the midnight before the shift. None without a clock."""
        tables = timetables(self)
        return None if tables is None else tuple(tuple(times.begins) for times in tables)

    @property
    def missed(self) -> tuple[Id, ...]:
        """The required places and watched sites that it leaves unserved, as only `partial` allows."""
        return tuple(self.problem.ids[row] for row in missed_rows(self))

    @property
    def spread(self) -> int:
        """The most stops of a route less the fewest."""
        sizes = [len(route) for route in self.routes]
        return max(sizes, default=0) - min(sizes, default=0)

    @property
    def covered_by(self) -> Mapping[Id, Id]:
        """For each site that is watched, the nearest visited place that covers it; that may be a base."""
        places = model_of(self.problem).places
        coverage = places.coverage
        visited = places.roles == Role.BASE
        visited[[row for drive in self._drives for row in drive.route.stops]] = True
        indices, stops = coverage.pairs_at(visited)
        sites = coverage.sites[indices]
        if places.coordinates is not None:
            nearest_last = np.lexsort((-places.sight(stops, sites), sites))
            sites, stops = sites[nearest_last], stops[nearest_last]
        pairs = zip(sites.tolist(), stops.tolist(), strict=True)
        return MappingProxyType({places.ids[site]: places.ids[stop] for site, stop in pairs})

    def write(self, path: PathLike) -> None:
        """Save the plan; the extension picks the format."""
        from mctp._output.plan_files import write_plan

        write_plan(self, path)

    def plot(self, ax: Any = None) -> Any:
        """Draw the plan on Matplotlib axes, new ones by default, and return them."""
        from mctp._output.drawing import plot_plan

        return plot_plan(self, ax)

    def __str__(self) -> str:
        def amounts(values: tuple[float, ...]) -> list[str]:
            return [f"{value:,.7g}" for value in (*values, math.fsum(values))]

        sizes = [len(route) for route in self.routes]
        columns = [
            ["route", *map(str, range(1, len(sizes) + 1)), "total"],
            ["stops", *map(str, (*sizes, sum(sizes)))],
            ["length", *amounts(self.lengths)],
        ]
        if (tables := timetables(self)) is not None:
            durations = [times.duration for times in tables]
            columns.append(["duration", *map(duration_text, (*durations, math.fsum(durations)))])
            columns.append(["back", *(clock_text(times.back) for times in tables), ""])
        if len(self.problem.bases) > 1:
            columns.append(["base", *map(str, self.bases), ""])
        rows = list(zip(*columns, strict=True))
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = "\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in rows)
        return f"{table}\nmissed: {listing(missed)}" if (missed := self.missed) else table


def drives_of(plan: Plan) -> tuple[Drive, ...]:
    """They are found once, and kept with the plan."""
    return plan._drives


def with_drives(plan: Plan, drives: Iterable[Drive]) -> Plan:
    """For the maker of a plan, who has them already."""
    vars(plan)["_drives"] = tuple(drives)
    return plan


def missed_rows(plan: Plan) -> list[int]:
    """The highest priority first."""
    return plan._missed_rows


def priority_served(plan: Plan) -> tuple[float, float]:
    """And that of all there is to serve. Neither counts the places that are a must."""
    worths = model_of(plan.problem).places.worths
    return math.fsum(np.delete(worths, missed_rows(plan)).tolist()), math.fsum(worths.tolist())


def timetables(plan: Plan) -> list[Timetable] | None:
    return [drive.times for drive in plan._drives] if model_of(plan.problem).has_clock else None
