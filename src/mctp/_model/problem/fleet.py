"""The vehicles, and the routes that belong to them."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mctp._model.fields.breaks import Break, within_shift
from mctp._model.fields.field import STOPS, Role
from mctp._model.fields.kinds import name_key
from mctp._model.fields.limits import LIMIT_FIELDS, Limits
from mctp._model.fields.roster import ANYWHERE, Car
from mctp._model.fields.rules import Rules
from mctp._model.fields.windows import Span
from mctp._model.problem.places import Places
from mctp._support.errors import InputError, about, nearest_word
from mctp._support.messages import shown
from mctp._support.types import Id

_MOST_WORDS_OF_A_SKILL = 20


@dataclass(frozen=True, kw_only=True)
class Vehicle(Limits):
    """A car of the caller's fleet or, without one, all the cars of a base. Its limits are those in force."""

    start: int  # rows
    end: int | None  # None is anywhere
    shift: tuple[float, float | None] = (0.0, None)
    breaks: tuple[Break, ...] = ()
    profile: int = 0  # its way of travelling, among those of the model
    skills: frozenset[str] = frozenset()  # those that some place needs
    stops_made: int = 0
    count: int | None = 1  # the most routes that it drives; None is any number
    # Of one that goes on from a kept stop: its heading there, and what the objective has counted so far.
    start_kerb: int | None = None
    head_start: float = 0.0
    id: Id | None = None  # without one, its routes are known by their numbers

    @property
    def leaves(self) -> float:
        return self.shift[0]

    @property
    def due(self) -> float | None:
        return self.shift[1]

    @property
    def is_flexible(self) -> bool:
        """Whether its timetable is a matter of choice."""
        return bool(self.breaks) or self.max_duration is not None

    @property
    def hours_allowed(self) -> float | None:
        """The longest that its route may last."""
        limits = (self.max_duration, None if self.due is None else self.due - self.leaves)
        return min((limit for limit in limits if limit is not None), default=None)


class Route(NamedTuple):
    vehicle: Vehicle
    stops: list[int]  # rows, with those that are only passed
    passed: Sequence[int] = ()  # positions among them
    windows: Sequence[Span] | None = None  # per stop, where a window or a slot has been chosen

    @property
    def true_stops(self) -> list[int]:
        passed = set(self.passed)
        return [row for k, row in enumerate(self.stops) if k not in passed] if passed else self.stops

    def keeping(self, positions: Sequence[int]) -> "Route":
        """Only these of its stops."""
        passed = set(self.passed)
        return Route(
            self.vehicle,
            [self.stops[k] for k in positions],
            [at for at, k in enumerate(positions) if k in passed],
            self.windows and [self.windows[k] for k in positions],
        )

    def then(self, rest: "Route") -> "Route":
        """With windows if `rest` has them."""
        passed = [*self.passed, *(len(self.stops) + k for k in rest.passed)]
        windows = None if rest.windows is None else [*(self.windows or ()), *rest.windows]
        return Route(self.vehicle, self.stops + rest.stops, passed, windows)

    @property
    def rows(self) -> list[int]:
        """From the start to the end. A route that may end anywhere lists its last place again."""
        rows = [self.vehicle.start, *self.stops]
        return [*rows, rows[-1] if self.vehicle.end is None else self.vehicle.end]


@dataclass(frozen=True, eq=False)
class Fleet:
    vehicles: tuple[Vehicle, ...]
    needs: dict[int, frozenset[str]]  # by row

    @classmethod
    def of(cls, places: Places, rules: Rules) -> "Fleet":
        if rules.fleet is None:
            limits, counts = _limits(rules, Car(), ""), places.quotas
            at_bases = (
                Vehicle(start=base, end=base, **limits, count=None if counts is None else int(counts[base]))
                for base in places.bases
            )
            return cls(tuple(at_bases), {})
        needs = _needs(places, rules.fleet)
        needed = frozenset().union(*needs.values())
        return cls(tuple(_vehicle_of(car, places, rules, needed) for car in rules.fleet), needs)

    @property
    def is_named(self) -> bool:
        """Whether a plan names each route's vehicle. Otherwise its base tells."""
        return self.vehicles[0].id is not None

    @property
    def size(self) -> float:
        """The most routes that it can drive."""
        return sum(math.inf if vehicle.count is None else vehicle.count for vehicle in self.vehicles)

    def in_order(self, routes: list[Route]) -> list[Route]:
        """That of the ids."""
        position = {vehicle.id: index for index, vehicle in enumerate(self.vehicles)}
        return sorted(routes, key=lambda route: position[route.vehicle.id])

    @property
    def terminals(self) -> list[int]:
        """The rows at which any vehicle starts or ends, each once."""
        rows = dict.fromkeys(row for vehicle in self.vehicles for row in (vehicle.start, vehicle.end))
        return [row for row in rows if row is not None]

    @property
    def first_departure(self) -> float:
        return min(vehicle.leaves for vehicle in self.vehicles)

    @property
    def last_due(self) -> float | None:
        dues = [vehicle.due for vehicle in self.vehicles if vehicle.due is not None]
        return max(dues) if len(dues) == len(self.vehicles) else None

    def starting_at(self, row: int | None) -> Vehicle | None:
        return next((vehicle for vehicle in self.vehicles if vehicle.start == row), None)

    def named(self, name: object) -> Vehicle | None:
        return self._by_name.get(name_key(name))

    @cached_property
    def _by_name(self) -> dict[str, Vehicle]:
        return {name_key(vehicle.id): vehicle for vehicle in self.vehicles if vehicle.id is not None}

    def lacks(self, vehicle: Vehicle, row: int) -> frozenset[str]:
        return self.needs.get(row, frozenset()) - vehicle.skills


