"""From the text of a flag to its value, where `mctp.read` has no use for it."""

from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import Any

from mctp._input.flag_values import amount, is_number, whole
from mctp._support.units import Bare


class ListOf:
    """Parses a list such as `4,5,6`."""

    def __init__(self, parse: Callable[[str], Any]) -> None:
        self._parse = parse

    def __call__(self, text: str) -> list[Any]:
        return list(dict.fromkeys(self._parse(item.strip()) for item in text.split(",")))


def share(text: str) -> float:
    """A bare 10 is more likely to mean 10% than 1,000%, so it is refused."""
    number = text.removesuffix("%")
    if not is_number(number) or (number == text and float(text) >= 1):
        raise ArgumentTypeError(f"{text!r} is not a share such as 10% or 0.1")
    return amount(number) / (1 if number == text else 100)


def kept_stops(text: str) -> tuple[str, int | None]:
    vehicle, equals, count = text.partition("=")
    if not vehicle or (equals and not count):
        raise ArgumentTypeError(f"{text!r} is not VEHICLE or VEHICLE=N")
    return vehicle, whole(0)(count) if equals else None


def time_away(text: str) -> tuple[str, str | Bare]:
    vehicle, _, time = text.partition("=")
    if not (vehicle and time):
        raise ArgumentTypeError(f"{text!r} is not VEHICLE=TIME, such as K9=40min")
    return vehicle, Bare(amount(time)) if is_number(time) else time
