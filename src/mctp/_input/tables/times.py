"""The columns that a clock has read: stop times, hours and visits."""

import contextlib
import datetime
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

from mctp._input.files.grid import is_blank
from mctp._input.tables.dates import is_of_one_day, require_one_day, without_date, without_dates
from mctp._input.tables.headers import column_flag, is_a_guess, time_unit, words_of
from mctp._input.tables.later_windows import WINDOW_KEYS, Group, joined, window_groups
from mctp._input.tables.numerals import has_unit
from mctp._input.tables.on_demand import KnownColumn, OnDemand
from mctp._input.tables.table import Column, cell_text
from mctp._input.tables.terms import Terms
from mctp._model.fields import kinds
from mctp._model.fields.doubts import doubt_about
from mctp._model.fields.field import Switch
from mctp._model.fields.windows import Given, checked_hours, is_all_day, window_items
from mctp._support import clock
from mctp._support.errors import InputError, counted, listing, reworded
from mctp._support.messages import shown, warn
from mctp._support.units import DAY, DURATION, HOUR, Moment, has_bare_number, moment, span_parts

_WINDOW = re.compile(r"(?:\d|noon|midday|midnight)[a-z. ]{0,7}(?:-|to|until|till) ?(?:\d|noon|mid)")
_HOURS_OF_A_DAY = re.compile(r"\d\d?(?:[:h]\d\d(?::\d\d)?|h)")
_PADDED = re.compile(r"\b0\d{3}\b")
_ENDINGS = {"end", "to", "until", "till", "last", "finish", "deadline", "due", "fim", "fin", "hasta", "até"}
_LEAST_SHARE_OF_TIMES = 0.8


def time_values(reader: OnDemand, terms: Terms) -> dict[str, list[Any]]:
    """By field."""
    has_clock = Switch.CLOCK in reader.wanted.switches
    reader, later = _with_window_groups(reader, terms, has_clock)
    if not has_clock:
        _warn_of_no_clock(reader)
        return {}
    if not reader.wanted.is_lenient:
        _warn_of_unread_times(reader, terms, later)
    cells = _Cells(reader.geographic)
    with clock.reading_digits(reader.geographic):
        values = _all_windows(reader, later, cells) if later else _window_values(reader, cells)
    if "stop_time" in reader.table.candidates:
        values["stop_time"] = reader.demanded("stop_time", cells.duration)
    if reader.table.has_values("visits"):
        values |= {"visits": reader.demanded("visits"), "apart": reader.demanded("apart", cells.duration)}
    return values


def _with_window_groups(reader: OnDemand, terms: Terms, has_clock: bool) -> tuple[OnDemand, list[Group]]:
    """The reader has the first window's columns. The groups are those of the later ones."""
    own = _without_wrong_guesses(reader, reader.table.candidates, terms, has_clock)
    numbered = own.pop("later_windows", [])
    later = []
    for group in [] if _has_no_hours(terms) else window_groups(numbered):
        meant = _without_wrong_guesses(reader, group, Terms(), has_clock=False)
        if meant and own.keys().isdisjoint(WINDOW_KEYS):
            own |= meant
        elif "hours" in meant or {"opens", "closes"} <= meant.keys():  # half a pair may be anything
            later.append(meant)
    return _reading(reader, own), later


def _reading(reader: OnDemand, candidates: Group) -> OnDemand:
    return replace(reader, table=replace(reader.table, candidates=candidates))


def _has_no_hours(terms: Terms) -> bool:
    return any(terms.columns.get(key) == [] for key in WINDOW_KEYS)


def _all_windows(reader: OnDemand, later: list[Group], cells: "_Cells") -> dict[str, list[Any]]:
    others = {key: own for key, own in reader.table.candidates.items() if key not in WINDOW_KEYS}
    readers = [reader, *(_reading(reader, others | group) for group in later)]
    columns = [
        (key, one) for each in readers for key in WINDOW_KEYS for one in each.table.candidates.get(key, ())
    ]
    if not reader.wanted.is_lenient:
        require_one_day(reader.table, (column for _, column in columns))
    all_day = cache(is_all_day)
    always_open = {
        row
        for key, column in columns
        if key != "closes"
        for row, cell in enumerate(column.cells)
        if isinstance(cell, str) and all_day(cell)
    }
    values = joined([_window_values(each, cells) for each in readers], always_open)
    for row, own in enumerate(values["hours"]):
        for opens, closes, _ in own or ():
            if closes < opens:
                raise InputError(
                    f"{reader.table.where(row)}: a window closes at {closes:g}, before it opens at {opens:g}",
                    rule="closes",
                    places=reader.table.ids(row),
                )
    return values


