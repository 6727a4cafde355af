"""Windows that carry a date, as other tools export them. Those of one day are plain times of day."""

import contextlib
import datetime
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from mctp._input.tables.table import Column, Table
from mctp._support.errors import InputError
from mctp._support.messages import shown, warn
from mctp._support.units import DAY, NO_DATES, moment

_STAMP = re.compile(
    r"(?<![\d:])(\d{4}|\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d?)(?:T|,? +)"
    r"(\d\d?[:h]\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m\b)?)"
    r"(z\b| ?utc\b|\+\d\d:?\d\d|(?<=:\d\d:\d\d)-\d\d:?\d\d\b(?!:))?",
    re.IGNORECASE,
)
_KEYS = ("opens", "closes", "hours")


class _Stamp(NamedTuple):
    row: int
    date: tuple[int, int, int]  # as written
    seconds: float
    zone: str


def without_date(cell: Any) -> Any:
    if isinstance(cell, datetime.datetime):
        return cell.time()
    return _STAMP.sub(r"\5", cell).replace("/", "-") if _stamps(0, cell) and isinstance(cell, str) else cell


def without_dates(table: Table, source: object) -> Table:
    """Only if all its windows lie within 24 hours, so that no two days could be mistaken for one."""
    columns = {key: table.column(key) for key in _KEYS if key in table.candidates}
    stamps = [stamp for column in columns.values() for stamp in _stamps_in(column)]
    if not stamps:
        return table
    times = _within_a_day(table, stamps)
    if zones := {stamp.zone for stamp in stamps} - {""}:
        warn(
            f"{source}: its times are taken as written, in the zone {min(zones)}; give the shift in that too"
        )
    cells = {key: list(map(without_date, column.cells)) for key, column in columns.items()}
    by_row: dict[int, list[float]] = {}
    for stamp, time in zip(stamps, times, strict=True):
        by_row.setdefault(stamp.row, []).append(time)
    for row in (row for row, own in by_row.items() if len(own) == 2 and own[1] - own[0] == DAY):
        for own in cells.values():
            own[row] = None  # open throughout
    plain = {key: [Column(columns[key].heading, own)] for key, own in cells.items()}
    return replace(table, candidates=table.candidates | plain)


def is_of_one_day(column: Column) -> bool:
    return len({stamp.date for stamp in _stamps_in(column)}) <= 1


def _stamps_in(column: Column) -> Iterator[_Stamp]:
    return (
        stamp for row, cell in enumerate(column.cells) if cell is not None for stamp in _stamps(row, cell)
    )


def _stamps(row: int, cell: Any) -> list[_Stamp]:
    if isinstance(cell, datetime.datetime) and cell.date() not in NO_DATES:
        cell = cell.isoformat()
    if not isinstance(cell, str) or len(cell) < 12:
        return []
    found = []
    for first, _, middle, last, time, zone in _STAMP.findall(cell[:5000]):
        with contextlib.suppress(InputError):
            seconds = moment(time, "a time").seconds
            found.append(_Stamp(row, (int(first), int(middle), int(last)), seconds, zone.strip().upper()))
    return found


def _within_a_day(table: Table, stamps: list[_Stamp]) -> list[float]:
    """In seconds from any one moment. `02/03/2026` may be either date, so both are tried."""
    first = stamps[0]
    for month_first in (False, True):
        with contextlib.suppress(ValueError):
            times = [_day_number(stamp.date, month_first) * DAY + stamp.seconds for stamp in stamps]
            if max(times) - min(times) <= DAY and len({stamp.zone for stamp in stamps}) == 1:
                return times
    other = next((each for each in stamps if (each.date, each.zone) != (first.date, first.zone)), first)
    if other is first:
        return [stamp.seconds for stamp in stamps]
    dates = " and ".join(shown("-".join(map(str, each.date)) + each.zone) for each in (first, other))
    raise InputError(
        f"{table.where(other.row)}: the windows lie on different days, such as {dates}; a plan is for one "
        "shift, so keep one day's rows, or write times of day"
    )


def _day_number(date: tuple[int, int, int], month_first: bool) -> int:
    first, middle, last = date
    if first > 31:
        return datetime.date(first, middle, last).toordinal()
    month, day = (first, middle) if month_first else (middle, first)
    return datetime.date(last if last > 99 else 2000 + last, month, day).toordinal()
