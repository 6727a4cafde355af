"""The value of a flag or a setting, from its text."""

import math
from argparse import ArgumentTypeError
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from mctp._model.fields import kinds
from mctp._model.fields.doubts import doubt_about
from mctp._model.fields.field import Field
from mctp._support import clock
from mctp._support.errors import InputError
from mctp._support.units import DURATION, LENGTH, SPEED, Bare, Quantity, Typed, span, span_parts

_Value = TypeVar("_Value")
_NO_LIMIT = ("none", "free", "any")


def closure(text: str, path: Callable[[str], Path] = Path) -> list[int] | list[Path]:
    from mctp._input.gis.closures import way_ids

    return way_ids(text) or [path(text)]


def whole(least: int, most: int = 2**31 - 1) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            value = int(text)
        except ValueError:
            value = least - 1
        if not least <= value <= most:
            limit = f"at most {most:,}" if value > most else f"at least {least}"
            raise ArgumentTypeError(f"{text!r} is not a whole number of {limit}")
        return value

    return parse


def amount(text: str) -> float:
    if not (is_number(text) and 0 <= float(text) < math.inf):
        raise ArgumentTypeError(f"{text!r} is not a finite number of at least 0")
    return float(text)


def length(text: str) -> float:
    return _with_unit(text, LENGTH)


def seconds(text: str) -> float:
    return _with_unit(text, DURATION)


def _with_unit(text: str, quantity: Quantity) -> float:
    if is_number(text):
        return amount(text)
    try:
        return quantity.of(text, "it")
    except InputError:
        raise ArgumentTypeError(
            f"{text!r} is not a number, or {quantity.noun} such as {quantity.example}"
        ) from None


def is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def duration(text: str) -> float:
    return Bare(amount(text)) if is_number(text) else seconds(text)


def speed(text: str) -> float:
    if not (value := _with_unit(text, SPEED)):
        raise ArgumentTypeError(f"{text!r} is not a speed above 0")
    return Bare(value) if is_number(text) else value


def shift(text: str) -> tuple[float, float | None] | Typed:
    """The text itself, if its meaning depends on the places, or deserves a warning."""
    typed, readings = Typed(text), set[tuple[float, float | None]]()
    for geographic in (False, True):
        with suppress(InputError), clock.reading_digits(geographic):
            readings.add(span(typed, "it"))
    if not readings:
        raise ArgumentTypeError(f"{text!r} is not a span such as 06:00-14:00, or a duration such as 8h")
    if len(readings) > 1 or doubt_about(kinds.SHIFT, typed):
        return typed
    ((start, end),) = readings
    assert end is not None
    with clock.reading_digits(True):
        lacks_unit = any(is_number(part) and float(part) for part in span_parts(text))
    return (Bare(start), Bare(end)) if lacks_unit else (start, end)


def one_of(choices: Collection[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in choices:
            raise ArgumentTypeError(f"{text!r} is not one of {', '.join(choices)}")
        return text

    return parse


def parser_of(field: Field) -> Callable[[str], Any]:
    kind = field.kind
    parse: Callable[[str], Any] = (
        one_of(kind.choices) if kind.choices else _PARSERS[kind] if kind.least is None else whole(kind.least)
    )
    return or_none(parse) if field.may_be_none else parse


def or_none(parse: Callable[[str], _Value]) -> Callable[[str], _Value | None]:
    def parse_or_none(text: str) -> _Value | None:
        try:
            return None if text.lower() in _NO_LIMIT else parse(text)
        except ArgumentTypeError as error:
            raise ArgumentTypeError(f"{error}, or 'none' for no limit") from None

    return parse_or_none


_PARSERS: dict[kinds.Kind, Callable[[str], Any]] = {
    kinds.AMOUNT: amount,
    kinds.LENGTH: length,
    kinds.DURATION: duration,
    kinds.SPEED: speed,
    kinds.SHIFT: shift,
    kinds.DATE: str,
    kinds.TIMEZONE: str,
}