def _window_values(reader: OnDemand, cells: "_Cells") -> dict[str, list[Any]]:
    try:
        reader = replace(reader, table=without_dates(reader.table, reader.roles, reader.source))
    except InputError:
        if not reader.wanted.is_lenient:  # otherwise each column is left out, with a warning
            raise
    return _windows(reader, cells) | _hours(reader, cells)


def _without_wrong_guesses(reader: OnDemand, candidates: Group, terms: Terms, has_clock: bool) -> Group:
    """A column `open` may say yes or no, and `hours` may count the hours worked."""

    def is_meant(key: str, column: Column) -> bool:
        cells = map(cell_text, column.cells)
        if key == "hours":
            if any(is_all_day(cell) or _WINDOW.search(clock.tidy(cell)) for cell in cells):
                return True
            if has_clock and not (is_a_guess(column.heading, key, terms) or all(map(is_blank, column.cells))):
                heading = shown(column.heading)
                warn(f"{reader.source}: ignoring {heading}, which holds no window such as 07:00-08:00")
            return False
        if key not in ("opens", "closes", "stop_time") or not is_a_guess(column.heading, key, terms):
            return True
        return any(_is_time(cell) for cell in column.cells)

    kept = {key: [one for one in each if is_meant(key, one)] for key, each in candidates.items()}
    return {key: columns for key, columns in kept.items() if columns}


def _is_time(cell: Any) -> bool:
    """Or a number that could be one. A bare date is none."""
    if isinstance(cell, bool) or cell_text(cell) in ("", "0", "1"):
        return False
    if isinstance(cell, datetime.datetime):
        return cell.time() != datetime.time()
    if isinstance(cell, str) and clock.time_of_day(clock.tidy(cell)) is not None:
        return True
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


def _warn_of_unread_times(reader: OnDemand, terms: Terms, later: list[Group]) -> None:
    if _has_no_hours(terms):
        return
    groups = (reader.table.candidates, *later)
    taken = {column.heading for group in groups for columns in group.values() for column in columns}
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
        if isinstance(cell, str):
            ends = [
                _is_on_the_clock(part) for item in window_items(cell[:200])[:1] for part in span_parts(item)
            ]
            windows, times = windows + (ends == [True, True]), times + (ends == [True])
        times += isinstance(cell, datetime.time)
    is_full = windows + times >= max(_LEAST_SHARE_OF_TIMES * len(cells), 1)
    if not (is_full and is_of_one_day(column) and (windows or any(map(_is_time, cells)))):
        return None
    words = "".join(words_of(column.heading)).removesuffix("2")
    is_ending = not _ENDINGS.isdisjoint(words_of(column.heading)) or words.endswith(("end", "endtime"))
    return "hours" if windows else "closes" if is_ending else "opens"


def _is_on_the_clock(text: str) -> bool:
    text = clock.tidy(text)
    return clock.time_of_day(text) is not None or bool(_HOURS_OF_A_DAY.fullmatch(text))


def _windows(reader: OnDemand, cells: "_Cells") -> dict[str, list[Any]]:
    if reader.table.candidates.keys().isdisjoint(("opens", "closes")):
        return {}
    reader = _with_whole_ends(reader)
    opens, closes = (reader.demanded(key, _by_distinct_text(cells.moment)) for key in ("opens", "closes"))
    for row, (first, last) in enumerate(zip(opens, closes, strict=True)):
        if (
            (first is None or not first.seconds)
            and last == Moment(DAY, False)
            and is_all_day(reader.table.column("closes").cells[row])
        ):
            opens[row] = closes[row] = None
    typed = [reader.table.column(key).cells for key in ("opens", "closes")]
    known = cache(lambda *ends: doubt_about(kinds.HOURS, [ends]))
    doubts = {
        row: known(typed[0][row], typed[1][row])
        for row, (first, last) in enumerate(zip(opens, closes, strict=True))
        if first
        and last
        and (
            not 0 <= last.seconds - first.seconds <= 12 * HOUR if last.is_daily else _is_padded(typed[0][row])
        )
    }
    _warn_of_doubts(reader, doubts)
    return {"opens": opens, "closes": closes}


