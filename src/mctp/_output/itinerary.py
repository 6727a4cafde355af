"""The routes as a driver reads them, stop by stop: the trips, with their legs and directions."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from mctp._model.plan.plan import Plan, drives_of
from mctp._model.plan.trips import Stop, Trip
from mctp._model.problem.model import Model
from mctp._model.problem.steps import Step
from mctp._model.problem.travel import Travel
from mctp._model.route.drive import Drive
from mctp._model.route.timetable import Rest
from mctp._output.one_route import sites_at_ends
from mctp._output.wording.captions import Clock, wait_text
from mctp._output.wording.changes import change_notes
from mctp._output.wording.names import spoken_name
from mctp._output.wording.words import count, number, say
from mctp._support.types import Id

_MOST_NAMED = 5  # sites at one point that is passed


class Times(NamedTuple):
    """Seconds from the midnight before the shift. At either end of a route, the first three are alike."""

    arrives: float
    begins: float
    leaves: float
    wait: float = 0.0
    rests: Sequence[Rest] = ()  # the breaks that are taken here


class Pass(NamedTuple):
    """Sites that are seen from the moving car."""

    sites: list[int]
    times: Times | None
    row: int


class Call(NamedTuple):
    route: Id  # its number from 1, or its vehicle
    stop: int  # from 1; the start is 0, and the end is one past the last stop
    row: int
    leg: float  # from the call before
    running: float
    sites: list[int]  # the rows that are watched from here
    times: Times | None = None
    steps: Sequence[Step] = ()  # from the call before, if they were asked for
    change: str = ""  # since the plan that this one replaces
    passes: Sequence[Pass] = ()  # on the way from the call before
    passed: Sequence[Stop] = ()  # all the places on that way, with those of which a driver is not told


class Itinerary(NamedTuple):
    start: Call
    stops: list[Call]
    end: Call | None  # None if it may end anywhere
    travel: Travel  # of its vehicle

    @property
    def calls(self) -> list[Call]:
        return [self.start, *self.stops, *filter(None, [self.end])]


def itineraries(plan: Plan, *, with_directions: bool = False) -> list[Itinerary]:
    """A site appears once for each sighting that it is owed; a base's own at the start of its first route."""
    changes = change_notes(plan)
    routes = zip(plan.trips, drives_of(plan), sites_at_ends(plan), strict=True)
    return [_itinerary(trip, drive, at_ends, changes, with_directions) for trip, drive, at_ends in routes]


def _itinerary(
    trip: Trip,
    drive: Drive,
    at_ends: tuple[list[int], list[int]],
    changes: dict[tuple[Id, Id], str],
    with_directions: bool,
) -> Itinerary:
    name, stops, times, row_of = trip.vehicle, trip.stops, _times(trip, drive), drive.model.places.row_of
    rows = [row_of[trip.start], *(row_of[stop.id] for stop in stops), row_of[trip.end]]
    sites = [at_ends[0], *([row_of[site] for site in stop.watches] for stop in stops), at_ends[1]]
    running = [0.0, *accumulate(drive.legs.lengths)]
    halts = [0, *(k for k, stop in enumerate(stops, start=1) if not stop.is_passed), len(rows) - 1]
    steps = drive.path.directions(halts) if with_directions else [[]] * (len(halts) - 1)
    calls = [Call(name, 0, rows[0], 0.0, 0.0, sites[0], times[0])]
    for stop, ((before, at), way) in enumerate(zip(pairwise(halts), steps, strict=True), start=1):
        leg, own = math.fsum(drive.legs.lengths[before:at]), _after_passing(times[before + 1 : at + 1])
        change = changes.get((name, stops[at - 1].id), "") if at <= len(stops) else ""
        passes = [
            Pass(sites[k], times[k], rows[k]) for k in range(before + 1, at) if sites[k] or _waits(times[k])
        ]
        passed = stops[before : at - 1]
        calls.append(
            Call(name, stop, rows[at], leg, running[at], sites[at], own, way, change, passes, passed)
        )
    ends_at_a_stop = drive.route.vehicle.end is None and halts[-2] == len(stops)
    return Itinerary(calls[0], calls[1:-1], None if ends_at_a_stop else calls[-1], drive.path.travel)


