"""The kinds of value that a field may hold: how each is checked, saved and typed."""

import contextlib
import math
import numbers
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from mctp._model.fields.breaks import checked_breaks
from mctp._model.fields.windows import checked_hours, hours_record, hours_text
from mctp._support import units
from mctp._support.arguments import LARGEST_NUMBER, finite_amount, flag, json_number, whole_number
from mctp._support.calendar import checked_date, checked_timezone
from mctp._support.errors import InputError, listing
from mctp._support.messages import shown
from mctp._support.types import Id
from mctp._support.units import checked_time

_BETWEEN_PHRASES = re.compile(r"[,;|+/&\n]")
# Within these, every time that follows from a length stays finite.
_SLOWEST, _FASTEST = 1e-100, 1e100


@dataclass(frozen=True, eq=False)
class Kind:
    check: Callable[[Any, str], Any]  # from a caller's value, and the name by which an error knows it
    record: Callable[[Any], Any] = lambda value: value  # in JSON's own types
    text: Callable[[Any], str] = str  # as it would be typed
    is_number: bool = False  # so a table has it in its own way of writing numbers
    example: str = ""  # with its unit, if with lat and lon it needs one
    least: int | None = None  # of a whole number
    choices: tuple[str, ...] = ()


def whole(least: int, most: int = 2**31 - 1) -> Kind:
    return Kind(partial(whole_number, least=least, most=most), int, is_number=True, least=least)


def choice(choices: tuple[str, ...]) -> Kind:
    def check(value: object, name: str) -> str:
        if not isinstance(value, str) or (word := value.strip().casefold()) not in choices:
            raise InputError(f"{name} must be one of {listing(choices)}; not {shown(value)}")
        return word

    return Kind(check, choices=choices)


def checked_id(value: Any, name: str) -> Id:
    if isinstance(value, str) and value.encode(errors="replace").decode() == value:
        return str(value)
    is_whole = isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer())
    if is_whole and not isinstance(value, bool):
        return int(value)
    raise InputError(f"{name} must be text or a whole number, not {shown(value)}")


def name_key(name: object) -> str:
    """By which a skill or a vehicle's id is compared."""
    return _tidy(str(name).casefold())


def _tidy(text: str) -> str:
    """Without the differences of spacing and encoding that a reader would not notice."""
    return " ".join((text if text.isascii() else unicodedata.normalize("NFC", text)).split())


def _phrases(given: Any, name: str) -> tuple[str, ...]:
    """The items of a list, or the parts of a text between its commas."""
    items = _BETWEEN_PHRASES.split(given) if isinstance(given, str) else given
    items = items.tolist() if hasattr(items, "tolist") else items
    items = sorted(items, key=str) if isinstance(items, set | frozenset) else items
    items = items if isinstance(items, list | tuple) else [items]
    return tuple(dict.fromkeys(filter(None, (_tidy(str(checked_id(item, name))) for item in items))))


def _words(given: Any, name: str) -> tuple[str, ...]:
    """Spaces separate them only in a text that has nothing else to do so."""
    listed = _phrases(given, name)
    if not isinstance(given, str) or _BETWEEN_PHRASES.search(given.strip()):
        return listed
    words = _tidy(given).split()
    if len(words) > 2 and [word.isdecimal() for word in words] == [False, True] * (len(words) // 2):
        words = [" ".join(pair) for pair in zip(words[::2], words[1::2], strict=True)]  # `zone 1 zone 2`
    return tuple(dict.fromkeys(words))


def _load(value: object, name: str) -> float:
    if (amount := finite_amount(value, name)) > LARGEST_NUMBER:
        raise InputError(f"{name} must be at most {LARGEST_NUMBER:g}, not {amount:g}")
    return amount


def _priority(value: object, name: str) -> float:
    if isinstance(value, str) and value.strip().casefold() == "must":
        return math.inf
    with contextlib.suppress(InputError):
        if 0 < (number := finite_amount(value, name)) <= LARGEST_NUMBER:
            return number
    raise InputError(f"{name} must be a number above 0, or 'must'; not {shown(value)}")


def _speed(value: object, name: str) -> float:
    if not _SLOWEST <= (speed := units.SPEED.of(value, name)) <= _FASTEST:
        raise InputError(f"{name} must be above 0, from {_SLOWEST:g} to {_FASTEST:g}; not {value!r}")
    return speed


def _moment(value: object, name: str) -> units.Moment:
    at = units.moment(value, name)
    checked_time(at.seconds, name)
    return at


def _shift(value: object, name: str) -> tuple[float, float | None]:
    start, end = units.span(value, name)
    return checked_time(start, name), end and checked_time(end, name)


FLAG = Kind(flag)
DATE = Kind(checked_date, str)
TIMEZONE = Kind(checked_timezone)
ID = Kind(checked_id)
PHRASES = Kind(_phrases, list, ", ".join)
WORDS = Kind(_words, list, ", ".join)
AMOUNT = Kind(finite_amount, is_number=True)
LOAD = Kind(_load, json_number, is_number=True)
PRIORITY = Kind(_priority, lambda value: json_number(value) or "must", is_number=True)
LENGTH = Kind(units.LENGTH.of, is_number=True)
SPEED = Kind(
    _speed,
    text=lambda speed: f"{speed / units.KILOMETRES_PER_HOUR:.6g}km/h",
    is_number=True,
    example="25km/h",
)
DURATION = Kind(
    lambda value, name: checked_time(units.DURATION.of(value, name), name),
    json_number,
    lambda seconds: f"{seconds / units.MINUTE:.6g}min",
    is_number=True,
    example="10min",
)
MOMENT = Kind(_moment, lambda at: json_number(at.seconds), units.moment_text)
SHIFT = Kind(_shift, list, lambda shift: units.shift_text(*shift), example="06:00-14:00 or 8h")
HOURS = Kind(checked_hours, hours_record, hours_text)
BREAKS = Kind(
    checked_breaks,
    lambda breaks: [list(rest[:3]) for rest in breaks],
    lambda breaks: "; ".join(map(str, breaks)),
    example="45min 11:00-13:00",
)
