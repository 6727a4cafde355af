"""What is left of the day's problem, given what has happened so far."""

import contextlib
import dataclasses
import math
from collections.abc import Collection, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.breaks import Break, within_shift
from mctp._model.fields.field import STOPS, Role
from mctp._model.fields.limits import LIMIT_FIELDS, is_over
from mctp._model.fields.place_fields import as_columns
from mctp._model.fields.roster import ANYWHERE, Car
from mctp._model.plan.history import Crew, Event, History, Point
from mctp._model.plan.service import Calls, Service
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.fleet import Vehicle
from mctp._model.problem.model import Model
from mctp._model.problem.places import Places
from mctp._model.problem.problem import Problem, model_of
from mctp._model.problem.travel import Travel
from mctp._support.errors import InputError
from mctp._support.types import Floats, Id
from mctp._support.units import Moment, clock_text


def problem_for(problem: Problem, sketch: Sketch) -> Problem:
    """For a plan that was made in mid-shift: what was left of `problem` then, unless that is what it is."""
    if sketch.history is None:
        return problem
    history = sketch.history.worked_out(problem)
    if history.steps_in(model_of(problem)) < len(history.marks):
        return remainder(problem, history, set(chain(*sketch.routes)))
    return problem if problem.partial == history.partial else problem.replace(partial=history.partial)


def remainder(day: Problem, history: History, wanted: Collection[Id] = ()) -> Problem:
    """It has those of the history's points that are in use, or `wanted`."""
    model, own = model_of(day), dict[Id | None, list[Event]]()
    first_step = history.steps_in(model)
    events = [event for event in history.events if event.step >= first_step]
    for event in events:
        own.setdefault(event.vehicle, []).append(event)
    crews = [(crew, car) for crew in history.crews if crew.is_on_duty and (car := vehicle_of(model, crew))]
    if not crews:
        raise InputError(f"no vehicle is left on duty at {clock_text(history.now)}")
    in_use = {*wanted, *(crew.place for crew, _ in crews), *(event.place for event in events)}
    travel = with_points(model.travel, [point for point in history.points if point.id in in_use])
    order = {car.id: index for index, car in enumerate(model.fleet.vehicles)}
    left = [
        vehicle_left(car, crew, own.get(crew.vehicle, ()), travel.places)
        for crew, car in sorted(crews, key=lambda pair: order[pair[1].id])
    ]
    skills: dict[Id | None, tuple[str, ...]] = {car.id: car.skills for car in model.rules.fleet or ()}
    rules = dataclasses.replace(
        model.rules,
        fleet=tuple(_as_car(vehicle, travel.places, skills.get(vehicle.id, ())) for vehicle in left),
        vehicles=len(left),
        breaks=None,
        max_duration=None,
        partial=history.partial,
    )
    is_served = _served(model, events)
    places = _places_left(model, travel.places, is_served, history.now, min(car.leaves for car in left))
    return Problem(Model(travel.serving(places, rules), rules), day.name, day.skipped)


def vehicle_of(model: Model, crew: Crew) -> Vehicle | None:
    """None if it has left the fleet."""
    fleet = model.fleet
    if fleet.is_named:
        return fleet.named(crew.vehicle)
    if crew.base is None:
        raise InputError("the plan is for a fleet, and the problem has none; give the same --fleet")
    return fleet.starting_at(model.places.row_of.get(crew.base)) or fleet.vehicles[0]


def with_points(travel: Travel, points: Sequence[Point]) -> Travel:
    """Each becomes an optional place."""
    new = [point for point in points if point.id not in travel.places.row_of]
    if not new:
        return travel
    return travel.extended([point.id for point in new], np.array([point[1:] for point in new], dtype=float))


def vehicle_left(vehicle: Vehicle, crew: Crew, events: Sequence[Event], places: Places) -> Vehicle:
    """With the limits that these events of its own have left it."""
    stops = [event.place for event in events if event.what == "stop"]
    rows = [row for place in stops if (row := places.stopping_row(place)) is not None]
    gone = (event.amount for event in events if event.what == "load" and event.place not in places.row_of)
    loaded = math.fsum([*places.loads[rows], *gone])
    driven = math.fsum(event.amount for event in events if event.what == "drive")
    due, max_duration, breaks = vehicle.due, vehicle.max_duration, vehicle.breaks
    for event in events:
        if event.what == "departure" and max_duration is not None:
            due, max_duration = min(event.amount + max_duration, math.inf if due is None else due), None
        elif event.what == "break":
            breaks = tuple(rest for rest in breaks if not is_over(event.amount, rest.closes))[1:]
        elif event.what == "away":  # a break that it would miss is put off until it is back
            back = event.amount
            breaks = tuple(
                Break(r.duration, back, back + r.closes - r.opens) if r.closes < back else r for r in breaks
            )
    is_early = any(event.what == "early start" for event in events)
    start, leaves = places.stopping_row(crew.place), crew.free if is_early else max(crew.free, vehicle.leaves)
    made = vehicle.stops_made + len(stops)
    return dataclasses.replace(
        vehicle,
        id=crew.vehicle if vehicle.id is None else vehicle.id,
        start=vehicle.start if start is None else start,
        shift=(leaves, None if due is None else max(due, leaves)),
        breaks=_breaks_that_fit(breaks, leaves, due),
        max_duration=max_duration,
        max_length=vehicle.max_length and max(vehicle.max_length - driven, 0.0),
        max_stops=vehicle.max_stops and max(vehicle.max_stops, made),
        capacity=vehicle.capacity and max(vehicle.capacity - loaded, 0.0),
        stops_made=made,
    )


