"""What is left of a plan and its problem at some time of the shift."""

import contextlib
import dataclasses
import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from mctp._model.fields.breaks import Break, within_shift
from mctp._model.plan.service import Calls, Service, calls_on
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.amendment import number_column, tuple_column
from mctp._model.problem.fleet import Route, Vehicle
from mctp._model.problem.model import Model
from mctp._model.problem.places import Places, Role
from mctp._model.problem.problem import Problem, model_of
from mctp._model.problem.roster import ANYWHERE, Car, skill_key
from mctp._model.problem.travel import Travel
from mctp._model.route.drive import Drive
from mctp._model.route.route_faults import ROUTE_RULES
from mctp._support.errors import InputError, listing
from mctp._support.messages import shown
from mctp._support.types import Floats, Id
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
    routes: dict[Id, Route]  # what each vehicle had left to do, even if it is withdrawn; by the earlier rows
    ids: Sequence[Id]  # of those rows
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

    def part(self, *, done: bool) -> Route:
        route = self.drive.route
        kept = [k for k in range(len(route.stops)) if (k in self.done) == done]
        passed = [at for at, k in enumerate(kept) if k in route.passed]
        windows = route.windows and [route.windows[k] for k in kept]
        return Route(route.vehicle, [route.stops[k] for k in kept], passed, windows)


def remainder(problem: Problem, sketch: Sketch, situation: Situation) -> Remainder:
    model, now = model_of(problem), situation.now
    listed = None if situation.done is None else set(_rows(model.places, situation.done, "done"))
    drives, gone = _drives(model, sketch)
    done = _done_calls(drives, now, listed)
    progress = {
        name: _Progress(drive, done[name], bool(done[name]) or drive.times.start < now)
        for name, drive in drives.items()
    }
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
    calls = [calls_on(own.drive)[k] for own in progress.values() for k in own.done]
    calls += [(row, now, True) for row in (listed or set()) - {row for row, *_ in calls}]
    places = _places_left(model, travel.places, calls, now, min(car.shift[0] for car in cars if car.shift))
    rules = dataclasses.replace(
        model.rules, fleet=tuple(cars), vehicles=len(cars), breaks=(), max_duration=None
    )
    rest = Problem(Model(travel.serving(places, rules), rules), problem.name, problem.skipped)
    routes = {name: own.part(done=False) for name, own in progress.items()}
    return Remainder(
        rest, routes, model.places.ids, list(dict.fromkeys(withdrawn)), len(spares) - len(called)
    )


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
    if sketch.vehicles and not model.fleet.is_named:
        raise InputError("the plan is for a fleet, and the problem has none; give the same --fleet")
    vehicles = sketch.vehicles_in(model)
    given = sketch.vehicles or range(1, len(vehicles) + 1)
    names = [
        name if car is None or car.id is None else car.id for name, car in zip(given, vehicles, strict=True)
    ]
    gone = [name for name, car in zip(names, vehicles, strict=True) if car is None and model.fleet.is_named]
    planned = sketch.drives_in(model, [car or model.fleet.vehicles[0] for car in vehicles], as_stated=True)
    if model.has_rounds:
        spans = iter(Service(model, Calls.of(planned)).spans())
        routes = [
            drive.route._replace(windows=list(islice(spans, len(drive.route.stops)))) for drive in planned
        ]
        planned = [Drive(model, route, drive.stated) for route, drive in zip(routes, planned, strict=True)]
    drives = dict(zip(names, planned, strict=True))
    if any(sketch.routes) and not any(drive.route.stops for drive in drives.values()):
        raise InputError("the plan has none of this problem's places; is it a plan for another?")
    return drives, gone


def _spare_cars(model: Model, route_count: int) -> list[Vehicle]:
    if model.fleet.is_named:
        return list(model.fleet.vehicles)
    at_bases = model.fleet.vehicles if model.rules.vehicles is None else ()
    return [dataclasses.replace(car, id=number) for number, car in enumerate(at_bases * 3, route_count + 1)]


