"""How far each car has got along a plan, which carries the history of the shift one step on."""

import contextlib
import dataclasses
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np

from mctp._model.fields.kinds import name_key
from mctp._model.plan.history import Crew, Event, Happening, History, Point
from mctp._model.plan.remainder import problem_for, vehicle_left, vehicle_of, with_points
from mctp._model.plan.service import with_windows
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.fleet import Route
from mctp._model.problem.model import Model
from mctp._model.problem.places import Places
from mctp._model.problem.problem import Problem, model_of
from mctp._model.route.drive import Drive
from mctp._model.route.route_faults import broken_rules
from mctp._support.errors import InputError, about, listing
from mctp._support.messages import shown, warn
from mctp._support.types import Id
from mctp._support.units import clock_text

_SPARES_AT_A_BASE = 3


class Situation(NamedTuple):
    """What the caller says has happened."""

    now: float
    without: Sequence[Id] = ()
    done: Sequence[Id] | None = None
    positions: Mapping[Id, Any] | None = None  # by vehicle: a place's id, or two coordinates
    away: Mapping[Id, float] | None = None  # by vehicle: when it is back


class Outlook(NamedTuple):
    history: History  # without its mark, as the spares are still to be chosen
    spares: list[Crew]  # those that could be called in
    vacancies: int  # how many more vehicles the rule asks for, or fewer
    routes: dict[Id, Route]  # what each vehicle of the plan had left to do
    model: Model  # of those routes
    gone: dict[Id, list[Id | None]]  # per stop that a vehicle had left: its id, if the problem has lost it


class _Call(NamedTuple):
    place: Id
    begins: float
    is_stop: bool
    is_known: bool  # the problem still has its place


@dataclass
class _Progress:
    """Of one car."""

    drive: Drive  # without the places that have gone
    calls: list[_Call]
    done: Sequence[int] = ()  # positions among those

    @property
    def rest(self) -> Route:
        route, known = self.drive.route, (k for k, call in enumerate(self.calls) if call.is_known)
        return route.keeping([at for at, k in enumerate(known) if k not in self.done])

    @property
    def gone(self) -> list[Id | None]:
        left = (call for k, call in enumerate(self.calls) if call.is_stop and k not in self.done)
        return [None if call.is_known else call.place for call in left]

    @property
    def next_call(self) -> int:
        return max(self.done, default=-1) + 1

    @property
    def at(self) -> int:
        """The last that is done, among the rows of its drive."""
        return sum(call.is_known for call in self.calls[: self.next_call])


