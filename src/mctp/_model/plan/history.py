"""What has happened so far in a shift. With the day's problem as it now stands, it says what is left."""

import dataclasses
import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

from mctp._model.problem.model import Model
from mctp._model.problem.problem import Problem, model_of
from mctp._support.types import Id

# An early start is that of a car which has made a stop before it was to leave.
Happening = Literal[
    "departure", "early start", "drive", "stop", "pass", "load", "break", "away", "withdrawal"
]


class Event(NamedTuple):
    step: int  # the new plan for which it was first counted, from 0
    vehicle: Id | None  # None for a place that was done, though no route had it
    what: Happening
    amount: float  # when it began, or when one that is away is back; or the length of a drive, or a load
    place: Id | None = None


class Crew(NamedTuple):
    """A vehicle that has had a route today."""

    vehicle: Id
    base: Id | None  # which tells its vehicle, if the problem has no fleet
    place: Id | None  # from which it goes on; None is its start
    free: float  # and when
    is_on_duty: bool = True
    stops_made: int = 0  # as what is left has them


class Point(NamedTuple):
    """A position that is not one of the problem's places."""

    id: Id
    first: float  # its coordinates
    second: float


class Change(NamedTuple):
    """In a vehicle's stops, from the plan before."""

    vehicle: Id
    withdrawn: bool
    gained: list[Id]
    lost: list[Id]


@dataclass(frozen=True)
class History:
    now: float = 0.0
    partial: bool = False
    events: tuple[Event, ...] = ()
    crews: tuple[Crew, ...] = ()  # in the order in which they first had a route
    points: tuple[Point, ...] = ()
    marks: tuple[str, ...] = ()  # per step, of what was left then
    changes: tuple[Change, ...] = ()  # for each crew
    first_routes: Sequence[
        Sequence[Id]
    ] = ()  # of the day's first plan, by which the maps chose their colours

    def worked_out(self, problem: Problem) -> "History":
        """With the vehicles' ids as the day's problem now spells them."""
        fleet = model_of(problem).fleet

        def respelt(rows: Sequence[Any]) -> tuple[Any, ...]:
            cars = (None if row.vehicle is None else fleet.named(row.vehicle) for row in rows)
            return tuple(
                row._replace(vehicle=car.id) if car else row for row, car in zip(rows, cars, strict=True)
            )

        return dataclasses.replace(self, events=respelt(self.events), crews=respelt(self.crews))

    @cached_property
    def withdrawn(self) -> set[Id | None]:
        return {event.vehicle for event in self.events if event.what == "withdrawal"}

    def steps_in(self, model: Model) -> int:
        """How many of its steps a problem has behind it. A caller may give what was left, for the day's."""
        marks, mark = self.marks, mark_of(model)
        if mark in marks:
            return len(marks) - marks[::-1].index(mark)
        # What was left may have been changed since, as by another car.
        busy = {event.vehicle for event in self.events if event.what == "stop"}
        standing = {
            (crew.vehicle, crew.place, crew.stops_made) for crew in self.crews if crew.vehicle in busy
        }
        is_left = any(made and (car, start, made) in standing for car, start, _, made in _fleet_rows(model))
        return len(marks) if is_left else 0


def mark_of(model: Model) -> str:
    """Enough of a fleet to tell what is left from the problem that it came from."""
    return digest(_fleet_rows(model))


def digest(rows: Iterable[Sequence[Any]]) -> str:
    text = ascii([(vehicle, start, float(leaves), made) for vehicle, start, leaves, made in rows])
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _fleet_rows(model: Model) -> list[tuple[Any, ...]]:
    return [(car.id, model.places.ids[car.start], car.leaves, car.stops_made) for car in model.fleet.vehicles]
