"""A place and a vehicle as a host program gives them. Their values are checked when a problem is made."""

import dataclasses
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from mctp._model.fields.field import Field
from mctp._model.fields.keywords import Amount, Breaks, Count, Duration, Shift, Time, Watch, Windows
from mctp._model.fields.place_fields import PLACE_FIELDS
from mctp._model.fields.roster import CAR_FIELDS
from mctp._support.types import Id


@dataclass(frozen=True, repr=False)
class Place:
    """One place of a problem. Numbers are metres and seconds, and text may carry a unit.

    id: text or a whole number, by which plans and errors name it
    role: a 'base', where routes start; 'required', to be visited; 'optional', a possible stop; or
        'watched', to be seen from a stop within its radius
    name: what people call it
    lat, lon: where it lies, in degrees
    x, y: where it lies, on a plane
    radius: of a watched site; by default, the problem's
    covered_by: the ids of all the places that see a watched site, in place of a radius
    """

    id: Id
    role: Literal["base", "required", "optional", "watched"]
    _: KW_ONLY
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    x: float | None = None
    y: float | None = None
    radius: Amount | None = None
    covered_by: Sequence[Id] | None = None
    stop_time: Duration | None = None
    opens: Time | None = None
    closes: Time | None = None
    priority: float | Literal["must"] | None = None
    vehicles: Count | None = None
    demand: float | None = None
    needs: str | Iterable[Id] | None = None
    hours: Windows | None = None
    visits: Count | None = None
    apart: Duration | None = None
    watch: Watch | None = None

    def __repr__(self) -> str:
        return _described(self)


@dataclass(frozen=True, repr=False)
class Vehicle:
    """One vehicle of a fleet. A limit of None stands for the problem's rule. Text may carry a unit."""

    id: Id | None = None
    _: KW_ONLY
    start: Id | None = None
    end: Id | None = None
    max_stops: Count | None = None
    max_length: Amount | None = None
    shift: Shift | None = None
    breaks: Breaks | None = None
    max_duration: Duration | None = None
    capacity: float | None = None
    skills: str | Iterable[str] | None = None
    stops_made: Count | None = None

    def __repr__(self) -> str:
        return _described(self)


def given_values(row: Place | Vehicle) -> dict[str, Any]:
    values = ((field.name, getattr(row, field.name)) for field in dataclasses.fields(row))
    return {name: value for name, value in values if value is not None}


def _described(row: Place | Vehicle) -> str:
    values = ", ".join(f"{name}={value!r}" for name, value in given_values(row).items())
    return f"{'Place' if isinstance(row, Place) else 'Vehicle'}({values})"


def _publish(kind: type, fields: Mapping[str, Field]) -> None:
    def line(field: Field) -> str:
        needs = f". It counts only with {field.read_with.value}" if field.read_with else ""
        return textwrap.fill(
            f"{field.name}: {field.help}{needs}", 110, initial_indent=" " * 4, subsequent_indent=" " * 8
        )

    text = (kind.__doc__ or "").rstrip()
    kind.__doc__ = "\n".join([text if "\n" in text else text + "\n", *map(line, fields.values())])
    kind.__module__ = "mctp"  # so that pickles name it where it will stay


_publish(Place, PLACE_FIELDS)
_publish(Vehicle, CAR_FIELDS)