def _breaks_that_fit(breaks: Sequence[Break], start: float, end: float | None) -> tuple[Break, ...]:
    left: tuple[Break, ...] = ()
    for rest in breaks:
        with contextlib.suppress(InputError):
            left = within_shift((*left, rest), start, end, "")
    return left


def _as_car(vehicle: Vehicle, places: Places, skills: tuple[str, ...]) -> Car:
    own = {name: getattr(vehicle, name) for name in (*LIMIT_FIELDS, "id", "stops_made")}
    own["breaks"] = vehicle.breaks or None
    end = ANYWHERE if vehicle.end is None else places.ids[vehicle.end]
    return Car(**own, start=places.ids[vehicle.start], end=end, skills=skills)


def _served(model: Model, events: Sequence[Event]) -> NDArray[np.bool_]:
    """Per duty. A visit outside its place's hours, which may have changed, counts for the nearest."""
    row_of, duties = model.places.row_of, model.duties
    made = (event for event in events if event.what in ("stop", "pass") and event.place in row_of)
    calls = [
        (row_of[event.place], event.amount, event.what == "stop") for event in made if event.place is not None
    ]
    service = Service(model, Calls.listing(calls))
    is_served, (served, servers) = service.is_served.copy(), service.pairs
    in_time = set(servers[duties.rows[served] == service.calls.rows[servers]].tolist())
    for row, at, _ in (call for index, call in enumerate(calls) if index not in in_time):
        if owed := np.flatnonzero((duties.rows == row) & ~is_served).tolist():
            gaps = [min(max(opens - at, at - closes) for opens, closes in duties.spans_of(k)) for k in owed]
            is_served[owed[gaps.index(min(gaps))]] = True
    return is_served


def _places_left(
    model: Model, places: Places, is_served: NDArray[np.bool_], now: float, first_departure: float
) -> Places:
    """A place that is done becomes optional, so a car can start there. A site that is seen is dropped.

    Hours are fixed as they were, since they would be fitted differently to the shifts that are left.
    """
    duties, hours, count = model.duties, model.hours, len(model.places.ids)
    owed = np.bincount(duties.rows[~is_served], minlength=len(places.ids))
    windows = dict(hours.windows) | dict.fromkeys(hours.slots, ())
    for duty in np.flatnonzero(~is_served & (duties.counts[duties.rows] > 1)).tolist():
        windows[duties.rows.item(duty)] += duties.spans_of(duty)
    spans = np.tile([0, np.inf], (len(places.ids), 1))
    spans[:count] = np.column_stack([hours.opens, hours.closes])
    is_stop = np.isin(places.roles, STOPS)
    if first_departure < now:
        spans[is_stop] = _from_now_on(spans[is_stop], now, first_departure)
        for row in (row for row in windows if is_stop[row]):
            windows[row] = tuple(map(tuple, _from_now_on(windows[row], now, first_departure).tolist()))
    spans[list(windows)] = 0, np.inf
    is_done = places.is_duty & (owed == 0)
    values: dict[str, Any] = {
        "opens": [Moment(at, False) if at > 0 else None for at in spans[:, 0].tolist()],
        "closes": [Moment(at, False) if at < math.inf else None for at in spans[:, 1].tolist()],
        "hours": [tuple((*span, False) for span in windows.get(row, ())) for row in range(len(spans))],
        "visits": np.where(owed > 1, owed, np.nan),
        "apart": (),
        "vehicles": (),
    }
    roles = np.where(is_done & is_stop, Role.OPTIONAL, places.roles).astype(np.int8)
    return dataclasses.replace(places, roles=roles, **as_columns(values)).keeping(~is_done | is_stop)


def _from_now_on(spans: Any, now: float, first_departure: float) -> Floats:
    """A car that set off a while ago can still do nothing more in the past."""
    opens, closes = np.reshape(spans, (-1, 2)).T
    is_over, before = closes < now, min(first_departure, now) * (1 - 1e-6)
    past, ahead = np.minimum([opens, closes], before), np.array([np.maximum(opens, now), closes])
    return np.where(is_over, past, ahead).T
