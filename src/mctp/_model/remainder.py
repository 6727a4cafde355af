"""What is left of a plan and its problem at some time of the shift."""

import contextlib
import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from mctp._model.breaks import Break, within_shift
from mctp._model.drive import Drive
from mctp._model.fleet import Route, Vehicle
from mctp._model.model import Model
from mctp._model.places import Places, Role
from mctp._model.problem import Problem, model_of
from mctp._model.roster import ANYWHERE, Car, skill_key
from mctp._model.route_faults import ROUTE_RULES
from mctp._model.sketch import Sketch
from mctp._model.travel import Travel
from mctp._support.errors import InputError, listing
from mctp._support.messages import shown
from mctp._support.types import Id
from mctp._support.units import clock_text


class Situation(NamedTuple):
    """In JSON's own types."""

    now: float
    without: Sequence[Id] = ()
    done: Sequence[Id] | None = None
    positions: Sequence[Sequence[Any]] = ()  # each a vehicle, and a place's id or two coordinates
    spares: int = 0  # how many cars without a route are called in


class Remainder(NamedTuple):
    problem: Problem
    routes: dict[Id, list[Id]]  # what each vehicle had left to do, even if it is withdrawn
    withdrawn: list[Id]
    spares_left: int


class _Progress(NamedTuple):
    """Of one car."""

    drive: Drive
    done: list[int]  # positions among its stops
    is_out: bool

    @property
    def vehicle(self) -> Vehicle:
        return self.drive.route.vehicle

    def rows(self, *, done: bool) -> list[int]:
        return [row for k, row in enumerate(self.drive.route.stops) if (k in self.done) == done]


def remainder(problem: Problem, sketch: Sketch, situation: Situation) -> Remainder:
    model, now = model_of(problem), situation.now
    listed = None if situation.done is None else set(_rows(model.places, situation.done, "done"))
    drives, gone = _drives(model, sketch)
    progress = {name: _progress(drive, now, listed) for name, drive in drives.items()}
    spares = [car for car in _spare_cars(model, len(drives)) if car.id not in drives]
    names = [*drives, *(car.id for car in spares if car.id is not None)]
    withdrawn = [*gone, *(_known(name, names, "without") for name in situation.without)]
    spares = [car for car in spares if car.id not in withdrawn]
    travel, at = _with_positions(
        model, {_known(name, names, "positions"): where for name, where in situation.positions}
    )
    called = spares[: max(situation.spares, len(withdrawn) * (problem.vehicles is not None))]
    idle = {
        car.id: _Progress(Drive(model, Route(car, [])), [], False) for car in called if car.id is not None
    }
    cars = [
        car
        for name, own in (progress | idle).items()
        if name not in withdrawn and (car := _car_left(name, own, situation, travel, at.get(name)))
    ]
    if not cars:
        raise InputError(f"no vehicle is left on duty at {clock_text(now)}")
    order = {car.id: index for index, car in enumerate(model.fleet.vehicles)}
    cars.sort(key=lambda car: order.get(car.id, 0))
    stops = [*(listed or ()), *(row for own in progress.values() for row in own.rows(done=True))]
    places = _places_left(model, travel.places, stops, now, min(car.shift[0] for car in cars if car.shift))
    rules = dataclasses.replace(
        model.rules, fleet=tuple(cars), vehicles=len(cars), breaks=(), max_duration=None
    )
    rest = Problem(Model(travel.serving(places, rules), rules), problem.name, problem.skipped)
    routes = {name: [model.places.ids[row] for row in own.rows(done=False)] for name, own in progress.items()}
    return Remainder(rest, routes, list(dict.fromkeys(withdrawn)), len(spares) - len(called))


def problem_for(problem: Problem, sketch: Sketch) -> Problem:
    """For a plan that was made in mid-shift: what was left of `problem` then, unless that is what it is."""
    how = sketch.replanned
    if how is None or marks_of(problem) == how["fleet"]:
        return problem
    earlier = Sketch(**how["earlier"])
    situation = Situation(**{name: how[name] for name in Situation._fields})
    return remainder(problem_for(problem, earlier), earlier, situation).problem


def marks_of(problem: Problem) -> list[list[Any]]:
    """Enough of its fleet to tell a remainder from the problem that it came from."""
    model = model_of(problem)
    return [[car.id, model.places.ids[car.start], car.leaves, car.stops_made] for car in model.fleet.vehicles]


