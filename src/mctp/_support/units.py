"""Amounts that may be typed with a unit. Numbers are metres, seconds and metres per second."""

import contextlib
import datetime
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mctp._support import clock
from mctp._support.arguments import finite_amount, json_number
from mctp._support.calendar import CalendarError, calendar_in_force
from mctp._support.clock import tidy
from mctp._support.errors import InputError

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0
METRES_PER_MILE, METRES_PER_FOOT = 1609.344, 0.3048
KILOMETRES_PER_HOUR = 1000 / HOUR
LONGEST_TIME = 1e100  # so that sums of times stay finite

_NUMBER = r"(\d[\d.,' ]*?(?:e[+-]?\d+)?|[.,]\d+)"
_WITH_UNIT = re.compile(rf"{_NUMBER} ?([^\W\d_][^\d]*)")
_HOURS_AND_MINUTES = re.compile(
    r"(\d{1,4}) ?(?::|h|hr|hrs|hours?) ?([0-5]\d)(?::([0-5]\d(?:\.\d+)?)| ?m(?:in|ins)?)?"
)
_PARTS = re.compile(
    r"(?:(\d{1,4}) ?h(?:rs?|ours?)? ?)?(?:(\d{1,4}) ?m(?:ins?|inutes?)? ?)?(?:(\d{1,5}) ?s(?:ecs?)?)?"
)
_BARE_NUMBER = re.compile(r"(?<![\w:.+])(\d+(?:\.\d+)?)(?![\w:.]| (?!to\b|and\b|between\b|from\b|at\b)[a-z])")
_END = r"\d[\d:.]*(?: ?(?:[ap]\.? ?m\b\.?|[ap]|h(?:\d\d|rs?|ours)?|noon|midnight))?|noon|midday|midnight"
_SPAN_IN_TEXT = re.compile(rf"(?<![\w:.+])({_END}) ?(?:-|to|and|until|till) ?({_END})(?![\w:])")
_DIGITS_AFTER_AT = re.compile(r"(?:\bat|@) ?(?:[01]\d|2[0-3])[0-5]\d\b")
_NEXT_DAY = re.compile(r"(.+) \(?\+(\d)\)?")
# Between the items of a list, where ` +1` is the next day.
PLUS = r"\+(?!(?<= \+)\d *(?:$|[-,;]))"
# Spreadsheets and pandas put a bare time of day on one of these dates.
NO_DATES = (datetime.date(1899, 12, 30), datetime.date(1899, 12, 31), datetime.date(1900, 1, 1))


class Bare(float):
    """A duration or a speed that was typed without a unit, which only some problems can take."""


class Typed(str):
    """A span from a flag or a cell, in which a bare number may be an amount."""


@dataclass(frozen=True)
class Quantity:
    noun: str
    example: str
    units: dict[str, float]  # by their spellings

    def of(self, value: object, name: str, number: Callable[[str], float] | None = None) -> float:
        """From a number, or text with a unit. `number` reads the digits in a file's own way."""
        if self is DURATION and (seconds := _seconds_of(value, name)) is not None:
            return finite_amount(seconds, name)
        if not isinstance(value, str):
            return finite_amount(value, name)
        typed = _WITH_UNIT.fullmatch(tidy(value))
        if typed and (unit := self.unit(typed[2])):
            amount = number(typed[1]) if number else _typed_number(typed[1])
            if amount is not None and amount * unit < math.inf:
                return amount * unit
        raise InputError(
            f"{name} must be a number, or {self.noun} with a unit such as {self.example}; not {value!r:.80}"
        )

    def unit(self, word: str) -> float | None:
        return self._sizes.get(tidy(word).replace(" per ", "/").replace(" ", "").rstrip("."))

    @cached_property
    def _sizes(self) -> dict[str, float]:
        return {word: size for words, size in self.units.items() for word in words.split()}


LENGTH = Quantity(
    "a length",
    "'150 m', '12 km' or '2 mi'",
    {
        "m metre metres meter meters": 1.0,
        "km kilometre kilometres kilometer kilometers": 1000.0,
        "mi mile miles": METRES_PER_MILE,
        "yd yard yards": 0.9144,
        "ft foot feet": METRES_PER_FOOT,
    },
)
DURATION = Quantity(
    "a duration",
    "'10 min', '90 s' or '1h30'",
    {
        "ms": 0.001,
        "s sec secs second seconds": 1.0,
        "m min mins minute minutes": MINUTE,
        "h hr hrs hour hours": HOUR,
    },
)
SPEED = Quantity(
    "a speed",
    "'30 km/h' or '20 mph'",
    {"m/s": 1.0, "km/h km/hr km/hour kmh kph kmph": KILOMETRES_PER_HOUR, "mph mi/h": METRES_PER_MILE / HOUR},
)