def advance(
    day: Problem,
    sketch: Sketch,
    situation: Situation,
    former: Model | None = None,
    *,
    is_unchanged: bool = False,
) -> Outlook:
    """`former` is the model for which the plan was made, if it is at hand. The day may have changed since."""
    before, now, whole = (sketch.history or History()).worked_out(day), situation.now, model_of(day)
    model = former if former and is_unchanged else whole
    with contextlib.suppress(InputError):  # none of its cars may be left, and others may have come
        model = model if is_unchanged else model_of(problem_for(day, sketch))
    progress = _progress(model, sketch, is_first=not before.crews)
    step = _Step(len(before.marks), situation, before, model, former.places if former else None)
    step.note_done(progress, whole.places)
    crews = {crew.vehicle: crew for crew in before.crews}
    for name, own in progress.items():
        base = None if whole.fleet.is_named else model.places.ids[own.drive.route.vehicle.start]
        crews.setdefault(name, Crew(name, base, None, 0.0))
    spares = list(_spares(whole, list(crews.values()), now))
    names = [*crews, *(crew.vehicle for crew in spares)]
    for name in situation.without:
        step.note(
            known_vehicle(name, [*names, *filter(None, before.withdrawn)], "without"), "withdrawal", now
        )
    positions = {
        known_vehicle(name, names, "positions"): at for name, at in (situation.positions or {}).items()
    }
    away = {known_vehicle(name, names, "away"): back for name, back in (situation.away or {}).items()}
    leaving = {event.vehicle for event in step.events if event.what == "withdrawal"}
    for name in (*(positions.keys() & before.withdrawn), *(away.keys() & (before.withdrawn | leaving))):
        argument = "away" if name in away else "positions"
        text = f"{argument} has {shown(name)}, which was called away for the rest of the day"
        raise InputError(text, rule=argument, vehicles=[name])
    moved = []
    for crew in (*crews.values(), *spares):
        with about("positions", vehicles=[crew.vehicle]):
            crew = step.moved(crew, progress.get(crew.vehicle), positions.get(crew.vehicle))
        moved.append(step.sent_away(crew, away[crew.vehicle]) if crew.vehicle in away else crew)
    history = dataclasses.replace(before, now=now, events=(*before.events, *step.events), points=step.points)
    if not before.crews:
        history = dataclasses.replace(history, first_routes=sketch.routes)
    withdrawn, first_step = history.withdrawn, before.steps_in(whole)
    unknown = [event for event in history.events if event.step >= first_step]  # to the problem

    def on_duty(crew: Crew) -> Crew:
        if (vehicle := vehicle_of(whole, crew)) is None:
            return crew._replace(is_on_duty=False)
        own = [event for event in unknown if event.vehicle == crew.vehicle]
        left = vehicle_left(vehicle, crew._replace(free=0.0), own, whole.places)
        is_on_duty = crew.vehicle not in withdrawn and (left.due is None or left.due > now)
        return crew._replace(is_on_duty=is_on_duty, stops_made=left.stops_made)

    kept = [crew for crew in crews.values() if crew.vehicle not in withdrawn and vehicle_of(whole, crew)]
    return Outlook(
        dataclasses.replace(history, crews=tuple(map(on_duty, moved[: len(crews)]))),
        [crew for crew in map(on_duty, moved[len(crews) :]) if crew.is_on_duty],
        (whole.rules.vehicles or len(kept)) - len(kept),
        {name: own.rest for name, own in progress.items()},
        model,
        {name: own.gone for name, own in progress.items()},
    )


def known_vehicle(name: Id, names: list[Id], argument: str) -> Id:
    for known in (known for known in names if name_key(known) == name_key(name)):
        return known
    raise InputError(
        f"{argument} has {shown(name)}, but the vehicles are {listing(dict.fromkeys(names))}",
        rule=argument,
        vehicles=[name],
    )


def _progress(model: Model, sketch: Sketch, *, is_first: bool) -> dict[Id, _Progress]:
    """By vehicle."""
    fleet, vehicles = model.fleet, sketch.vehicles_in(model)
    if fleet.is_named and sketch.vehicles is None and None in vehicles:
        raise InputError("the problem has a fleet, but the plan does not name its vehicles")
    if sketch.vehicles and not fleet.is_named:
        raise InputError("the plan is for a fleet, and the problem has none; give the same --fleet")
    drives = sketch.drives_in(model, as_stated=True)
    if is_first and any(sketch.routes) and not any(drive.route.stops for drive in drives):
        raise InputError("the plan has none of this problem's places; is it a plan for another?")
    found = {}
    for k, (route, car) in enumerate(zip(with_windows(drives), vehicles, strict=True)):
        rows, drive = route.stops, Drive(model, route, drives[k].stated)
        ids, passed = sketch.routes[k], sketch.passed[k] if sketch.passed else ()
        if sketch.times is None:
            ids, passed = [model.places.ids[row] for row in rows], drive.route.passed
        known = {model.places.ids[row] for row in rows}
        times = drive.times.begins if sketch.times is None else sketch.times[k]
        calls = [_Call(place, times[at], at not in passed, place in known) for at, place in enumerate(ids)]
        name = car.id if car and car.id is not None else sketch.vehicles[k] if sketch.vehicles else k + 1
        found[name] = _Progress(drive, calls)
    return found