def _rows(places: Places, ids: Sequence[Id], name: str) -> Iterator[int]:
    for place in ids:
        if (row := places.row_like(place)) is None:
            raise InputError(f"{name} has {shown(place)}, which is not the id of any place")
        yield row


def _known(name: Id, names: list[Id], argument: str) -> Id:
    for known in (known for known in names if skill_key(known) == skill_key(name)):
        return known
    raise InputError(f"{argument} has {shown(name)}, but the vehicles are {listing(names)}")


def _drives(model: Model, sketch: Sketch) -> tuple[dict[Id, Drive], list[Id]]:
    """By vehicle, as planned but for the places that have gone since; and the vehicles that have."""
    if model.fleet.is_named and sketch.vehicles is None and len(sketch.routes) != len(model.fleet.vehicles):
        raise InputError("the problem has a fleet, but the plan does not name its vehicles")
    drives, gone, first = {}, list[Id](), model.fleet.vehicles[0]
    routes = zip(
        sketch.routes, sketch.stops_in(model), sketch.vehicles_in(model), sketch.timetables, strict=True
    )
    for index, (ids, rows, vehicle, stated) in enumerate(routes):
        name = sketch.vehicles[index] if sketch.vehicles else index + 1
        if sketch.vehicles and not model.fleet.is_named:
            raise InputError("the plan is for a fleet, and the problem has none; give the same --fleet")
        if vehicle is None and model.fleet.is_named:
            gone.append(name)
        if stated is not None:
            kept = set(map(model.places.ids.__getitem__, rows))
            stated = stated._replace(
                begins=[at for place, at in zip(ids, stated.begins, strict=True) if place in kept]
            )
        name = name if vehicle is None or vehicle.id is None else vehicle.id
        drives[name] = Drive(model, Route(vehicle or first, rows), stated)
    if any(sketch.routes) and not any(drive.route.stops for drive in drives.values()):
        raise InputError("the plan has none of this problem's places; is it a plan for another?")
    return drives, gone


def _spare_cars(model: Model, route_count: int) -> list[Vehicle]:
    if model.fleet.is_named:
        return list(model.fleet.vehicles)
    at_bases = model.fleet.vehicles if model.rules.vehicles is None else ()
    return [dataclasses.replace(car, id=number) for number, car in enumerate(at_bases * 3, route_count + 1)]


def _progress(drive: Drive, now: float, listed: set[int] | None) -> _Progress:
    stops = enumerate(zip(drive.route.stops, drive.times.begins, strict=True))
    done = [k for k, (row, begins) in stops if (begins < now if listed is None else row in listed)]
    return _Progress(drive, done, bool(done) or drive.times.start < now)


def _with_positions(model: Model, positions: dict[Id, Any]) -> tuple[Travel, dict[Id, int]]:
    """A position that is not a place becomes an optional one."""
    places, rows = model.places, {}
    points = {name: where for name, where in positions.items() if not isinstance(where, str | int)}
    for name in positions.keys() - points.keys():
        [rows[name]] = _rows(places, [positions[name]], "positions")
    if not points:
        return model.travel, rows
    ids = []
    for name in points:
        numbered = (f"{name} now" + f" {number}" * (number > 1) for number in range(1, len(places.ids) + 2))
        ids.append(next(place for place in numbered if place not in places.row_of))
    travel = model.travel.extended(ids, np.array(list(points.values()), dtype=np.float64))
    return travel, rows | {name: row for row, name in enumerate(points, len(places.ids))}


def _whereabouts(own: _Progress, situation: Situation) -> tuple[int, float]:
    """The call at which a car is or last was, and when it was done there."""
    times, call = own.drive.times, max(own.done, default=-1) + 1
    free = times.begins[call - 1] + own.drive.legs.visits[call].stay if call else times.start
    if call and times.begins[call - 1] >= situation.now:  # it is ahead of the plan
        free = situation.now
    free = max([free, *(rest.ends for rest in times.rests if rest.begins < situation.now)])
    is_there = situation.done is None and [*times.arrivals, times.back][call] <= situation.now
    return (call + 1, max(free, situation.now)) if is_there else (call, free)