def _is_padded(cell: Any) -> bool:
    return isinstance(cell, str) and len(cell) == 4 and cell[0] == "0"


def _by_distinct_text(convert: Callable[[KnownColumn, Any], Any]) -> Callable[[KnownColumn, Any], Any]:
    """For one column."""
    known: dict[str, Any] = {}

    def converted(column: KnownColumn, cell: Any) -> Any:
        if not isinstance(cell, str):
            return convert(column, cell)
        if cell not in known:
            known[cell] = convert(column, cell)
        return known[cell]

    return converted


def _with_whole_ends(reader: OnDemand) -> OnDemand:
    """`2` beside `6 PM` is in the afternoon and, with lat and lon, `700` is 07:00."""
    try:
        columns = {key: reader.table.column(key) for key in ("opens", "closes")}
    except InputError:
        return reader  # reading them says what is wrong
    if any(DURATION.unit(time_unit(column.heading)) for column in columns.values()):
        return reader
    cells = [column.cells for column in columns.values()]
    texts = {cell for own in cells for cell in own if isinstance(cell, str)}
    numbers = {cell for own in cells for cell in own if isinstance(cell, int | float)}
    bare = {
        cell: text for cell in (*texts, *numbers) if (text := cell_text(cell)).isdecimal() and text != "0"
    }
    hours = {cell: text for cell, text in bare.items() if len(text) < 3}
    if hours and any(text[-1:].isalpha() or text.endswith("m.") for text in texts):

        def whole(*ends: Any) -> tuple[Any, ...]:
            is_open = any(_among(end, hours) for end in ends) and not any(map(is_blank, ends))
            return known(*map(cell_text, ends)) if is_open else ends

        known = cache(lambda *ends: span_parts(ends))
        cells = [list(own) for own in zip(*map(whole, *cells), strict=True)]
    if reader.geographic:
        cells = _with_colons(reader, cells, bare)
    changed = {
        key: [Column(column.heading, own)]
        for (key, column), own in zip(columns.items(), cells, strict=True)
        if key in reader.table.candidates
    }
    return _reading(reader, reader.table.candidates | changed)


def _with_colons(reader: OnDemand, cells: list[list[Any]], bare: dict[Any, str]) -> list[list[Any]]:
    """Unless one of the bare numbers is no time of day, which shows that they are amounts."""
    times = {cell: clock.with_colon(text) for cell, text in bare.items()}
    if not times or not all(times.values()):
        return cells
    if all(text[0] != "0" and int(text) % 15 == 0 and int(text) <= 1440 for text in bare.values()):
        row, cell = next((row, c) for own in cells for row, c in enumerate(own) if _among(c, times))
        warn(
            f"{reader.source}: {reader.table.where(row)}: {shown(bare[cell])} is taken as {times[cell]}; "
            "for minutes from midnight, head the columns like 'opens (min)'"
        )
    return [[times[cell] if _among(cell, times) else cell for cell in own] for own in cells]


def _among(cell: Any, times: dict[Any, Any]) -> bool:
    return isinstance(cell, str | int | float) and cell in times


def _warn_of_doubts(reader: OnDemand, doubts: dict[int, str]) -> None:
    """By row. The first speaks for them all."""
    if rows := [row for row, doubt in doubts.items() if doubt]:
        others = listing([reader.table.numbers[row] for row in rows[1:]])
        warn(
            f"{reader.source}: {reader.table.where(rows[0])}: {doubts[rows[0]]}"
            + f". See also {reader.table.noun} {others}" * bool(rows[1:])
        )


def _hours(reader: OnDemand, cells: "_Cells") -> dict[str, list[Any]]:
    if "hours" not in reader.table.candidates:
        return {}
    doubts: dict[str, str] = {}

    @cache
    def known(text: str) -> Given:
        own = cells.hours(text)
        may_be_amounts = not reader.geographic and _PADDED.search(text)
        could_differ = may_be_amounts or any(closes >= DAY and is_daily for _, closes, is_daily in own)
        if could_differ and (doubt := doubt_about(kinds.HOURS, text)):
            doubts[text] = doubt
        return own

    hours = reader.demanded("hours", lambda _, cell: known(cell_text(cell)))
    if doubts:
        texts = map(cell_text, reader.table.column("hours").cells)
        _warn_of_doubts(
            reader, {row: doubts[text] for row, text in enumerate(texts) if text in doubts and hours[row]}
        )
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