def _limits(rules: Rules, car: Car, owner: str) -> dict[str, Any]:
    limits = {name: getattr(rules if getattr(car, name) is None else car, name) for name in LIMIT_FIELDS}
    if limits["max_stops"] is not None and limits["max_stops"] < max(rules.min_stops, car.stops_made):
        other = "stops_made" if car.stops_made > rules.min_stops else "min_stops"
        raise InputError(f"{owner}max_stops ({limits['max_stops']}) is below {other}", rule="max_stops")
    start, end = limits["shift"] or (0.0, None)
    with about("breaks"):
        return limits | {
            "shift": (start, end),
            "breaks": within_shift(limits["breaks"] or (), start, end, owner),
        }


def _vehicle_of(car: Car, places: Places, rules: Rules, needed: frozenset[str]) -> Vehicle:
    owner = f"vehicle {shown(car.id)}: "
    with about(vehicles=[car.id]):
        start = places.base if car.start is None else _terminal(places, car.start, owner, "start")
        end: int | None = start
        if car.end is not None:
            is_open = name_key(car.end) == ANYWHERE and car.end not in places.row_of
            end = None if is_open else _terminal(places, car.end, owner, "end")
        limits = _limits(rules, car, owner)
    skills = needed & set(map(name_key, (car.id, *car.skills)))
    # A skill of several words that is alone in its cell has been split at its spaces.
    in_a_row = f" {name_key(' '.join(skill for skill in car.skills if ' ' not in skill))} "
    skills |= {need for need in needed if " " in need and f" {need} " in in_a_row} if car.skills else set()
    return Vehicle(start=start, end=end, **limits, skills=skills, stops_made=car.stops_made, id=car.id)


def _terminal(places: Places, place: Id, owner: str, name: str) -> int:
    if (row := places.row_like(place)) is None:
        guess = nearest_word(place, [places.ids[row] for row in places.visitable[:5000]], repr)
        if re.fullmatch(r"\d\d?([:h.]?\d\d|h| ?[ap]m)", name_key(place)):
            guess += f"; if it is a time, head its column 'shift {name}'"
        raise InputError(
            f"{owner}its {name} is {shown(place)}, which is not the id of any place{guess}", rule=name
        )
    if places.roles[row] == Role.WATCHED:
        raise places.fault(
            name, f"{owner}its {name} is {places.label(row)}, a watched site, to which no car drives", row
        )
    return row


def _needs(places: Places, cars: tuple[Car, ...]) -> dict[int, frozenset[str]]:
    """A phrase is one need if it is some vehicle's id or skill, such as `Car 1`. Otherwise each word is."""
    if places.needs is None:
        return {}
    known = {name_key(skill) for car in cars for skill in (car.id, *car.skills)}
    pairs = (pair for car in cars for pair in pairwise(name_key(" ".join(car.skills)).split()))
    numbered = {word for word, after in pairs if after.isdecimal() and not word.isdecimal()}
    needs_in = cache(lambda phrase: frozenset(_split(name_key(phrase).split(), known, numbered)))
    rows = np.flatnonzero(places.needs.astype(bool) & np.isin(places.roles, STOPS))
    return {row: frozenset().union(*map(needs_in, places.needs[row])) for row in rows.tolist()}


def _split(words: list[str], known: set[str], numbered: set[str]) -> Iterator[str]:
    """The longest known phrases. If a vehicle has `zone 1`, then `zone 3` is one need too."""
    at = 0
    while at < len(words):
        least = 2 if words[at] in numbered and "".join(words[at + 1 : at + 2]).isdecimal() else 1
        sizes = range(min(len(words) - at, _MOST_WORDS_OF_A_SKILL), least, -1)
        size = next((size for size in sizes if " ".join(words[at : at + size]) in known), least)
        yield " ".join(words[at : at + size])
        at += size
