"""The routes as a driver reads them, stop by stop."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from mctp._model.drive import Drive
from mctp._model.places import Places, Role
from mctp._model.plan import Plan, drives_of, route_names
from mctp._model.problem import Problem
from mctp._model.timetable import Rest
from mctp._model.travel import Step
from mctp._output.changes import change_notes
from mctp._output.drawing.captions import Clock, length_text
from mctp._output.drawing.lines import watchers
from mctp._support.types import Id
from mctp._support.units import duration_text


class Times(NamedTuple):
    """Seconds from the midnight before the shift. At either end of a route, the first three are alike."""

    arrives: float
    begins: float
    leaves: float
    wait: float = 0.0
    rests: Sequence[Rest] = ()  # the breaks that are taken here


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


class Itinerary(NamedTuple):
    start: Call
    stops: list[Call]
    end: Call | None  # None if it may end anywhere

    @property
    def calls(self) -> list[Call]:
        return [self.start, *self.stops, *filter(None, [self.end])]


def itineraries(plan: Plan, *, with_directions: bool = False) -> list[Itinerary]:
    """A site appears once: a base's own at the start of its first route."""
    sites_from: dict[int, list[int]] = {}
    for site, watcher in watchers(plan).items():
        sites_from.setdefault(watcher, []).append(site)
    routes, changes = [], change_notes(plan)
    for name, drive in zip(route_names(plan), drives_of(plan), strict=True):
        trip, lengths, times = drive.route.rows, [0.0, *drive.legs.lengths], _times(drive)
        steps = [[], *drive.path.directions] if with_directions else [[]] * len(trip)
        calls = []
        for stop, (row, running) in enumerate(zip(trip, accumulate(lengths), strict=True)):
            is_stop = 0 < stop < len(trip) - 1
            sites = sites_from.pop(row, []) if is_stop or row in drive.model.places.bases else []
            change = changes.get((name, drive.model.places.ids[row]), "") if is_stop else ""
            calls.append(
                Call(name, stop, row, lengths[stop], running, sites, times[stop], steps[stop], change)
            )
        routes.append(
            Itinerary(calls[0], calls[1:-1], None if drive.route.vehicle.end is None else calls[-1])
        )
    return routes


def _times(drive: Drive) -> Sequence[Times | None]:
    if not drive.model.has_clock:
        return [None] * len(drive.legs.visits)
    table = drive.times
    stops = zip(table.arrivals, table.begins, drive.legs.visits[1:-1], table.waits, strict=True)
    found = [
        Times(table.start, table.start, table.start),
        *(Times(arrives, begins, begins + visit.stay, wait) for arrives, begins, visit, wait in stops),
        Times(table.back, table.back, table.back),
    ]
    for rest in table.rests:
        call = min(rest.call, len(found) - 1 - (drive.route.vehicle.end is None))
        found[call] = found[call]._replace(rests=(*found[call].rests, rest))
    return found


def time_note(clock: Clock, call: Call) -> str:
    """Like `07:35 to 07:45, after a wait of 5 min`. Empty without a clock."""
    if (times := call.times) is None:
        return ""
    until = f" to {clock(times.leaves)}" if times.leaves > times.begins else ""
    wait = f", after a wait of {duration_text(times.wait)}" if times.wait >= 0.5 else ""
    breaks = "".join(
        f", {'after' if rest.begins < times.begins else 'then'} a break from {rest_text(clock, rest)}"
        for rest in times.rests
    )
    return clock(times.begins) + until + wait + breaks


def rest_text(clock: Clock, rest: Rest) -> str:
    return f"{clock(rest.begins)} to {clock(rest.ends)}"


def step_texts(problem: Problem, call: Call) -> list[str]:
    """Like `Turn left onto Hill Street, 350 m`."""

    def text(step: Step) -> str:
        stays_on = step.move.startswith(("head", "turn round", "continue"))
        move = step.move if step.move == "enter" else f"{step.move} {'on' if stays_on else 'onto'}"
        return f"{move.capitalize()} {step.street or 'an unnamed road'}, {length_text(problem, step.metres)}"

    return list(map(text, call.steps))


def role_name(places: Places, row: int) -> str:
    return Role(places.roles[row]).name.lower()
