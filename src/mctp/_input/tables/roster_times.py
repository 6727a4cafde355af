"""A roster's cells of time, in the forms that a vehicle's fields take."""

from collections.abc import Callable, Iterable, Mapping

from mctp._input.tables.dates import Dates, has_one_date, without_date
from mctp._input.tables.fleet_cells import Cell, kind_of, time_pairs, without_shift_name
from mctp._input.tables.headers import time_unit
from mctp._input.tables.table import cell_text
from mctp._model.fields import kinds
from mctp._model.fields.doubts import doubt_about
from mctp._model.fields.roster import Car, Roster
from mctp._support import clock
from mctp._support.errors import InputError
from mctp._support.units import DURATION, Typed, span_parts

Cells = list[Cell]  # of a row
_TIMES = (kinds.MOMENT, kinds.SHIFT, kinds.BREAKS)


class RosterTimes:
    """A roster is read before the places, which decide what `1400` is. So it is read in both ways."""

    def __init__(self, rows: Iterable[Cells], source: object) -> None:
        cells = [cell.value for row in rows for cell in row if kind_of(cell.key) in _TIMES]
        self._dates, self._source = Dates.of_roster(cells, source), source
        self._with_amounts: list[Car | None] = []
        self._doubts: dict[bool, list[str]] = {False: [], True: []}  # by whether digits are times

    def car(self, typed: Cells, label: str, car_of: Callable[[Cells], Car]) -> tuple[Car, Cells]:
        """As with lat and lon, and the cells that it comes from."""
        given = self._without_dates(_with_whole_ends(typed))
        with clock.reading_digits(True):
            given = without_shift_name(given)
            on_the_clock = _with_colons(given)
            car = car_of(on_the_clock)
            self._note_doubts(without_shift_name(_with_one_date_dropped(typed)) or on_the_clock, label, True)
        with clock.reading_digits(False):
            try:
                self._with_amounts.append(car_of(given))
                self._note_doubts(given, label, False)
            except InputError:
                self._with_amounts.append(None)
        return car, on_the_clock

    def completed(self, roster: Roster) -> Roster:
        """With its doubts, and its reading for x and y.

        One row that can only be of times, such as `2300` to `700`, speaks for them all.
        """
        plain = tuple(car for car in self._with_amounts if car)
        differs = len(plain) == len(roster.cars) and plain != roster.cars
        with_amounts = roster._replace(cars=plain, doubts=self._summary(False)) if differs else None
        return roster._replace(doubts=self._summary(True), with_amounts=with_amounts)

    def _without_dates(self, given: Cells) -> Cells:
        if not self._dates.calendar.date:
            return given
        cells = {key: cell for key, _, cell in given if kind_of(key) in _TIMES}
        self._dates.require_first_day(cells.values())
        for pair in time_pairs(given):
            cells |= self._dates.ends({key: cells.get(key) for key in pair})
        return [
            Cell(
                key,
                heading,
                self._dates.spans(cell, key) if key in ("shift", "breaks") else cells.get(key, cell),
            )
            for key, heading, cell in given
        ]

    def _note_doubts(self, given: Cells, label: str, are_times: bool) -> None:
        cells = {key: cell for key, _, cell in given}
        values = [
            (key, kind_of(key), Typed(cell) if isinstance(cell, str) else cell) for key, _, cell in given
        ]
        for pair in time_pairs(given):
            name = "shift" if pair[0] == "shift_start" else "break"
            values.append((name, kinds.SHIFT, [cells.get(key) for key in pair]))
        for key, kind, value in values:
            if doubt := doubt_about(kind, value):
                self._doubts[are_times].append(f"{self._source}: {label}: {key} {doubt}")

    def _summary(self, are_times: bool) -> tuple[str, ...]:
        first, rest = self._doubts[are_times][:1], len(self._doubts[are_times]) - 1
        return tuple(doubt + f" (and {rest} more of the kind)" * (rest > 0) for doubt in first)


def _with_colons(given: Cells) -> Cells:
    digits = {
        key: cell_text(cell)
        for key, heading, cell in given
        if kind_of(key) is kinds.MOMENT
        and cell_text(cell).isdecimal()
        and not DURATION.unit(time_unit(heading))
    }
    times = {key: clock.with_colon(text) for key, text in digits.items()}
    for start, end in time_pairs(given):
        if digits.get(end) == "0" and times.get(start, "") is not None:
            times[end] = "00:00"  # a spreadsheet's 0000
    return _replaced(given, times) if all(times.values()) else given


def _with_one_date_dropped(given: Cells) -> Cells:
    """Of a row with a single date, which leaves the day of its end as open as none does."""
    is_single = has_one_date(cell.value for cell in given)
    return [cell._replace(value=without_date(cell.value)) for cell in given] if is_single else []


def _with_whole_ends(given: Cells) -> Cells:
    """`2` beside `6 PM` is in the afternoon."""
    texts = {key: cell_text(cell) for key, heading, cell in given if not time_unit(heading)}
    changed: dict[str, str] = {}
    for pair in time_pairs(given):
        typed = [texts[key] for key in pair if key in texts]
        if sorted(map(str.isdecimal, typed)) == [False, True]:
            whole = zip(pair, typed, span_parts(typed), strict=True)
            changed |= {
                key: part for key, text, part in whole if text.isdecimal() and part != text and len(text) < 3
            }
    return _replaced(given, changed)


def _replaced(given: Cells, values: Mapping[str, object]) -> Cells:
    return [cell._replace(value=values.get(cell.key, cell.value)) for cell in given]