def checked_time(seconds: float, name: str) -> float:
    if seconds > LONGEST_TIME:
        raise InputError(f"{name} must be at most {LONGEST_TIME:g} s, not {seconds:g}")
    return seconds


class Moment(NamedTuple):
    seconds: float  # from midnight
    is_daily: bool  # a time of day, which the shift may put on the next day


def moment(value: object, name: str) -> Moment:
    """From seconds, or a time such as `7:30`, `7:30 AM`, `noon`, `0730`, `01:15 +1` or a spreadsheet's."""
    if isinstance(value, np.datetime64) or (isinstance(value, str) and clock.DATED.match(value)):
        with contextlib.suppress(ValueError):
            value = datetime.datetime.fromisoformat(str(value).strip())
    if isinstance(value, datetime.datetime):
        if value.date() not in NO_DATES:
            return Moment(calendar_in_force().seconds(value, name), False)
        value = value.timetz()
    if isinstance(value, str):
        text = tidy(value)
        if later := _NEXT_DAY.fullmatch(text):
            return Moment(moment(later[1], name).seconds + int(later[2]) * DAY, False)
        if (of_day := clock.time_of_day(text)) is not None:
            return Moment(float(of_day), of_day < DAY)
        if text.isdecimal() and (clock.geographic_in_force() or (len(text) == 4 and text[0] == "0")):
            value = clock.with_colon(text) or value
    if (seconds := _seconds_of(value, name)) is not None:
        is_amount = isinstance(value, str) and not re.match(r"\d+ ?[:h]", tidy(value))  # such as `90 s`
        return Moment(finite_amount(seconds, name), seconds < DAY and not is_amount)
    if isinstance(value, str):
        try:
            return Moment(DURATION.of(value, name), False)
        except InputError:
            raise InputError(
                f"{name} must be a time such as '07:30' or '7:30 AM', not {value!r:.80}"
            ) from None
    return Moment(finite_amount(value, name), False)


def span_parts(value: Any, *, may_be_amounts: bool = True) -> tuple[Any, ...]:
    """The start and the end of `2-6 PM` or a pair, each whole in itself; or the one part of `8h`."""
    parts = clock.split(value) if isinstance(value, str) else value
    parts = parts.tolist() if isinstance(parts, np.ndarray) and parts.dtype.kind not in "mM" else parts
    parts = tuple(parts) if isinstance(parts, list | tuple) or getattr(parts, "ndim", 0) == 1 else (parts,)
    if len(parts) == 2 and all(isinstance(part, str) and not clock.DATED.match(part) for part in parts):
        return clock.completed(
            *map(tidy, parts), may_be_amounts=may_be_amounts, apart=not isinstance(value, str)
        )
    return parts


def span(value: object, name: str) -> tuple[float, float | None]:
    """A start and an end from `22:00-06:00`, a pair, or a duration that starts at 0. The end may be open."""
    parts = span_parts(value, may_be_amounts=isinstance(value, Typed))
    parts = tuple(map(bare_if_number, parts)) if isinstance(value, Typed) else parts
    try:
        if len(parts) == 1 and not isinstance(value, list | tuple | np.ndarray):
            return 0.0, DURATION.of(parts[0], name)
        if len(parts) != 2:
            raise InputError
        start, end = moment(parts[0], name), None if parts[1] is None else moment(parts[1], name)
    except CalendarError:
        raise
    except InputError:
        raise InputError(
            f"{name} must be like '06:00-14:00', '8h' or (start, end); not {value!r:.80}"
        ) from None
    if end is None:
        return start.seconds, None
    last = end.seconds + DAY * (end.is_daily and end.seconds <= start.seconds)
    if last < start.seconds:
        raise InputError(
            f"{name} ends at {last:g}, before it starts at {start.seconds:g}; past midnight, add 86400"
        )
    return start.seconds, last


class Window(NamedTuple):
    opens: float
    closes: float
    is_daily: bool = False


