"""The columns that a clock has read: stop times, hours and visits."""

import contextlib
import datetime
import re
from dataclasses import replace
from functools import cache
from typing import Any

from mctp._input.files.grid import is_blank
from mctp._input.tables.dates import is_of_one_day, without_date, without_dates
from mctp._input.tables.headers import column_flag, is_a_guess, words_of
from mctp._input.tables.numerals import has_unit
from mctp._input.tables.on_demand import KnownColumn, OnDemand
from mctp._input.tables.table import Column, Table, cell_text
from mctp._input.tables.terms import Terms
from mctp._model.fields import kinds
from mctp._model.fields.field import Switch
from mctp._model.fields.windows import Given, checked_hours, is_all_day
from mctp._support.errors import InputError, counted, listing, reworded
from mctp._support.messages import shown, warn
from mctp._support.units import DAY, DURATION, HOUR, Moment, has_bare_number, moment

_TIME = r"\d\d?(?:[:h]\d\d(?::\d\d)?|h|(?:[:.]\d\d)? ?[ap]\.?m\.?)"
_CLOCK_TIME = re.compile(rf"\s*{_TIME}\s*", re.IGNORECASE)
_WINDOW = re.compile(r"\d\s*(?:[ap]\.?m\.?|h|s)?\s*(?:[-\u2010-\u2014\u2212]|to)\s*\d", re.IGNORECASE)
_CLOCK_WINDOW = re.compile(rf"\s*{_TIME}\s*(?:[-\u2010-\u2014\u2212]|to)\s*{_TIME}", re.IGNORECASE)
_ENDINGS = {"end", "to", "until", "till", "last", "finish", "deadline", "due", "fim", "fin", "hasta", "até"}
_LEAST_SHARE_OF_TIMES = 0.8
_LONGEST_LIKELY_NIGHT = 18 * HOUR


def time_values(reader: OnDemand, terms: Terms) -> dict[str, list[Any]]:
    """By field."""
    has_clock = Switch.CLOCK in reader.wanted.switches
    reader = replace(reader, table=_without_wrong_guesses(reader, terms, has_clock))
    if not has_clock:
        _warn_of_no_clock(reader)
        return {}
    if not reader.wanted.is_lenient:
        _warn_of_unread_times(reader, terms)
    try:
        reader = replace(reader, table=without_dates(reader.table, reader.roles, reader.source))
    except InputError:
        if not reader.wanted.is_lenient:  # otherwise each column is left out, with a warning
            raise
    cells = _Cells(reader.geographic)
    values = _windows(reader, cells) | _hours(reader, cells)
    if "stop_time" in reader.table.candidates:
        values["stop_time"] = reader.demanded("stop_time", cells.duration)
    if reader.table.has_values("visits"):
        values |= {"visits": reader.demanded("visits"), "apart": reader.demanded("apart", cells.duration)}
    return values


def _without_wrong_guesses(reader: OnDemand, terms: Terms, has_clock: bool) -> Table:
    """A column `open` may say yes or no, and `hours` may count the hours worked."""

    def is_meant(key: str, column: Column) -> bool:
        cells = map(cell_text, column.cells)
        if key == "hours":
            if any(is_all_day(cell) or _WINDOW.search(cell) for cell in cells):
                return True
            if has_clock and not (is_a_guess(column.heading, key, terms) or all(map(is_blank, column.cells))):
                heading = shown(column.heading)
                warn(f"{reader.source}: ignoring {heading}, which holds no window such as 07:00-08:00")
            return False
        if key not in ("opens", "closes", "stop_time") or not is_a_guess(column.heading, key, terms):
            return True
        return any(_is_time(cell) for cell in column.cells)

    kept = {key: [one for one in each if is_meant(key, one)] for key, each in reader.table.candidates.items()}
    return replace(reader.table, candidates={key: columns for key, columns in kept.items() if columns})


def _is_time(cell: Any) -> bool:
    """Or a number that could be one. A bare date is none."""
    if isinstance(cell, bool) or cell_text(cell) in ("", "0", "1"):
        return False
    if isinstance(cell, datetime.datetime):
        return cell.time() != datetime.time()
    with contextlib.suppress(InputError, ValueError, TypeError):
        return bool(
            moment(without_date(cell), "it") if has_unit(cell) else float(str(cell).replace(",", "."))
        )
    return False


def _warn_of_no_clock(reader: OnDemand) -> None:
    def amount(column: KnownColumn, cell: Any) -> object:
        return moment(without_date(cell), "it") if has_unit(cell) else column.numerals.value(cell, "it")

    usable = ["hours"] * ("hours" in reader.table.candidates)
    for key in reversed(("stop_time", "opens", "closes", "visits")):
        with contextlib.suppress(InputError):
            usable[:0] = [key] * any(value is not None for value in reader.read(key, amount))
    if usable:
        warn(
            f"{reader.source}: ignoring the times under {listing(usable)}; "
            f"times count only with {Switch.CLOCK.value}"
        )


