"""Windows that carry a date, as other tools export them. They count from the problem's date, if any."""

import contextlib
import datetime
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._input.tables.table import Column, Table
from mctp._model.fields.place_fields import PLACE_FIELDS
from mctp._model.fields.windows import is_all_day
from mctp._support import clock
from mctp._support.calendar import Calendar, CalendarError, calendar_in_force
from mctp._support.errors import InputError
from mctp._support.messages import shown, warn
from mctp._support.units import DAY, NO_DATES, moment

_STAMP = re.compile(
    r"(?<![\d:])(\d{4}|\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d?)(?:T|,? +)"
    r"(\d\d?[:h]\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m\b)?|\d\d? ?[ap]m\b)"
    r"(z\b| ?utc\b|\+\d\d:?\d\d|(?<=:\d\d:\d\d)-(?!\d{4}-\d\d?-)\d\d:?\d\d\b(?!:))?",
    re.IGNORECASE,
)
_TIME = re.compile(
    rf"{_STAMP.pattern}|(?<![\w:.])(\d\d?(?:[:h]\d\d(?::\d\d)?|h|(?= ?[ap]m\b))(?: ?[ap]m\b)?)(?![\w:])",
    re.IGNORECASE,
)
_UNTIL = r"(?:[-/\u2010-\u2014\u2212]|\bto\b)"
_AFTER_A_START = re.compile(rf" *(?:{_UNTIL}|and\b)", re.IGNORECASE)
_BEFORE_AN_END = re.compile(rf"(?:{_UNTIL}|\band) *$", re.IGNORECASE)
_FOUR_DIGITS = r"([01]\d|2[0-4])([0-5]\d)(?![\w:.]|[-/]\d\d?[-/])"  # and no year
_DATED_DIGITS = re.compile(rf"(\d([-/.])\d\d?\2\d{{1,4}},? +){_FOUR_DIGITS}(?:( *{_UNTIL} *){_FOUR_DIGITS})?")
_DAYS_LATER = re.compile(r" \(?\+\d(?![\d:h])")
_KEYS = ("opens", "closes", "hours")


class _Stamp(NamedTuple):
    row: int
    date: tuple[int, int, int]  # as written
    seconds: float
    zone: str


def _with_colons(text: str) -> str:
    """After a date, `0700-1500` can only be times."""
    return _DATED_DIGITS.sub(
        lambda at: f"{at[1]}{at[3]}:{at[4]}" + (f"{at[5]}{at[6]}:{at[7]}" if at[5] else ""), text
    )


def without_date(cell: Any) -> Any:
    if isinstance(cell, datetime.datetime):
        return cell.time()
    is_dated = isinstance(cell, str) and _stamps(0, cell)
    return _STAMP.sub(r"\5", _with_colons(cell)).replace("/", "-") if is_dated else cell


