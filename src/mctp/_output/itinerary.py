"""The routes as a driver reads them, stop by stop."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from mctp._model.drive import Drive
from mctp._model.places import Places, Role
from mctp._model.plan import Plan, drives_of, route_names, service_of
from mctp._model.problem import Problem, model_of
from mctp._model.timetable import Rest
from mctp._model.travel import Step
from mctp._output.changes import change_notes
from mctp._output.drawing.captions import Clock, length_text, name_or_id
from mctp._output.drawing.lines import watchers
from mctp._support.types import Id
from mctp._support.units import duration_text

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


class Itinerary(NamedTuple):
    start: Call
    stops: list[Call]
    end: Call | None  # None if it may end anywhere

    @property
    def calls(self) -> list[Call]:
        return [self.start, *self.stops, *filter(None, [self.end])]


def itineraries(plan: Plan, *, with_directions: bool = False) -> list[Itinerary]:
    """A site appears once for each sighting that it is owed; a base's own at the start of its first route."""
    changes, routes = (
        change_notes(plan),
        zip(route_names(plan), drives_of(plan), _sites_by_call(plan), strict=True),
    )
    return [_itinerary(name, drive, sites, changes, with_directions) for name, drive, sites in routes]


def _itinerary(
    name: Id, drive: Drive, sites: list[list[int]], changes: dict[tuple[Id, Id], str], with_directions: bool
) -> Itinerary:
    trip, times, ids = drive.route.rows, _times(drive), drive.model.places.ids
    running = [0.0, *accumulate(drive.legs.lengths)]
    halts = sorted(set(range(len(trip))) - {k + 1 for k in drive.route.passed})
    steps = drive.path.directions(halts) if with_directions else [[]] * (len(halts) - 1)
    calls = [Call(name, 0, trip[0], 0.0, 0.0, sites[0], times[0])]
    for stop, ((before, at), way) in enumerate(zip(pairwise(halts), steps, strict=True), start=1):
        leg, own = math.fsum(drive.legs.lengths[before:at]), _after_passing(times[before + 1 : at + 1])
        change = changes.get((name, ids[trip[at]]), "") * (at < len(trip) - 1)
        passes = [
            Pass(sites[k], times[k], trip[k]) for k in range(before + 1, at) if sites[k] or _waits(times[k])
        ]
        calls.append(Call(name, stop, trip[at], leg, running[at], sites[at], own, way, change, passes))
    ends_at_a_stop = drive.route.vehicle.end is None and halts[-2] == len(trip) - 2
    return Itinerary(calls[0], calls[1:-1], None if ends_at_a_stop else calls[-1])


def _after_passing(times: Sequence[Times | None]) -> Times | None:
    """The last of these, with the breaks that are taken on the way to it."""
    if len(times) == 1 or times[-1] is None:
        return times[-1]
    return times[-1]._replace(rests=tuple(rest for own in times if own for rest in own.rests))


def _waits(times: Times | None) -> bool:
    return times is not None and times.wait >= 0.5


def _sites_by_call(plan: Plan) -> list[list[list[int]]]:
    """Per route, and place on it from its start to its end."""
    model, drives = model_of(plan.problem), drives_of(plan)
    sites_from: dict[int, list[int]] = {}
    for site, watcher in watchers(plan).items():
        if not model.has_rounds or watcher in model.places.bases:
            sites_from.setdefault(watcher, []).append(site)

    def at_terminal(row: int) -> list[int]:
        return sites_from.pop(row, []) if row in model.places.bases else []

    found = [
        [at_terminal(start), *(sites_from.pop(row, []) for row in stops), at_terminal(end)]
        for start, *stops, end in (drive.route.rows for drive in drives)
    ]
    if model.has_rounds:
        calls = [sites for route in found for sites in route[1:-1]]
        for duty, call in service_of(plan).nearest_calls().items():
            if (site := model.duties.rows.item(duty)) not in calls[call][-1:]:
                calls[call].append(site)
    return found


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
    wait = f", after a wait of {duration_text(times.wait)}" if _waits(times) else ""
    breaks = "".join(
        f", {'after' if rest.begins < times.begins else 'then'} a break from {rest_text(clock, rest)}"
        for rest in times.rests
    )
    return clock(times.begins) + until + wait + breaks


def pass_texts(places: Places, clock: Clock, call: Call) -> list[str]:
    """Like `pass Town Bank, 07:42`."""

    def text(sites: list[int], times: Times | None, row: int) -> str:
        names = ", ".join(name_or_id(places, site) for site in sites[:_MOST_NAMED] or [row])
        more = f" and {len(sites) - _MOST_NAMED:,} more" * (len(sites) > _MOST_NAMED)
        wait = f"wait {duration_text(times.wait)}, then " if times and _waits(times) else ""
        return f"{wait}pass {names}{more}" + (f", {clock(times.begins)}" if times else "")

    return [text(*passing) for passing in call.passes]


def rest_text(clock: Clock, rest: Rest) -> str:
    return f"{clock(rest.begins)} to {clock(rest.ends)}"


def step_texts(problem: Problem, call: Call) -> list[str]:
    """Like `Turn left onto Hill Street, 350 m`."""

    def text(step: Step) -> str:
        stays_on = step.move.startswith(("head", "turn round", "continue"))
        step = step._replace(move=f"take exit {step.exit}") if step.exit else step
        move = step.move if step.move == "enter" else f"{step.move} {'on' if stays_on else 'onto'}"
        return f"{move.capitalize()} {step.street or 'an unnamed road'}, {length_text(problem, step.metres)}"

    return list(map(text, call.steps))


def role_name(places: Places, row: int) -> str:
    return Role(places.roles[row]).name.lower()
