"""A roster's cells of time, in the forms that a vehicle's fields take."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from mctp._input.tables.dates import Dates, has_one_date, without_date
from mctp._input.tables.headers import time_unit
from mctp._input.tables.table import cell_text
from mctp._model.fields import kinds
from mctp._model.fields.doubts import doubt_about
from mctp._model.fields.roster import Car, Roster
from mctp._support import clock
from mctp._support.errors import InputError
from mctp._support.messages import warn
from mctp._support.units import DURATION, Typed, clock_text, span_parts

Cells = list[tuple[str, Any, Any]]  # of a row: each a key, a heading and a cell
_ENDS = ("shift_start", "shift_end")


class RosterTimes:
    """A roster is read before the places, which decide what `1400` is. So it is read in both ways."""

    def __init__(self, cells: Iterable[Any], kind_of: Mapping[str, kinds.Kind], source: object) -> None:
        self._dates, self._kind_of, self._source = Dates.of_roster(list(cells), source), kind_of, source
        self._with_amounts: list[Car | None] = []
        self._doubts: dict[bool, list[str]] = {False: [], True: []}  # by whether digits are times

    def car(self, given: Cells, number: int, car_of: Callable[[Cells], Car]) -> tuple[Car, Cells]:
        """As with lat and lon, and the cells that it comes from."""
        typed, given = given, self._without_dates(_with_whole_ends(given))
        with clock.reading_digits(True):
            on_the_clock = self._with_colons(given)
            car = car_of(on_the_clock)
            self._note_doubts(_with_one_date_dropped(typed) or on_the_clock, number, True)
        with clock.reading_digits(False):
            try:
                self._with_amounts.append(car_of(given))
                self._note_doubts(given, number, False)
            except InputError:
                self._with_amounts.append(None)
        return car, on_the_clock

    def roster(self, cars: tuple[Car, ...], without_unit: str) -> Roster:
        """One row that can only be of times, such as `2300` to `700`, speaks for them all."""
        plain = tuple(car for car in self._with_amounts if car)
        if len(plain) < len(cars) or plain == cars:
            for doubt in self._summary(True):
                warn(doubt)
            return Roster(cars, without_unit)
        with_amounts = Roster(plain, doubts=self._summary(False))
        return Roster(cars, without_unit, self._summary(True), with_amounts)

    def _without_dates(self, given: Cells) -> Cells:
        cells = {key: cell for key, _, cell in given if self._kind_of[key] is kinds.MOMENT}
        spans = (kinds.SHIFT, kinds.BREAKS)
        if self._dates.calendar.date:
            self._dates.require_first_day(
                cell for key, _, cell in given if key in cells or self._kind_of[key] in spans
            )
            cells |= self._dates.ends({key: cells.get(key) for key in _ENDS})
            given = [
                (key, heading, self._dates.spans(cell, key) if self._kind_of[key] in spans else cell)
                for key, heading, cell in given
            ]
        return [
            (key, heading, _in_figures(cells[key]) if self._kind_of[key] is kinds.MOMENT else cell)
            for key, heading, cell in given
        ]

    def _with_colons(self, given: Cells) -> Cells:
        bare = {
            key: clock.with_colon(cell_text(cell))
            for key, heading, cell in given
            if self._kind_of[key] is kinds.MOMENT
            and cell_text(cell).isdecimal()
            and not DURATION.unit(time_unit(heading))
        }
        if bare.get("shift_start", "") is not None and any(
            key == "shift_end" and cell_text(cell) == "0" for key, _, cell in given
        ):
            bare["shift_end"] = "00:00"  # a spreadsheet's 0000
        times = bare if all(bare.values()) else {}
        return [(key, heading, times.get(key, cell)) for key, heading, cell in given]

    def _note_doubts(self, given: Cells, number: int, are_times: bool) -> None:
        cells = {key: cell for key, _, cell in given}
        values = [
            (key, self._kind_of[key], Typed(cell) if isinstance(cell, str) else cell)
            for key, _, cell in given
        ]
        for key, kind, value in (*values, ("shift", kinds.SHIFT, [cells.get(key) for key in _ENDS])):
            if doubt := doubt_about(kind, value):
                self._doubts[are_times].append(f"{self._source}: row {number}: {key} {doubt}")

    def _summary(self, are_times: bool) -> tuple[str, ...]:
        first, rest = self._doubts[are_times][:1], len(self._doubts[are_times]) - 1
        return tuple(doubt + f" (and {rest} more of the kind)" * (rest > 0) for doubt in first)


def _with_one_date_dropped(given: Cells) -> Cells:
    """Of a row with a single date, which leaves the day of its end as open as none does."""
    is_single = has_one_date(cell for _, _, cell in given)
    return [(key, heading, without_date(cell)) for key, heading, cell in given] if is_single else []


def _with_whole_ends(given: Cells) -> Cells:
    """`2` beside `6 PM` is in the afternoon."""
    ends = {key: cell_text(cell) for key, heading, cell in given if key in _ENDS and not time_unit(heading)}
    if sorted(text.isdecimal() for text in ends.values()) != [False, True]:
        return given
    typed = [ends[key] for key in _ENDS]
    whole = zip(_ENDS, typed, span_parts(typed), strict=True)
    changed = {key: part for key, text, part in whole if text.isdecimal() and part != text and len(text) < 3}
    return [(key, heading, changed.get(key, cell)) for key, heading, cell in given]


def _in_figures(cell: Any) -> Any:
    """`noon` has no digits, by which a table knows a time."""
    is_word = isinstance(cell, str) and not any(map(str.isdigit, cell))
    seconds = clock.time_of_day(clock.tidy(cell)) if is_word else None
    return cell if seconds is None else clock_text(seconds)