@dataclass(frozen=True)
class Dates:
    """Rewrites dated times as seconds from the problem's date or, if it has only a zone, as local ones."""

    calendar: Calendar
    orders: tuple[bool, ...]  # whether the month comes first, for each way in which the table may be meant
    first: datetime.datetime | None = None  # of a roster that dates itself, as the problem has no date
    ignores_zone: bool = False

    @classmethod
    def of(cls, cells: Iterable[Any]) -> "Dates":
        """`02/03/2027` is read in the order that fits every date, or else that meets the problem's."""
        calendar, days = calendar_in_force(), dict[bool, set[int]]()
        written = {stamp.date for cell in cells for stamp in _stamps(0, cell) if stamp.date[0] <= 31}
        for month_first in (False, True):
            with contextlib.suppress(ValueError):
                days[month_first] = {_day_number(date, month_first) for date in written}
        if calendar.date is None:
            spread = {order: max(own, default=0) - min(own, default=0) for order, own in days.items()}
            return cls(calendar, (min(spread, key=spread.__getitem__, default=False),))
        today = calendar.date.toordinal()
        near = [order for order, own in days.items() if own & {today, today + 1}]
        return cls(calendar, tuple(near or days or (False, True)))

    @classmethod
    def of_roster(cls, cells: list[Any], source: object) -> "Dates":
        """Without the problem's date, its times count from its own first day."""
        dates = cls.of(cells)
        zones = {stamp.zone for cell in cells for stamp in _stamps(0, cell)}
        if dates.calendar.date or not zones:
            return dates
        if dates.calendar.timezone is None and len(zones) == 1 and any(zones):
            _warn_of_zone(source, min(zones))
            dates = replace(dates, ignores_zone=True)
        return dates.from_first_day(cells)

    def from_first_day(self, cells: list[Any]) -> "Dates":
        if (first := min(self._moments(cells), default=None)) is None:
            return self
        return replace(self, calendar=self.calendar._replace(date=first.date()), first=first)

    def require_first_day(self, cells: Iterable[Any]) -> None:
        """Of a row. A week's roster would otherwise pass for one day's."""
        if self.first and (own := min(self._moments(cells), default=None)) and (own - self.first).days:
            raise InputError(
                f"the shifts lie on different days, such as {self.first.date()} and {own.date()}; "
                "keep one day's rows, or give the problem a date",
                rule="date",
            )

    def _moments(self, cells: Iterable[Any]) -> Iterator[datetime.datetime]:
        for cell in cells:
            if _stamps(0, cell):
                text = _with_colons(cell[:5000]) if isinstance(cell, str) else cell.isoformat()
                for stamp in _STAMP.finditer(text):
                    yield self._local(self._datetime(stamp, "a time"), "a time")

    def _local(self, at: datetime.datetime, name: str) -> datetime.datetime:
        return at.replace(tzinfo=None) if self.ignores_zone else self.calendar.local(at, name)

    def ends(self, cells: dict[str, Any]) -> dict[str, Any]:
        """A start and an end, by name. One without a date takes the other's."""
        dated = {name: self._local(at, name) for name, cell in cells.items() if (at := self._one(cell, name))}
        for index, (name, cell) in enumerate(cells.items()):
            if len(dated) == 1 and name not in dated and (seconds := _time_of_day(cell)) is not None:
                (other,) = dated.values()
                at = _later(other.replace(hour=0, minute=0, second=0, microsecond=0), seconds)
                dated[name] = _later(at, DAY * (at < other) if index else -DAY * (at > other))
        return cells | {name: self._text(at, name) for name, at in dated.items()}

    def spans(self, cell: Any, name: str) -> Any:
        """Text with windows. A time without a date takes the one before it."""
        if not isinstance(cell, str) or not (first := _STAMP.search(cell := _with_colons(cell), 0, 5000)):
            return cell
        ends = clock.split(cell[first.start(5) :])
        if len(ends) == 2 and (whole := clock.completed(*ends)) != ends:  # as in `2:00-6:00 PM`
            cell = cell[: first.start(5)] + " - ".join(whole)
            first = _STAMP.search(cell) or first
        last = self._datetime(first, name)

        def rewritten(time: re.Match[str]) -> str:
            nonlocal last
            if time[1]:
                last = self._datetime(time, name)
                return self._text(last, name)
            is_end = _BEFORE_AN_END.search(cell, max(time.start() - 20, 0), time.start())
            if not (is_end or _AFTER_A_START.match(cell, time.end())):
                return time[0]  # the length of a break
            at = _later(
                last.replace(hour=0, minute=0, second=0, microsecond=0), moment(time[0], name).seconds
            )
            is_past_midnight = is_end and at < last and not _DAYS_LATER.match(cell, time.end())
            last = at
            return self._text(_later(at, DAY * bool(is_past_midnight)), name)

        return _TIME.sub(rewritten, cell).replace("/", "-")

    def _one(self, cell: Any, name: str) -> datetime.datetime | None:
        if not _stamps(0, cell):
            return None
        if isinstance(cell, datetime.datetime):
            return cell
        with contextlib.suppress(ValueError):
            return datetime.datetime.fromisoformat(cell.strip())
        if stamp := _STAMP.fullmatch(_with_colons(cell).strip()):
            return self._datetime(stamp, name)
        raise InputError(f"{name} must be a time such as '2027-03-01 07:30', not {shown(cell)}", rule="date")

    def _datetime(self, stamp: re.Match[str], name: str) -> datetime.datetime:
        date, offset = (int(stamp[1]), int(stamp[3]), int(stamp[4])), (stamp[6] or "").strip()
        try:
            (day,) = {_day_number(date, month_first) for month_first in self.orders}
            zone = datetime.time.fromisoformat("00:00" + ("Z" if offset.isalpha() else offset)).tzinfo
        except ValueError:
            raise CalendarError(
                f"{name} is {shown(stamp[0])}, whose date is unclear; write it like '2027-03-01 07:30'",
                rule="date",
            ) from None
        return _later(datetime.datetime.fromordinal(day).replace(tzinfo=zone), moment(stamp[5], name).seconds)

    def _text(self, at: datetime.datetime, name: str) -> str:
        if self.calendar.date is None:
            return self.calendar.local(at, name).isoformat(" ")
        return f"{self.calendar.seconds(self._local(at, name), name):.15g}s"