def _warn_of_unread_times(reader: OnDemand, terms: Terms) -> None:
    if any(terms.columns.get(key) == [] for key in ("opens", "closes", "hours")):
        return
    taken = {column.heading for columns in reader.table.candidates.values() for column in columns}
    flags = [
        column_flag(key, column.heading)
        for column in reader.table.every_column()
        if column.heading not in taken and not is_blank(column.heading) and (key := _field_for(column))
    ]
    if flags:
        warn(
            f"{reader.source}: ignoring {counted(len(flags), 'column')} of times. If they are the places' "
            f"hours, give {' '.join(flags[:6])}; if not, --column hours= says so"
        )


def _field_for(column: Column) -> str | None:
    """That could read it, if it is full of times."""
    cells = [cell for cell in column.cells if not is_blank(cell)][:200]
    windows = times = 0
    for cell in map(without_date, cells):
        windows += isinstance(cell, str) and bool(_CLOCK_WINDOW.match(cell))
        times += (
            bool(_CLOCK_TIME.fullmatch(cell)) if isinstance(cell, str) else isinstance(cell, datetime.time)
        )
    is_full = windows + times >= max(_LEAST_SHARE_OF_TIMES * len(cells), 1)
    if not (is_full and is_of_one_day(column) and (windows or any(map(_is_time, cells)))):
        return None
    words = "".join(words_of(column.heading)).removesuffix("2")
    is_ending = not _ENDINGS.isdisjoint(words_of(column.heading)) or words.endswith(("end", "endtime"))
    return "hours" if windows else "closes" if is_ending else "opens"


def _windows(reader: OnDemand, cells: "_Cells") -> dict[str, list[Any]]:
    if reader.table.candidates.keys().isdisjoint(("opens", "closes")):
        return {}
    opens, closes = (reader.demanded(key, cells.moment) for key in ("opens", "closes"))
    for row, (first, last) in enumerate(zip(opens, closes, strict=True)):
        if (
            (first is None or not first.seconds)
            and last == Moment(DAY, False)
            and is_all_day(reader.table.column("closes").cells[row])
        ):
            opens[row] = closes[row] = None
    lacking_pm = [
        reader.table.numbers[row]
        for row, (first, last) in enumerate(zip(opens, closes, strict=True))
        if first and last and last.is_daily and _lacks_pm(first.seconds, last.seconds)
    ]
    _warn_of_long_nights(reader, lacking_pm)
    return {"opens": opens, "closes": closes}


def _lacks_pm(opens: float, closes: float) -> bool:
    """As from 9:00 to 5:00."""
    return HOUR <= closes % DAY < opens < 12 * HOUR and (closes - opens) % DAY > _LONGEST_LIKELY_NIGHT


def _warn_of_long_nights(reader: OnDemand, numbers: list[int]) -> None:
    if numbers:
        warn(
            f"{reader.source}: {reader.table.noun} {listing(numbers)}: it is taken to close in the next "
            "morning; for the afternoon, write it like 17:00 or 5:00 PM"
        )


def _hours(reader: OnDemand, cells: "_Cells") -> dict[str, list[Any]]:
    if "hours" not in reader.table.candidates:
        return {}
    known = cache(cells.hours)
    hours = reader.demanded("hours", lambda _, cell: known(cell_text(cell)))
    lacking_pm = {own for own in set(hours) if own and any(daily and _lacks_pm(a, b) for a, b, daily in own)}
    numbers = zip(reader.table.numbers, hours, strict=True)
    _warn_of_long_nights(reader, [number for number, own in numbers if own in lacking_pm])
    return {"hours": hours}


class _Cells:
    def __init__(self, geographic: bool) -> None:
        self._needs_units = geographic

    def hours(self, text: str) -> Given:
        try:
            if self._needs_units and not is_all_day(text) and has_bare_number(text):
                raise InputError(
                    f"hours is {shown(text)}, without a unit; write windows such as '07:00-08:00'"
                )
            return checked_hours(text, "hours")
        except InputError as error:
            raise reworded(error, f"{error}. --column hours= ignores the column") from None

    def duration(self, column: KnownColumn, cell: Any) -> float:
        name, unit = column.field.name, DURATION.unit(column.unit)
        seconds: float = kinds.DURATION.check(column.numerals.amount(cell, name, DURATION, unit or 1.0), name)
        if seconds and not has_unit(cell) and unit is None and (self._needs_units or column.unit):
            is_time = column.field.kind is kinds.MOMENT
            remedy = "a time such as '07:30'" if is_time else f"'10 min', or head the column '{name} (min)'"
            raise InputError(f"{name} is {shown(cell)}, without a unit; write {remedy}")
        return seconds

    def moment(self, column: KnownColumn, cell: Any) -> Any:
        """`24h` is all day, unless it is when a place that opens at some hour closes."""
        if is_all_day(cell) and (column.field.name == "opens" or cell.strip().casefold() != "24h"):
            return None
        if has_unit(cell) or (isinstance(cell, str) and not any(map(str.isdigit, cell))):
            return column.field.checked(cell)
        seconds = self.duration(column, cell)
        return Moment(seconds, DURATION.unit(column.unit) == HOUR and seconds < DAY)