def _car_left(
    name: Id, own: _Progress, situation: Situation, travel: Travel, position: int | None
) -> Car | None:
    """None if its shift is over."""
    vehicle, model, now = own.vehicle, own.drive.model, situation.now
    call, free, due, taken = 0, vehicle.leaves, vehicle.due, 0
    if own.is_out:
        call, free = _whereabouts(own, situation)
        if vehicle.max_duration is not None:
            due = min(own.drive.times.start + vehicle.max_duration, math.inf if due is None else due)
    if own.drive.stated is not None or own.is_out:
        begun = [rest for rest in own.drive.times.rests if rest.begins < now]
        taken, free = len(begun), max([free, *(rest.ends for rest in begun)])
    start, driven = own.drive.route.rows[call], math.fsum(own.drive.legs.lengths[:call])
    if position is not None and vehicle.max_length is not None and own.is_out:
        driven += float(travel.lengths(np.array([start]), np.array([position]))[0])
    load = math.fsum(model.places.loads[own.rows(done=True)])
    left = dataclasses.replace(
        vehicle,
        start=start if position is None else position,
        due=due,
        max_duration=None if own.is_out else vehicle.max_duration,
        max_length=vehicle.max_length and max(vehicle.max_length - driven, 0.0),
        capacity=vehicle.capacity and max(vehicle.capacity - load, 0.0),
        stops_made=vehicle.stops_made + len(own.done),
    )

    def leaving(at: float) -> Vehicle:
        return dataclasses.replace(left, leaves=at, breaks=_breaks_left(vehicle.breaks[taken:], at, due))

    # The part of a leg that a car has behind it counts only if it could not keep its stops otherwise.
    may_count = own.is_out and position is None and situation.done is None and free < now
    is_too_late = may_count and _has_faults(Drive(model, Route(leaving(now), own.rows(done=False))))
    left = leaving(free if is_too_late else max(free, now))
    return None if due is not None and due <= now else _as_car(name, left, travel.places, model)


def _has_faults(drive: Drive) -> bool:
    return any(fault[0] in ("hours", "shift", "breaks") for judged in ROUTE_RULES for fault in judged(drive))


def _breaks_left(breaks: Sequence[Break], start: float, end: float | None) -> tuple[Break, ...]:
    """Less those for which it is too late."""
    left: tuple[Break, ...] = ()
    for rest in breaks:
        with contextlib.suppress(InputError):
            left = within_shift((*left, rest), start, end, "")
    return left


def _as_car(name: Id, vehicle: Vehicle, places: Places, model: Model) -> Car:
    skills = next((car.skills for car in model.rules.fleet or () if car.id == name), ())
    return Car(
        name,
        start=places.ids[vehicle.start],
        end=ANYWHERE if vehicle.end is None else places.ids[vehicle.end],
        shift=(vehicle.leaves, vehicle.due and max(vehicle.due, vehicle.leaves)),
        skills=skills,
        **{
            key: getattr(vehicle, key)
            for key in ("max_duration", "max_length", "max_stops", "capacity", "stops_made")
        },
        breaks=vehicle.breaks or None,
    )


def _places_left(
    model: Model, places: Places, stops: list[int], now: float, first_departure: float
) -> Places:
    """A place that is done becomes optional, so a car can start there. A site that is seen is dropped."""
    count = len(model.places.ids)
    is_done = np.zeros(len(places.ids), dtype=bool)
    is_done[:count] = model.places.is_duty & ~model.places.unserved(stops)
    is_stop = np.isin(places.roles, (Role.REQUIRED, Role.OPTIONAL))
    opens, closes = np.zeros(len(places.ids)), np.full(len(places.ids), np.inf)
    opens[:count], closes[:count] = model.hours.opens, model.hours.closes
    if first_departure < now:  # nothing more can be done in the past
        closes = np.where(closes < now, np.minimum(closes, max(first_departure - 1, 0)), closes)
        opens = np.minimum(np.maximum(opens, now), closes)
    changed = dataclasses.replace(
        places,
        roles=np.where(is_done & is_stop, Role.OPTIONAL, places.roles).astype(np.int8),
        opens=np.where(is_stop & (opens > 0), opens, np.nan) if opens.any() else None,
        closes=np.where(closes < np.inf, closes, np.nan) if (closes < np.inf).any() else None,
        is_daily=None,
        quotas=None,
    )
    return changed.keeping(~is_done | is_stop)