def _after_passing(times: Sequence[Times | None]) -> Times | None:
    """The last of these, with the breaks that are taken on the way to it."""
    if len(times) == 1 or times[-1] is None:
        return times[-1]
    return times[-1]._replace(rests=tuple(rest for own in times if own for rest in own.rests))


def _waits(times: Times | None) -> bool:
    return times is not None and bool(wait_text(times.wait))


def _times(trip: Trip, drive: Drive) -> Sequence[Times | None]:
    if trip.leaves is None or trip.back is None:
        return [None] * (len(trip.stops) + 2)
    table, found = drive.times, [Times(trip.leaves, trip.leaves, trip.leaves)]
    for stop, wait in zip(trip.stops, table.waits, strict=True):
        assert stop.arrives is not None and stop.begins is not None and stop.leaves is not None
        found.append(Times(stop.arrives, stop.begins, stop.leaves, wait))
    found.append(Times(trip.back, trip.back, trip.back))
    for rest in table.rests:
        call = min(rest.call, len(found) - 1 - (drive.route.vehicle.end is None))
        found[call] = found[call]._replace(rests=(*found[call].rests, rest))
    return found


def time_notes(clock: Clock, call: Call) -> list[str]:
    """Like `07:35 to 07:45` and `after a wait of 5 min`. None without a clock."""
    if (times := call.times) is None:
        return []
    begins, leaves = clock(times.begins), clock(times.leaves)
    notes = [say("{start} to {end}", start=begins, end=leaves) if times.leaves > times.begins else begins]
    if _waits(times):
        notes.append(say("after a wait of {duration}", duration=wait_text(times.wait)))
    for rest in times.rests:
        hours = {"start": clock(rest.begins), "end": clock(rest.ends)}
        if rest.begins < times.begins:
            notes.append(say("after a break from {start} to {end}", **hours))
        else:
            notes.append(say("then a break from {start} to {end}", **hours))
    return notes


def watch_note(model: Model, call: Call, most: int | None = None) -> str:
    """Beyond the `most`, they are only counted."""
    if most is not None and len(call.sites) > most:
        return say("Watch: {sites}", sites=count("{n} site", "{n} sites", len(call.sites)))
    names = ", ".join(spoken_name(model, site) for site in call.sites)
    return names and say("Watch: {sites}", sites=names)


def pass_texts(model: Model, clock: Clock, call: Call) -> list[str]:
    """Like `pass Town Bank, 07:42`."""

    def text(sites: list[int], times: Times | None, row: int) -> str:
        names = ", ".join(spoken_name(model, site) for site in sites[:_MOST_NAMED] or [row])
        if len(sites) > _MOST_NAMED:
            names = say("{places} and {n} more", places=names, n=number(len(sites) - _MOST_NAMED))
        if times and _waits(times):
            wait = wait_text(times.wait)
            passing = say("wait {duration}, then pass {places}", duration=wait, places=names)
        else:
            passing = say("pass {places}", places=names)
        return passing + (f", {clock(times.begins)}" if times else "")

    return [text(*passing) for passing in call.passes]


def other_notes(model: Model, clock: Clock, call: Call, most_sites: int | None = None) -> list[str]:
    """All that a driver is told at a call but its times and the way there."""
    notes = [call.change and say("Change: {change}", change=call.change), watch_note(model, call, most_sites)]
    notes += (say("On the way: {passing}", passing=text) for text in pass_texts(model, clock, call))
    return list(filter(None, notes))


def call_name(model: Model, route: Itinerary, call: Call) -> str:
    name = spoken_name(model, call.row)
    if call is route.start:
        return say("Start at {place}", place=name)
    if call is not route.end:
        return name
    is_back = call.row == route.start.row
    return say("Back to {place}", place=name) if is_back else say("End at {place}", place=name)


def rest_text(clock: Clock, rest: Rest) -> str:
    return say("{start} to {end}", start=clock(rest.begins), end=clock(rest.ends))
