"""The rules that a plan must keep."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args

from mctp._model.keywords import Objective
from mctp._support.arguments import flag, whole_number
from mctp._support.errors import InputError, listing
from mctp._support.units import DURATION, LENGTH, SPEED, span

# A length or a time may pass its limit by this share, so that the order of summing the legs cannot matter.
TOLERANCE = 1e-9
OBJECTIVES = get_args(Objective)
# Within these, every time that follows from a length stays finite.
_SLOWEST, _LARGEST = 1e-100, 1e100


@dataclass(frozen=True)
class Rules:
    vehicles: int | None = 1
    balance: int | None = 2
    min_stops: int = 1
    max_stops: int | None = None
    max_length: float | None = None
    padding: bool = False

    speed: float | None = None
    stop_time: float = 0.0
    shift: tuple[float, float | None] | None = None
    objective: Objective = "length"
    partial: bool = False

    def changed(self, changes: Mapping[str, Any]) -> "Rules":
        """These rules with a caller's changes, each one checked."""
        rules = dataclasses.replace(self, **{name: _checked(name, value) for name, value in changes.items()})
        if rules.max_stops is not None and rules.min_stops > rules.max_stops:
            raise InputError(f"min_stops ({rules.min_stops}) is above max_stops ({rules.max_stops})")
        return rules

    def stated(self) -> dict[str, Any]:
        """By name: the rules of format version 1, and those of the later ones that are in use."""
        return {name: getattr(self, name) for name in (*_FIRST_NAMES, *self.later_names)}

    def record(self) -> dict[str, Any]:
        """The same in JSON's own types."""
        return {name: list(rule) if isinstance(rule, tuple) else rule for name, rule in self.stated().items()}

    @property
    def later_names(self) -> list[str]:
        """The rules in use that format version 1 lacks."""
        return [
            name for name in RULE_NAMES if name not in _FIRST_NAMES and getattr(self, name) != _default(name)
        ]

    @property
    def clock_names(self) -> list[str]:
        """The rules in use that call for a clock."""
        timeless = ("partial",) if self.objective == "time" else ("partial", "objective")
        return [name for name in self.later_names if name not in timeless]

    @property
    def start(self) -> float:
        return self.shift[0] if self.shift else 0.0

    @property
    def end(self) -> float | None:
        return self.shift[1] if self.shift else None


RULE_NAMES = tuple(field.name for field in dataclasses.fields(Rules))
_FIRST_NAMES = RULE_NAMES[: RULE_NAMES.index("speed")]


def is_over(value: Any, limit: Any) -> Any:
    """For numbers or arrays; a limit of None is none."""
    return limit is not None and value > limit * (1 + TOLERANCE)


def _default(name: str) -> Any:
    return getattr(Rules, name)


def _checked(name: str, value: object) -> Any:
    if name in ("padding", "partial"):
        return flag(value, name)
    if value is None:
        return _default(name) if name in ("min_stops", "stop_time", "objective") else None
    if name == "max_length":
        return LENGTH.of(value, name)
    if name == "speed":
        if not _SLOWEST <= (speed := SPEED.of(value, name)) <= _LARGEST:
            raise InputError(f"speed must be above 0, from {_SLOWEST:g} to {_LARGEST:g}; not {value!r}")
        return speed
    if name == "stop_time":
        return checked_time(DURATION.of(value, name), name)
    if name == "shift":
        start, end = span(value, name)
        return checked_time(start, name), end and checked_time(end, name)
    if name == "objective":
        if not isinstance(value, str) or value not in OBJECTIVES:
            raise InputError(f"objective must be one of {listing(OBJECTIVES)}; not {value!r}")
        return str(value)
    return whole_number(value, name, least=0 if name == "balance" else 1)


def checked_time(seconds: float, name: str) -> float:
    if seconds > _LARGEST:
        raise InputError(f"{name} must be at most {_LARGEST:g} s, not {seconds:g}")
    return seconds
