"""The rows of a fleet, as a caller gives them."""

import dataclasses
import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from mctp._model.fields.breaks import Break, checked_breaks
from mctp._support.arguments import finite_amount, is_missing, whole_number
from mctp._support.errors import InputError
from mctp._support.messages import located, shown
from mctp._support.types import Id
from mctp._support.units import DURATION, LENGTH, checked_time, span

ANYWHERE = "anywhere"
MOST_CARS = 10_000
_BETWEEN_SKILLS = re.compile(r"[,;|+/&\n]")


@dataclass(frozen=True)
class Car:
    """None stands for the problem's rule."""

    id: Id
    start: Id | None = None
    end: Id | None = None
    shift: tuple[float, float | None] | None = None
    breaks: tuple[Break, ...] | None = None
    max_duration: float | None = None
    max_length: float | None = None
    max_stops: int | None = None
    capacity: float | None = None
    skills: tuple[str, ...] = ()
    stops_made: int = 0

    def stated(self) -> dict[str, Any]:
        """What is not a default."""
        values = ((field, getattr(self, field.name)) for field in dataclasses.fields(self))
        return {field.name: value for field, value in values if value != field.default}


CAR_KEYS = tuple(field.name for field in dataclasses.fields(Car))
OWN_RULES = ("shift", "breaks", "max_duration", "max_length", "max_stops", "capacity")


class Roster(NamedTuple):
    """A fleet from a table."""

    cars: tuple[Car, ...]
    without_unit: str = ""  # the complaint about a bare time, which only x and y allow


def checked_fleet(given: Any) -> tuple[Car, ...]:
    """From a list of mappings."""
    if isinstance(given, Roster):
        return given.cars
    if not isinstance(given, list | tuple) or not all(isinstance(row, Mapping | Car) for row in given):
        raise InputError(f"fleet must be a table file, a DataFrame or a list of mappings, not {shown(given)}")
    cars = []
    for index, row in enumerate(given):
        with located(f"fleet[{index}]"):
            cars.append(row if isinstance(row, Car) else checked_car(row, index + 1))
    return distinct(cars, [f"fleet[{index}]" for index in range(len(cars))])


def distinct(cars: list[Car], rows: list[str]) -> tuple[Car, ...]:
    """An id counts as a skill, so ids must differ in more than their case."""
    if not 0 < len(cars) <= MOST_CARS:
        raise InputError(f"a fleet must have from 1 to {MOST_CARS:,} vehicles, and this has {len(cars):,}")
    first_use: dict[str, int] = {}
    for index, car in enumerate(cars):
        if (first := first_use.setdefault(skill_key(car.id), index)) != index:
            raise InputError(f"{rows[index]}: the id {shown(car.id)} repeats that of {rows[first]}")
    return tuple(cars)


def checked_car(row: Mapping[Any, Any], number: int) -> Car:
    values = {"breaks" if key == "break" else key: value for key, value in row.items()}
    for key in values.keys() - set(CAR_KEYS):
        raise InputError(f"unknown key {shown(key)}; a vehicle has {', '.join(CAR_KEYS)}")
    given = {key: _checked(key, value) for key, value in values.items() if not _is_empty(value)}
    return dataclasses.replace(Car(number), **given)


def checked_limit(name: str, value: object) -> Any:
    """One of the rules that a vehicle may have of its own."""
    if name == "shift":
        start, end = span(value, name)
        return checked_time(start, name), end and checked_time(end, name)
    if name == "breaks":
        return checked_breaks(value, name)
    if name == "max_duration":
        return checked_time(DURATION.of(value, name), name)
    if name == "max_length":
        return LENGTH.of(value, name)
    return finite_amount(value, name) if name == "capacity" else whole_number(value, name, least=1)


def skill_key(skill: object) -> str:
    return " ".join(str(skill).casefold().split())


def phrases(given: Any, name: str) -> tuple[str, ...]:
    """The items of a list, or the parts of a text between its commas."""
    items = _BETWEEN_SKILLS.split(given) if isinstance(given, str) else given
    items = items.tolist() if hasattr(items, "tolist") else items
    items = sorted(items, key=str) if isinstance(items, set | frozenset) else items
    items = items if isinstance(items, list | tuple) else [items]
    return tuple(dict.fromkeys(filter(None, (str(checked_id(item, name)).strip() for item in items))))


def checked_id(value: Any, name: str) -> Id:
    if isinstance(value, str) and value.encode(errors="replace").decode() == value:
        return str(value)
    is_whole = isinstance(value, numbers.Integral) or (isinstance(value, float) and value.is_integer())
    if is_whole and not isinstance(value, bool):
        return int(value)
    raise InputError(f"{name} must be text or a whole number, not {shown(value)}")


def _is_empty(value: object) -> bool:
    return is_missing(value) or (isinstance(value, str) and not value.strip())


def _checked(key: str, value: Any) -> Any:
    if key in OWN_RULES:
        return checked_limit(key, value)
    if key == "skills":
        listed = phrases(value, key)
        return tuple(dict.fromkeys(" ".join(listed).split())) if isinstance(value, str) else listed
    return whole_number(value, key, least=0, most=10**6) if key == "stops_made" else checked_id(value, key)
