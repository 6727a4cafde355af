"""The rules that a route keeps or breaks by itself."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any, TypeAlias

from mctp._model.fields.limits import is_over
from mctp._model.route.drive import Drive
from mctp._support.errors import counted, listing
from mctp._support.units import clock_text, duration_text

# The rule, what the route does, and the rows at fault.
Fault: TypeAlias = tuple[str, str, *tuple[Any, ...]]

_at = partial(clock_text, exact=True)


def _leg_faults(drive: Drive) -> Iterator[Fault]:
    ids, legs, limit = drive.model.places.ids, drive.legs, drive.route.vehicle.max_length
    if math.inf in legs.lengths or math.inf in legs.times:
        amounts = zip(pairwise(drive.route.rows), legs.lengths, legs.times, strict=True)
        here, there = next(leg for leg, length, time in amounts if length + time == math.inf)
        fault = "has no legal drive" if drive.model.travel.on_streets else "uses the missing arc"
        yield "arc", f"{fault} from {ids[here]!r} to {ids[there]!r}", here, there
    elif is_over(legs.length, limit):
        yield "max_length", f"is {legs.length:.10g} long, but max_length is {limit:.10g}"


def _load_faults(drive: Drive) -> Iterator[Fault]:
    vehicle, stops = drive.route.vehicle, drive.route.true_stops
    places, fleet = drive.model.places, drive.model.fleet
    if vehicle.capacity is not None and is_over(load := math.fsum(places.loads[stops]), vehicle.capacity):
        yield "capacity", f"carries {load:.10g}, but its capacity is {vehicle.capacity:.10g}"
    for row in stops if fleet.needs else ():
        if lacking := fleet.lacks(vehicle, row):
            yield "needs", f"stops at {places.label(row)}, which needs {listing(sorted(lacking))}", row


def _time_faults(drive: Drive) -> Iterator[Fault]:
    if not drive.model.has_clock or math.inf in drive.legs.times:
        return
    times, vehicle, label = drive.times, drive.route.vehicle, drive.model.places.label
    for visit, begins in zip(drive.legs.visits[1:-1], times.begins, strict=True):
        if is_over(begins, visit.closes):
            text = f"gets to {label(visit.row)} at {_at(begins)}, but it closes at {_at(visit.closes)}"
            yield "hours", text, visit.row
        elif is_over(visit.opens, begins):
            text = f"stops at {label(visit.row)} at {_at(begins)}, but it opens at {_at(visit.opens)}"
            yield "hours", text, visit.row
    if vehicle.due is not None and is_over(times.back, vehicle.due):
        yield "shift", f"is back at {_at(times.back)}, but the shift ends at {_at(vehicle.due)}"
    if is_over(vehicle.leaves, times.start) or (
        vehicle.max_duration is None and is_over(times.start, vehicle.leaves)
    ):
        yield "shift", f"leaves at {_at(times.start)}, but the shift starts at {_at(vehicle.leaves)}"
    if vehicle.max_duration is not None and is_over(times.duration, vehicle.max_duration):
        lasts, limit = duration_text(times.duration), duration_text(vehicle.max_duration)
        if lasts == limit:
            lasts, limit = f"{times.duration:.10g} s", f"{vehicle.max_duration:.10g} s"
        yield "max_duration", f"lasts {lasts}, but max_duration is {limit}"
    for leg in times.short_legs:
        here, there = drive.route.rows[leg : leg + 2]
        yield "times", f"has too little time from {label(here)} to {label(there)}", here, there
    yield from _break_faults(drive)


def _break_faults(drive: Drive) -> Iterator[Fault]:
    owed, rests = drive.route.vehicle.breaks, drive.times.rests
    if drive.stated and len(drive.stated.breaks) != len(owed):
        yield "breaks", f"takes {counted(len(drive.stated.breaks), 'break')}, but it has {len(owed)}"
    for rest, given in zip(rests, owed, strict=False):
        if is_over(rest.begins, given.closes) or is_over(given.opens, rest.begins):
            yield "breaks", f"begins its break {given} at {_at(rest.begins)}"
    for first, second in pairwise(sorted(rests)):
        if is_over(first.ends, second.begins):
            yield "breaks", f"begins a break at {_at(second.begins)}, during another"


def _passing_faults(drive: Drive) -> Iterator[Fault]:
    model, stops = drive.model, drive.route.stops
    if drive.route.passed and not model.has_passing:
        yield "watch", "passes a place, but no site is watched in passing", stops[drive.route.passed[0]]
        return
    for row in (stops[k] for k in drive.route.passed):
        if not model.duties.may_be_passed[row]:
            yield "watch", f"passes {model.places.label(row)}, which is not a point to drive through", row


ROUTE_RULES = (_passing_faults, _leg_faults, _load_faults, _time_faults)


def broken_rules(drive: Drive) -> set[str]:
    return {fault[0] for judged in ROUTE_RULES for fault in judged(drive)}