def window(value: object, name: str) -> Window:
    """From `07:00-08:00`, a pair, or one time. A window of the day may pass midnight."""
    parts = span_parts(value)
    if len(parts) == 1 and isinstance(parts[0], str) and clock.geographic_in_force():
        parts = (clock.with_colon(tidy(parts[0])) or parts[0],)
    try:
        if len(parts) not in (1, 2):
            raise InputError
        opens, closes = (moment(bare_if_number(part), name) for part in (parts[0], parts[-1]))
    except CalendarError:
        raise
    except InputError:
        raise InputError(f"{name} must be a window such as '07:00-08:00'; not {value!r:.80}") from None
    is_daily = opens.is_daily or closes.is_daily
    last = closes.seconds + DAY * (is_daily and closes.seconds < opens.seconds)
    if last < opens.seconds:
        raise InputError(f"{name} closes at {last:g}, before it opens at {opens.seconds:g}")
    return Window(opens.seconds, last, is_daily)


def bare_if_number(value: object) -> object:
    """Text that is only a number, as one."""
    try:
        return Bare(value) if isinstance(value, str) else value
    except ValueError:
        return value


def has_bare_number(text: str) -> bool:
    """Whether one of the amounts in `30 100-200` lacks a unit, with lat and lon."""
    with clock.reading_digits(True):
        whole = _SPAN_IN_TEXT.sub(lambda found: "-".join(clock.completed(found[1], found[2])), tidy(text))
    return any(float(digits) for digits in _BARE_NUMBER.findall(_DIGITS_AFTER_AT.sub("", whole)))


def clock_text(seconds: float, *, exact: bool = False) -> str:
    """Like `07:30` or, after the next midnight, `01:15 +1`. The seconds are shown only if `exact`."""
    if not seconds < 1e15:
        return f"{seconds:g} s"
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    return f"{hours:02}:{minutes:02}" + f":{rest:02}" * exact + f" +{days}" * (days > 0)


def moment_text(at: Moment) -> str:
    """A time of day stays one, so that it follows the shift that it is read with."""
    return _hours_text(at.seconds) if at.is_daily else f"{json_number(at.seconds)!r} s"


def shift_text(start: float, end: float | None) -> str:
    """In a form that can be typed back, if it has an end."""
    if end is None:
        return f"from {clock_text(start)}"
    is_a_clock_time = start >= HOUR or end >= HOUR
    if end >= 1e4 * HOUR or (not is_a_clock_time and (start % MINUTE or end % MINUTE)):
        return f"{start:.10g}s-{end:.10g}s" if start else f"{end:.10g}s"
    if not start and not end % MINUTE:
        return f"{end // HOUR:.0f}h{end % HOUR / MINUTE:02.0f}".removesuffix("00")
    last = end - DAY if start < DAY <= end <= start + DAY else end
    return f"{_hours_text(start)}-{_hours_text(last)}" if start else _hours_text(end)


def _hours_text(seconds: float) -> str:
    """Like `06:57` or `06:57:22.5`."""
    minutes, rest = divmod(round(seconds, 6), MINUTE)
    return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}" + (
        f":{rest:09.6f}".rstrip("0").rstrip(".") if rest else ""
    )


def duration_text(seconds: float) -> str:
    """Like `5h07`, `12 min` or `45 s`, in a form that can be typed back."""
    if seconds < 99.5 or not seconds < 1e15:
        return f"{seconds:.3g} s"
    hours, minutes = divmod(round(seconds / MINUTE), 60)
    return f"{hours}h{minutes:02}" if hours else f"{minutes} min"


def _typed_number(digits: str) -> float | None:
    """None for `1,500`, which is either of two numbers."""
    try:
        return None if re.fullmatch(r"[1-9]\d*,\d{3}", digits) else float(digits.replace(",", "."))
    except ValueError:
        return None


def _seconds_of(value: object, name: str) -> float | None:
    """Of hours and minutes, as text or as one of Python's or NumPy's own types."""
    if isinstance(value, np.timedelta64):
        has_no_length = np.datetime_data(value.dtype)[0] in ("generic", "Y", "M")
        return None if has_no_length else float(value / np.timedelta64(1, "s"))
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, datetime.time):
        value = calendar_in_force().time_of_day(value, name)
        return value.hour * HOUR + value.minute * MINUTE + value.second + value.microsecond / 1e6
    if isinstance(value, str) and (text := tidy(value)):
        typed = _HOURS_AND_MINUTES.fullmatch(text) or _PARTS.fullmatch(text)
        if typed:
            return int(typed[1] or 0) * HOUR + int(typed[2] or 0) * MINUTE + float(typed[3] or 0)
    return None
