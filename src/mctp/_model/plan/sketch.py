"""Routes as a caller or a file gives them: by id, and perhaps for a problem that has since changed."""

import dataclasses
import numbers
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from mctp._model.fields.field import STOPS
from mctp._model.fields.windows import Span
from mctp._model.plan.history import History
from mctp._model.problem.columns import listed
from mctp._model.problem.fleet import Route, Vehicle
from mctp._model.problem.model import Model
from mctp._model.route.drive import Drive
from mctp._model.route.timetable import Stated
from mctp._support.errors import InputError
from mctp._support.types import Id


class Sheet(Protocol):
    """Rows of text. Only a problem can tell which ids they spell, and which of them start or end a route."""

    def sketch_in(self, model: Model, *, may_have_changed: bool) -> "Sketch": ...


@dataclass(frozen=True)
class Sketch:
    routes: Sequence[Sequence[Id]]
    bases: Sequence[Id] | None = None
    times: Sequence[Sequence[float]] | None = None  # when each stop began, as a file states it
    vehicles: Sequence[Id] | None = None
    # With `times`, its timetable.
    departures: Sequence[float] | None = None
    breaks: Sequence[Sequence[float]] | None = None
    durations: Sequence[float] | None = None
    passed: Sequence[Sequence[int]] | None = None
    windows: Sequence[Sequence[Span] | None] | None = None  # as a `Route` has them
    missed: Sequence[Id] = ()
    history: History | None = None  # of a plan that was made in mid-shift
    is_timetable: bool = False  # its times are a part of it. Otherwise they only follow from its routes
    source: object = dataclasses.field(default=None, compare=False)  # the file that states them
    sheet: Sheet | None = None  # it stands for all of the above, until `read_in` is given a problem

    @classmethod
    def of(cls, given: Any, name: str, bases: Any = None, vehicles: Any = None) -> "Sketch":
        """From a plan, the path of its file or its route sheet, what that file holds, or lists of ids."""
        if isinstance(given, str | os.PathLike | Mapping):
            from mctp._formats.plan_reader import read_plan_file

            given = read_plan_file(given, name).sketch
        sketch = getattr(given, "_sketch", given)
        if not isinstance(sketch, Sketch):
            sketch = cls(_id_routes(getattr(given, "routes", given), name))
            bases = getattr(given, "bases", None) if bases is None else bases
        if sketch.sheet and (bases is not None or vehicles is not None):
            raise InputError(f"{name} is a route sheet, which names its own bases and vehicles")
        named = {"bases": bases, "vehicles": vehicles}
        lists = {
            key: [_id(one, key) for one in listed(ids, key)] for key, ids in named.items() if ids is not None
        }
        return dataclasses.replace(sketch, **lists)  # type: ignore[arg-type]

    @classmethod
    def of_routes(cls, model: Model, routes: Sequence[Route]) -> "Sketch":
        ids = model.places.ids
        return cls(
            tuple(tuple(ids[row] for row in route.stops) for route in routes),
            tuple(ids[route.vehicle.start] for route in routes),
            vehicles=tuple(route.vehicle.id for route in routes if route.vehicle.id is not None) or None,
            passed=tuple(tuple(route.passed) for route in routes),
            windows=[route.windows for route in routes],
        )

    def read_in(self, model: Model, *, may_have_changed: bool = False) -> "Sketch":
        """Itself, unless it is a sheet. A row that a changed problem does not know gets only a warning."""
        return self.sheet.sketch_in(model, may_have_changed=may_have_changed) if self.sheet else self

    def stops_in(self, model: Model) -> list[list[int]]:
        """Per route, the rows of those ids that could be stops."""
        row_of, roles = model.places.row_of, model.places.roles
        rows = ([row_of[stop] for stop in route if stop in row_of] for route in self.routes)
        return [[row for row in route if roles.item(row) in STOPS] for route in rows]

    def vehicles_in(self, model: Model) -> list[Vehicle | None]:
        """Per route; None where it names none that the problem has."""
        assert self.sheet is None
        fleet = model.fleet
        if fleet.is_named:
            if self.vehicles is not None and len(self.vehicles) == len(self.routes):
                return list(map(fleet.named, self.vehicles))
            is_whole = self.vehicles is None and len(self.routes) == len(fleet.vehicles)
            return list(fleet.vehicles) if is_whole else [None] * len(self.routes)
        if self.bases is None and len(fleet.vehicles) == 1:
            return [fleet.vehicles[0]] * len(self.routes)
        if self.bases is None or len(self.bases) != len(self.routes):
            return [None] * len(self.routes)
        return [model.fleet.starting_at(model.places.row_of.get(base)) for base in self.bases]

    def _stated(self, index: int, kept: list[int]) -> Stated | None:
        """The timetable of these stops of a route."""
        if self.times is None:
            return None
        departure, duration = (each[index] if each else None for each in (self.departures, self.durations))
        breaks = self.breaks[index] if self.breaks else ()
        return Stated(departure, [self.times[index][k] for k in kept], breaks, duration)

    def drives_in(
        self, model: Model, vehicles: Sequence[Vehicle] | None = None, *, as_stated: bool = False
    ) -> list[Drive]:
        """Without the ids that could not be stops. Times that are no timetable count only on request."""
        is_stated = model.has_clock and (as_stated or self.is_timetable)
        if vehicles is None:
            vehicles = [vehicle or model.fleet.vehicles[0] for vehicle in self.vehicles_in(model)]
        drives = []
        for index, vehicle in enumerate(vehicles):
            rows = [model.places.row_of.get(stop, model.places.base) for stop in self.routes[index]]
            kept = [k for k, row in enumerate(rows) if model.places.roles.item(row) in STOPS]
            passed = self.passed[index] if self.passed else ()
            route = Route(vehicle, rows, passed, self.windows[index] if self.windows else None).keeping(kept)
            drives.append(Drive(model, route, self._stated(index, kept) if is_stated else None))
        is_bare = not any(drive.stated or drive.route.windows for drive in drives)
        return _in_their_slots(model, drives) if is_bare and model.hours.slots else drives


def _in_their_slots(model: Model, drives: list[Drive]) -> list[Drive]:
    """The visits to a place take its slots in the order in which they could first be made."""
    windows = [[(visit.opens, visit.closes) for visit in drive.legs.visits[1:-1]] for drive in drives]
    left = {row: list(slots) for row, slots in model.hours.slots.items()}
    calls = ((at, index, k) for index, drive in enumerate(drives) for k, at in enumerate(drive.times.begins))
    for at, index, k in sorted(calls):
        if slots := left.get(drives[index].route.stops[k]):
            while len(slots) > 1 and slots[0][1] < at:
                del slots[0]
            windows[index][k] = slots.pop(0)
    return [
        Drive(model, drive.route._replace(windows=own)) for drive, own in zip(drives, windows, strict=True)
    ]


def _id_routes(routes: Any, name: str) -> list[list[Id]]:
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