def _spares(model: Model, crews: list[Crew], now: float) -> Iterator[Crew]:
    """The vehicles that have had no route. Without a fleet, their numbers go on from the others'."""
    fleet, ids = model.fleet, model.places.ids
    in_use = [vehicle_of(model, crew) for crew in crews]
    numbers = count(len(crews) + 1)
    most = _SPARES_AT_A_BASE if model.rules.vehicles is None else model.rules.vehicles - len(crews)
    for rank in range(1 if fleet.is_named else most):
        for car in fleet.vehicles:
            if car.count is None or in_use.count(car) + rank < car.count:
                yield (
                    Crew(next(numbers), ids[car.start], None, now)
                    if car.id is None
                    else Crew(car.id, None, None, now)
                )


class _Step:
    """Gathers what has happened since the plan was made."""

    def __init__(
        self, number: int, situation: Situation, before: History, model: Model, former: Places | None
    ) -> None:
        self._number, self._situation, self._before = number, situation, before
        self._model, self._former = model, former
        self.events: list[Event] = []
        self.points = before.points

    def note(self, vehicle: Id | None, what: Happening, amount: float, place: Id | None = None) -> None:
        self.events.append(Event(self._number, vehicle, what, amount, place))

    def note_done(self, progress: Mapping[Id, _Progress], places: Places) -> None:
        """Of a listed place, they are its stops that began before now, or else its first of the day."""
        now, first = self._situation.now, dict[Id | None, float]()
        for call in chain(*(own.calls for own in progress.values())):
            first[call.place] = min(first.get(call.place, math.inf), call.begins)
        first |= {event.place: -math.inf for event in self._before.events if event.what == "stop"}
        listed = None if self._situation.done is None else dict.fromkeys(self._listed(places, first))
        for name, own in progress.items():
            done = [
                k
                for k, (place, at, *_) in enumerate(own.calls)
                if (at < now if listed is None else place in listed and (at < now or at == first[place]))
            ]
            passes = (k for k in range(max(done, default=0)) if not own.calls[k].is_stop)
            own.done = sorted({*done, *passes})
            for call in (own.calls[k] for k in own.done):
                self.note(name, "stop" if call.is_stop else "pass", call.begins, call.place)
                known = self._model.places if call.is_known else self._former
                if (
                    call.is_stop
                    and known
                    and (row := known.row_of.get(call.place)) is not None
                    and known.loads[row]
                ):
                    self.note(name, "load", known.loads.item(row), call.place)
        for place in (place for place in listed or () if place not in first):
            self.note(None, "stop", now, place)

    def _listed(self, places: Places, planned: Mapping[Any, Any]) -> Iterator[Id]:
        by_text = {str(place): place for place in planned}
        for place in self._situation.done or ():
            if (row := places.row_like(place)) is None and str(place) not in by_text:
                raise InputError(
                    f"done has {shown(place)}, which is not the id of any place", rule="done", places=[place]
                )
            yield by_text[str(place)] if row is None else places.ids[row]

    def moved(self, crew: Crew, own: _Progress | None, position: Any) -> Crew:
        """Where it is now, and when it is free."""
        now, name, model = self._situation.now, crew.vehicle, self._model
        place = None if position is None else self._place_at(name, position)
        if own is None:
            return crew._replace(place=crew.place if place is None else place, free=max(crew.free, now))
        times, rows = own.drive.times, own.drive.route.rows
        begun = [rest for rest in times.rests if rest.begins < now]
        for rest in begun:
            self.note(name, "break", rest.begins)
        rested = max((rest.ends for rest in begun), default=0.0)
        last = own.calls[own.next_call - 1].place if own.done else crew.place
        is_lost = last is not None and model.places.stopping_row(last) is None
        is_out = bool(own.done) or times.start < now
        if not (is_out or is_lost):
            return crew._replace(
                place=crew.place if place is None else place, free=max(crew.free, rested, now)
            )
        if not any(event.vehicle == name and event.what == "departure" for event in self._before.events):
            self.note(name, "departure", times.start)
        if own.drive.route.vehicle.leaves > now and any(own.calls[k].begins >= now for k in own.done):
            self.note(name, "early start", now)
        at, free = self._whereabouts(own, rested, is_lost=is_lost)
        if place is None and is_lost and at == own.at:
            place, at, free = self._lost_at(name, own, last, at, free)
        if driven := math.fsum(own.drive.legs.lengths[:at]) + self._detour(own, rows[at], place):
            self.note(name, "drive", min(driven, 1e300))
        crew = crew._replace(
            place=model.places.ids[rows[at]] if place is None else place, free=max(free, now)
        )
        # The part of a leg that a car has behind it counts only if it could not keep its stops otherwise.
        if place is None and self._situation.done is None and free < now:
            events = [event for event in self.events if event.vehicle == name]
            vehicle = vehicle_left(own.drive.route.vehicle, crew, events, model.places)
            if broken_rules(Drive(model, own.rest._replace(vehicle=vehicle))) & {"hours", "shift", "breaks"}:
                return crew._replace(free=free)
        return crew

    def sent_away(self, crew: Crew, back: float) -> Crew:
        """If it was away already, this replaces that, so it may come back sooner."""
        earlier = [e.amount for e in self._before.events if (e.vehicle, e.what) == (crew.vehicle, "away")]
        back = back if crew.free in earlier else max(crew.free, back)
        self.note(crew.vehicle, "away", back)
        return crew._replace(free=back)

    def _whereabouts(self, own: _Progress, rested: float, *, is_lost: bool) -> tuple[int, float]:
        """The row of its drive at which a car is or last was, and when it was done there."""
        now, times, at, free = self._situation.now, own.drive.times, own.at, own.drive.times.start
        if own.done:
            last = own.calls[own.next_call - 1]
            stay = self._model.rules.stop_time * last.is_stop if is_lost else own.drive.legs.visits[at].stay
            free = now if last.begins >= now else last.begins + stay  # it may be ahead of the plan
        free = max(free, rested)
        # To or from a place that has gone, only the plan's own times tell how long the leg is.
        is_measured = not is_lost and all(call.is_known for call in own.calls[own.next_call :][:1])
        arrives = [*(times.arrivals if is_measured else times.begins), times.back][at]
        return (at + 1, max(free, now)) if self._situation.done is None and arrives <= now else (at, free)

    def _lost_at(self, name: Id, own: _Progress, last: Any, at: int, free: float) -> tuple[Id, int, float]:
        """For a car at a place that the problem no longer has."""
        former, times, model = self._former, own.drive.times, self._model
        if former and former.coordinates is not None and last in former.row_of and model.travel.takes_points:
            return self._place_at(name, former.coordinates[former.row_of[last]].tolist()), at, free
        place, arrives = model.places.ids[own.drive.route.rows[at + 1]], [*times.begins, times.back][at]
        if not any(event.vehicle == name and event.what == "withdrawal" for event in self.events):
            warn(
                f"vehicle {name!r} was last at {last!r}, which the problem no longer has, so it goes on from "
                f"{place!r} at {clock_text(max(arrives, self._situation.now))}, as planned; "
                "give its position (--at, or positions=) if it is free sooner"
            )
        return place, at + 1, arrives

    def _place_at(self, name: Id, position: Any) -> Id:
        places = self._model.places
        if isinstance(position, str | int):
            if (row := places.row_like(position)) is None:
                raise InputError(f"positions has {shown(position)}, which is not the id of any place")
            if places.stopping_row(places.ids[row]) is None:
                raise InputError(f"positions has {places.label(row)}, a watched site, to which no car drives")
            return places.ids[row]
        taken = {point.id for point in self.points}
        numbered = (f"{name} now" + f" {number}" * (number > 1) for number in count(1))
        place = next(place for place in numbered if place not in taken and place not in places.row_of)
        self.points += (Point(place, *position),)
        return place

    def _detour(self, own: _Progress, row: int, place: Id | None) -> float:
        """From a row of its drive to its position, where that counts against a limit."""
        vehicle = own.drive.route.vehicle
        if place is None or vehicle.max_length is None:
            return 0.0
        points = [point for point in self.points if point.id == place]
        travel = with_points(self._model.profile_of(vehicle).travel, points)
        return float(travel.lengths(np.array([row]), np.array([travel.places.row_of[place]]))[0])