def _done_calls(drives: dict[Id, Drive], now: float, listed: set[int] | None) -> dict[Id, list[int]]:
    """Of a listed place, they are its stops that began before now, or else its first."""
    calls = {name: calls_on(drive) for name, drive in drives.items()}
    if listed is None:
        return {name: [k for k, (_, at, _) in enumerate(own) if at < now] for name, own in calls.items()}
    first: dict[int, float] = {}
    for row, at, _ in chain(*calls.values()):
        first[row] = min(first.get(row, at), at)
    done = {}
    for name, own in calls.items():
        stops = [k for k, (row, at, _) in enumerate(own) if row in listed and (at < now or at == first[row])]
        done[name] = sorted({*stops, *(k for k in drives[name].route.passed if k < max(stops, default=0))})
    return done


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
    load = math.fsum(model.places.loads[own.part(done=True).true_stops])
    left = dataclasses.replace(
        vehicle,
        start=start if position is None else position,
        due=due,
        max_duration=None if own.is_out else vehicle.max_duration,
        max_length=vehicle.max_length and max(vehicle.max_length - driven, 0.0),
        capacity=vehicle.capacity and max(vehicle.capacity - load, 0.0),
        stops_made=vehicle.stops_made + len(own.part(done=True).true_stops),
    )

    def leaving(at: float) -> Vehicle:
        return dataclasses.replace(left, leaves=at, breaks=_breaks_left(vehicle.breaks[taken:], at, due))

    # The part of a leg that a car has behind it counts only if it could not keep its stops otherwise.
    may_count = own.is_out and position is None and situation.done is None and free < now
    is_too_late = may_count and _has_faults(Drive(model, own.part(done=False)._replace(vehicle=leaving(now))))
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
    model: Model, places: Places, calls: list[tuple[int, float, bool]], now: float, first_departure: float
) -> Places:
    """A place that is done becomes optional, so a car can start there. A site that is seen is dropped.

    Hours are fixed as they were, since they would be fitted differently to the shifts that are left.
    """
    duties, hours, count = model.duties, model.hours, len(model.places.ids)
    if model.has_rounds:
        is_served = Service(model, Calls.listing(calls)).is_served
    else:
        is_served = ~model.places.unserved([row for row, *_ in calls])[duties.rows]
    owed = np.bincount(duties.rows[~is_served], minlength=len(places.ids))
    windows = dict(hours.windows) | dict.fromkeys(hours.slots, ())
    for duty in np.flatnonzero(~is_served & (duties.counts[duties.rows] > 1)).tolist():
        windows[duties.rows.item(duty)] += duties.spans_of(duty)
    spans = np.tile([0, np.inf], (len(places.ids), 1))
    spans[:count] = np.column_stack([hours.opens, hours.closes])
    is_stop = np.isin(places.roles, (Role.REQUIRED, Role.OPTIONAL))
    if first_departure < now:
        spans[is_stop] = _from_now_on(spans[is_stop], now, first_departure)
        windows = {
            row: tuple(map(tuple, _from_now_on(own, now, first_departure).tolist()))
            for row, own in windows.items()
        }
    spans[list(windows)] = 0, np.inf
    is_done = places.is_duty & (owed == 0)
    changed = dataclasses.replace(
        places,
        roles=np.where(is_done & is_stop, Role.OPTIONAL, places.roles).astype(np.int8),
        opens=number_column(np.where(spans[:, 0] > 0, spans[:, 0], np.nan).tolist()),
        closes=number_column(np.where(spans[:, 1] < np.inf, spans[:, 1], np.nan).tolist()),
        hours=tuple_column(
            [tuple((*span, False) for span in windows.get(row, ())) for row in range(len(spans))]
        ),
        visits=number_column(np.where(owed > 1, owed, np.nan).tolist()),
        is_daily=None,
        apart=None,
        quotas=None,
    )
    return changed.keeping(~is_done | is_stop)


def _from_now_on(spans: Any, now: float, first_departure: float) -> Floats:
    """A car that set off a while ago can still do nothing more in the past."""
    opens, closes = np.reshape(spans, (-1, 2)).T
    is_over, before = closes < now, min(first_departure, now) * (1 - 1e-6)
    return np.column_stack(
        [
            np.where(is_over, np.minimum(opens, before), np.maximum(opens, now)),
            np.where(is_over, np.minimum(closes, before), closes),
        ]
    )
