"""The rows of a fleet, as a caller gives them."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from mctp._model.fields import kinds
from mctp._model.fields.field import declared, fields_of
from mctp._model.fields.limits import Limits
from mctp._support.arguments import is_missing
from mctp._support.errors import InputError, about
from mctp._support.messages import located, shown
from mctp._support.types import Id

ANYWHERE = "anywhere"
MOST_CARS = 10_000


@dataclass(frozen=True, kw_only=True)
class Car(Limits):
    """A limit of None stands for the problem's."""

    id: Id = declared(
        kinds.ID, "stands for the route's number in every output", headings=("id", "vehicle id", "car id")
    )
    start: Id | None = declared(
        kinds.ID,
        "the id of the place where it starts; by default, the first base",
        headings=("start", "starts at", "start id", "start place", "from", "base", "depot"),
    )
    end: Id | None = declared(
        kinds.ID,
        "the id of the place where it ends, or 'anywhere'; by default, its start",
        headings=("end", "ends at", "end id", "end place", "to", "finish"),
    )
    skills: tuple[str, ...] = declared(
        kinds.WORDS, "what places may need of it; its id counts as one", (), headings=("skills", "skill")
    )
    stops_made: int = declared(
        kinds.whole(0, 10**6), "stops behind it, which count towards the balance and the limits on stops", 0
    )

    def stated(self) -> dict[str, Any]:
        """What is not a default."""
        values = ((field, getattr(self, name)) for name, field in CAR_FIELDS.items())
        return {field.name: value for field, value in values if value != field.default}


CAR_FIELDS = dict(sorted(fields_of(Car).items(), key=lambda item: item[1].kind is not kinds.ID))


class Position(NamedTuple):
    """Of a start or an end: lat and lon, or x and y."""

    first: float
    second: float
    are_degrees: bool | None  # None is as the places have it
    is_x_first: bool = False  # even in degrees
    is_the_id: bool = False  # it was read from the cell that otherwise names a place


class Roster(NamedTuple):
    """A fleet from a table."""

    cars: tuple[Car, ...]
    without_unit: str = ""  # the complaint about a bare time, which only x and y allow
    capacity_heading: str = ""  # which may name a unit
    positions: tuple[tuple[int, str, Position], ...] = ()  # each with its car's index, and `start` or `end`
    as_times: "Roster | None" = None  # the reading if starts and ends such as `0700` are no places
    doubts: tuple[str, ...] = ()  # warnings that hold only for this reading
    with_amounts: "Roster | None" = None  # for x and y, if they make `1400` another number


def checked_fleet(given: Any, name: str = "fleet") -> tuple[Car, ...]:
    """From a list of mappings."""
    if isinstance(given, Roster):
        return given.cars
    if not isinstance(given, list | tuple) or not all(isinstance(row, Mapping | Car) for row in given):
        raise InputError(
            f"{name} must be a table file, a DataFrame or a list of mappings, not {shown(given)}",
            rule="fleet",
        )
    cars = []
    for index, row in enumerate(given):
        with located(f"{name}[{index}]"):
            cars.append(row if isinstance(row, Car) else checked_car(row, index + 1))
    return distinct(cars, [f"{name}[{index}]" for index in range(len(cars))])


def distinct(cars: list[Car], rows: list[str]) -> tuple[Car, ...]:
    """An id counts as a skill, so ids must differ in more than their case."""
    if not 0 < len(cars) <= MOST_CARS:
        raise InputError(
            f"a fleet must have from 1 to {MOST_CARS:,} vehicles, and this has {len(cars):,}", rule="fleet"
        )
    first_use: dict[str, int] = {}
    for index, car in enumerate(cars):
        if (first := first_use.setdefault(kinds.name_key(car.id), index)) != index:
            raise InputError(
                f"{rows[index]}: the id {shown(car.id)} repeats that of {rows[first]}",
                rule="id",
                vehicles=dict.fromkeys([cars[first].id, car.id]),
            )
    return tuple(cars)


def checked_car(row: Mapping[Any, Any], number: int) -> Car:
    values = {"breaks" if key == "break" else key: value for key, value in row.items()}
    with about("fleet", vehicles=own_id(values.get("id"), number)):
        for key in values.keys() - CAR_FIELDS.keys():
            raise InputError(f"unknown key {shown(key)}; a vehicle has {', '.join(CAR_FIELDS)}")
        given = {key: CAR_FIELDS[key].checked(value) for key, value in values.items() if not _is_empty(value)}
    return Car(id=given.pop("id", number), **given)


def own_id(value: object, number: int) -> Iterator[Id]:
    """The id that a row gets, if it is a usable one. Nothing is worked out until an error asks."""
    with contextlib.suppress(InputError):
        yield number if _is_empty(value) else CAR_FIELDS["id"].checked(value)


def _is_empty(value: object) -> bool:
    return is_missing(value) or (isinstance(value, str) and not value.strip())