def _later(at: datetime.datetime, seconds: float) -> datetime.datetime:
    try:
        return at + datetime.timedelta(0, seconds)
    except OverflowError:
        raise CalendarError(f"{at} is at the end of the calendar", rule="date") from None


def _time_of_day(cell: Any) -> float | None:
    with contextlib.suppress(InputError):
        seconds, is_daily = moment(cell, "a time")
        return seconds if is_daily and not is_all_day(cell) else None
    return None


def without_dates(table: Table, roles: NDArray[np.int8], source: object) -> Table:
    calendar = calendar_in_force()
    if calendar != Calendar():
        table = _by_the_calendar(table, roles)
    return table if calendar.date else _as_times_of_day(table, source)


def _by_the_calendar(table: Table, roles: NDArray[np.int8]) -> Table:
    columns = {key: table.column(key) for key in _KEYS}
    if not any(any(_stamps_in(column)) for column in columns.values()):
        return table
    dates = Dates.of(cell for column in columns.values() for cell in column.cells)

    def rewritten(row: int) -> dict[str, Any]:
        cells = {
            key: column.cells[row] if roles[row] in PLACE_FIELDS[key].roles else None
            for key, column in columns.items()
        }
        hours = dates.spans(cells.pop("hours"), "hours")
        return dates.ends(cells) | {"hours": hours}

    rows = table.each(range(len(roles)), rewritten, "hours")
    plain = {
        key: [Column(columns[key].heading, [row[key] for row in rows])]
        for key in _KEYS
        if key in table.candidates
    }
    return replace(table, candidates=table.candidates | plain)


def _as_times_of_day(table: Table, source: object) -> Table:
    """Only if all its windows lie within 24 hours, so that no two days could be mistaken for one."""
    columns = {key: table.column(key) for key in _KEYS if key in table.candidates}
    stamps = [stamp for column in columns.values() for stamp in _stamps_in(column)]
    if not stamps:
        return table
    times = _within_a_day(table, stamps)
    if zones := {stamp.zone for stamp in stamps} - {""}:
        _warn_of_zone(source, min(zones))
    cells = {key: list(map(without_date, column.cells)) for key, column in columns.items()}
    by_row: dict[int, list[float]] = {}
    for stamp, time in zip(stamps, times, strict=True):
        by_row.setdefault(stamp.row, []).append(time)
    for row in (row for row, own in by_row.items() if len(own) == 2 and own[1] - own[0] == DAY):
        for own in cells.values():
            own[row] = None  # open throughout
    plain = {key: [Column(columns[key].heading, own)] for key, own in cells.items()}
    return replace(table, candidates=table.candidates | plain)


def _warn_of_zone(source: object, zone: str) -> None:
    warn(f"{source}: its times are taken as written, in the zone {zone}; give the shift in that too")


def require_one_day(table: Table, columns: Iterable[Column]) -> None:
    """Of windows whose dates will be dropped, each apart from the others."""
    if calendar_in_force() == Calendar() and (stamps := [s for each in columns for s in _stamps_in(each)]):
        _within_a_day(table, stamps)


def has_one_date(cells: Iterable[Any]) -> bool:
    return sum(len(_stamps(0, cell)) for cell in cells) == 1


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
    for first, _, middle, last, time, zone in _STAMP.findall(_with_colons(cell[:5000])):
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
        "shift, so keep one day's rows, or write times of day",
        rule="date",
        places=table.ids(other.row),
    )


def _day_number(date: tuple[int, int, int], month_first: bool) -> int:
    first, middle, last = date
    if first > 31:
        return datetime.date(first, middle, last).toordinal()
    month, day = (first, middle) if month_first else (middle, first)
    return datetime.date(last if last > 99 else 2000 + last, month, day).toordinal()
