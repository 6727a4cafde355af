"""The rules that a plan must keep."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args

from mctp._model.fields.breaks import Break
from mctp._model.fields.keywords import Objective, Watch
from mctp._model.problem.roster import OWN_RULES, Car, checked_fleet, checked_limit
from mctp._support.arguments import flag, whole_number
from mctp._support.errors import InputError, listing
from mctp._support.units import DURATION, SPEED, checked_time

# A length or a time may pass its limit by this share, so that the order of summing the legs cannot matter.
TOLERANCE = 1e-9
# A factor on a limit that is more than the core allows itself, and leaves room for rounding.
WIDE_LEEWAY = 1 + 0.75 * TOLERANCE
OBJECTIVES, WATCHES = get_args(Objective), get_args(Watch)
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

    capacity: float | None = None
    breaks: tuple[Break, ...] = ()
    max_duration: float | None = None
    fleet: tuple[Car, ...] | None = None
    watch: Watch = "stop"

    def changed(self, changes: Mapping[str, Any]) -> "Rules":
        """These rules with a caller's changes, each one checked."""
        rules = dataclasses.replace(self, **{name: _checked(name, value) for name, value in changes.items()})
        if rules.max_stops is not None and rules.min_stops > rules.max_stops:
            raise InputError(f"min_stops ({rules.min_stops}) is above max_stops ({rules.max_stops})")
        return rules

    def stated(self) -> dict[str, Any]:
        """By name: the rules of format version 1, and those of the later ones that are in use."""
        return {name: getattr(self, name) for name in (*_FIRST_NAMES, *self.later_names)}

    @property
    def later_names(self) -> list[str]:
        """The rules in use that format version 1 lacks."""
        return [
            name for name in RULE_NAMES if name not in _FIRST_NAMES and getattr(self, name) != _default(name)
        ]

    @property
    def clock_names(self) -> list[str]:
        """The rules in use that call for a clock."""
        names = [name for name in self.later_names if name in _OF_TIME]
        names += ["objective"] * (self.objective == "time")
        return names + [f"the fleet's {name}" for name in _OF_TIME if self.some_car_has(name)]

    def some_car_has(self, name: str) -> bool:
        return any(getattr(car, name, None) not in (None, ()) for car in self.fleet or ())

    @property
    def has_capacity(self) -> bool:
        return self.capacity is not None or self.some_car_has("capacity")


RULE_NAMES = tuple(field.name for field in dataclasses.fields(Rules))
_FIRST_NAMES = RULE_NAMES[: RULE_NAMES.index("speed")]
THIRD_NAMES = RULE_NAMES[RULE_NAMES.index("capacity") :]  # of format version 3
_OF_TIME = ("speed", "stop_time", "shift", "breaks", "max_duration")


def is_over(value: Any, limit: Any) -> Any:
    """For numbers or arrays; a limit of None is none."""
    return limit is not None and value > limit * (1 + TOLERANCE)


def _default(name: str) -> Any:
    return getattr(Rules, name)


def _checked(name: str, value: object) -> Any:
    if name in ("padding", "partial"):
        return flag(value, name)
    if value is None:
        return _default(name) if name in ("min_stops", "stop_time", "objective", "breaks", "watch") else None
    if name in OWN_RULES:
        return checked_limit(name, value)
    if name == "fleet":
        return checked_fleet(value)
    if name == "speed":
        if not _SLOWEST <= (speed := SPEED.of(value, name)) <= _LARGEST:
            raise InputError(f"speed must be above 0, from {_SLOWEST:g} to {_LARGEST:g}; not {value!r}")
        return speed
    if name == "stop_time":
        return checked_time(DURATION.of(value, name), name)
    if choices := {"objective": OBJECTIVES, "watch": WATCHES}.get(name):
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"{name} must be one of {listing(choices)}; not {value!r}")
        return str(value)
    return whole_number(value, name, least=0 if name in ("balance", "min_stops") else 1)
