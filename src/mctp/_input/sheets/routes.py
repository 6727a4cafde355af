"""From the rows of a sheet to the routes of a problem."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from mctp._input.sheets.order import require_meant_order
from mctp._input.sheets.rows import SheetRow, seconds_of, sheet_rows
from mctp._input.sheets.spelling import Spellings, loosely
from mctp._input.sheets.waits import with_waits
from mctp._model.fields.field import Role
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.fleet import Vehicle
from mctp._model.problem.model import Model
from mctp._support.errors import InputError, nearest_word
from mctp._support.messages import located, shown, warn
from mctp._support.types import Id

_MOST_IDS_COMPARED = 5000


@dataclass(frozen=True)
class RouteSheet:
    path: Path
    rows: list[SheetRow]

    @classmethod
    def read(cls, path: Path) -> "RouteSheet":
        return cls(path, sheet_rows(path))

    def sketch_in(self, model: Model, *, may_have_changed: bool) -> Sketch:
        with located(self.path):
            return _Reading(self, model, may_have_changed).sketch()


class _Call(NamedTuple):
    place: Id
    hint: float | None  # when it began, as the sheet has it
    is_passed: bool


class _Reading:
    def __init__(self, sheet: RouteSheet, model: Model, may_have_changed: bool) -> None:
        self._sheet, self._model, self._may_have_changed = sheet, model, may_have_changed
        self._places, self._fleet = model.places, model.fleet
        self._place_ids = Spellings(model.places.ids, model.places)
        self._names = [car.id for car in model.fleet.vehicles if car.id is not None]
        self._vehicle_ids = Spellings(self._names)
        self._terminals = {*model.fleet.terminals, *model.places.bases}
        self._unknown: list[InputError] = []

    def sketch(self) -> Sketch:
        self._refuse_other_shift()
        groups = self._rows_by_route()
        require_meant_order(list(groups.values()))
        names, bases, routes = list[Id](), list[Id](), list[list[_Call]]()
        for name, rows in groups.items():
            vehicle = self._fleet.named(name) if self._fleet.is_named else self._vehicle_at_base(rows)
            # A car that has lost all its stops stays at home, unless it is out already.
            if (calls := list(self._calls(rows, vehicle))) or (vehicle and vehicle.stops_made):
                names.append(name)
                bases.append(self._places.ids[vehicle.start if vehicle else self._places.base])
                routes.append(calls)
        if self._unknown:
            more = len(self._unknown) - 1
            warn(f"{self._sheet.path}: {self._unknown[0]}" + f" (and {more:,} more like it)" * bool(more))
        sketch = Sketch(
            [[call.place for call in calls] for calls in routes],
            bases,
            vehicles=names if self._fleet.is_named else None,
            passed=[[k for k, call in enumerate(calls) if call.is_passed] for calls in routes],
            source=self._sheet.path,
        )
        return with_waits(self._model, sketch, [[call.hint for call in calls] for calls in routes])

    def _note_unknown(self, fault: InputError) -> None:
        if not self._may_have_changed:
            raise fault
        self._unknown.append(fault)

    def _refuse_other_shift(self) -> None:
        """A sheet from mid-shift does not say what was done before, so it fits only what was left then."""
        rows = self._sheet.rows
        if not (rows and any("change" in row.cells for row in rows)):
            return
        starts = [row for row in rows if row.amount("stop") == 0]
        if not (self._fleet.is_named and starts and all(map(self._is_a_departure, starts))):
            raise InputError(
                "this sheet was made in mid-shift, and does not hold what was done before; read it with the "
                "problem that was left then (the new plan's problem, or the file of replan --save-problem), "
                "or give the plan's .json file"
            )

    def _is_a_departure(self, row: SheetRow) -> bool:
        start, leaves = self._row_of(row), seconds_of(row.text("leaves"))
        return any(
            leaves is None or abs(leaves - car.leaves) < 60 or (car.is_flexible and leaves > car.leaves)
            for car in self._fleet.vehicles
            if car.start == start
        )

    def _rows_by_route(self) -> dict[Id, list[SheetRow]]:
        groups: dict[Id, list[SheetRow]] = {}
        for row in self._sheet.rows:
            route = row.text("route")
            if loosely(route) == "missed" and not (row.text("stop") and self._vehicle_ids.has(route)):
                continue
            if not row.text("id"):
                raise row.fault("it has no id; give the id of a place, or delete the row")
            if not route:
                raise row.fault(f"{shown(row.text('id'))} has no route; give it one, or delete the row")
            groups.setdefault(self._route_name(row), []).append(row)
        if not self._fleet.is_named:
            return dict(sorted(groups.items(), key=lambda pair: pair[0] if isinstance(pair[0], int) else 0))
        position = {name: index for index, name in enumerate(self._names)}
        return dict(sorted(groups.items(), key=lambda pair: position.get(pair[0], len(position))))

    def _route_name(self, row: SheetRow) -> Id:
        text, number = row.text("route"), row.amount("route")
        if not self._fleet.is_named:
            if number is not None and number.is_integer():
                return int(number)
            self._note_unknown(row.fault(f"the route is {shown(text)}, but without a fleet it is a number"))
        elif (index := self._vehicle_ids.index_of(text, row)) is not None:
            return self._names[index]
        else:
            guess = nearest_word(text, self._names, repr)
            self._note_unknown(row.fault(f"the fleet has no vehicle {shown(text)}{guess}", vehicles=[text]))
        return text

    def _row_of(self, row: SheetRow) -> int | None:
        """Among the places."""
        return self._place_ids.index_of(row.text("id"), row, is_described=True)

    def _vehicle_at_base(self, rows: Sequence[SheetRow]) -> Vehicle:
        if len(self._fleet.vehicles) == 1:
            return self._fleet.vehicles[0]
        starts_first = sorted(rows, key=lambda row: row.amount("stop") != 0)
        named = (self._place_ids.index_of(row.text("base"), row) for row in rows)
        for place in (*map(self._row_of, starts_first), *named):
            if vehicle := self._fleet.starting_at(place):
                return vehicle
        route = rows[0].text("route")
        self._note_unknown(rows[0].fault(f"route {route} has no base; add a row with its id above this one"))
        return self._fleet.vehicles[0]

    def _calls(self, rows: Sequence[SheetRow], vehicle: Vehicle | None) -> Iterator[_Call]:
        places = [self._row_of(row) for row in rows]
        ends = self._ends(rows, places, vehicle)
        for k, (row, place) in enumerate(zip(rows, places, strict=True)):
            passed = list(self._passed(row))
            yield from passed
            if k in ends:
                continue
            call = _Call(self._stop_id(place, row.text("id"), row), seconds_of(row.text("begins")), False)
            # A route that may end anywhere, and ends in passing, has a last row for that place.
            if not (vehicle and vehicle.end is None and passed and passed[-1][:2] == call[:2]):
                yield call

    def _ends(self, rows: Sequence[SheetRow], places: list[int | None], vehicle: Vehicle | None) -> set[int]:
        """The positions of its start and its end. A row that was given this vehicle may lie outside them."""
        at_base = [
            k
            for k, place in enumerate(places)
            if place in self._places.bases or (place is None and self._was_a_base(rows[k]))
        ]
        starts = [k for k, row in enumerate(rows) if row.amount("stop") == 0]
        starts = [k for k in starts if places[k] in self._terminals or k in at_base]
        if not starts and vehicle and vehicle.start in places:
            starts = [places.index(vehicle.start)]
        returns = [k for k in at_base if k not in starts]
        if len(returns) > max(len(starts), 1) + (not starts):
            row = rows[returns[0 if starts else 1]]
            raise row.fault(f"{shown(row.text('id'))} is a base, where a route can only start or end")
        if returns or vehicle is None:
            return {*starts, *returns}
        own = [k for k, place in enumerate(places) if place == vehicle.end and k not in starts]
        if vehicle.end is not None and own:
            return {*starts, own[-1]}
        # The whole route may have been that of another vehicle.
        start = places[starts[0]] if starts else vehicle.start
        others = (car for car in self._fleet.vehicles if car.end is not None)
        is_foreign = vehicle.end is not None or start != vehicle.start
        if is_foreign and any((car.start, car.end) == (start, places[-1]) for car in others):
            return {*starts, len(rows) - 1}
        return set(starts)

    def _was_a_base(self, row: SheetRow) -> bool:
        return self._may_have_changed and row.text("role") == "base"

    def _passed(self, row: SheetRow) -> Iterator[_Call]:
        parts, times = row.text("passed_ids").split("|"), iter(row.text("passed_at").split("|"))
        while any(map(str.strip, parts)):
            # An id may itself hold a bar.
            count = next((n for n in range(1, len(parts) + 1) if self._place_ids.has("|".join(parts[:n]))), 1)
            text, parts = "|".join(parts[:count]).strip(), parts[count:]
            place = self._stop_id(self._place_ids.index_of(text, row), text, row)
            yield _Call(place, seconds_of(next(times, "")), True)

    def _stop_id(self, place: int | None, text: str, row: SheetRow) -> Id:
        ids = self._places.ids
        if place is None:
            guess = nearest_word(text, [ids[at] for at in self._places.visitable[:_MOST_IDS_COMPARED]], repr)
            self._note_unknown(row.fault(f"no place has the id {shown(text)}{guess}", places=[text]))
            return text
        if self._places.roles[place] == Role.WATCHED:
            fault = f"{shown(text)} is a watched site, to which no car drives; give a place that sees it"
            self._note_unknown(row.fault(fault, places=[ids[place]]))
        return ids[place]
