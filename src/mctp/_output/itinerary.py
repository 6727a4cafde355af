"""The routes as a driver reads them, stop by stop."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from mctp._model.drive import Drive
from mctp._model.places import Places, Role
from mctp._model.plan import Plan, drives_of
from mctp._model.problem import Problem
from mctp._model.travel import Step
from mctp._output.drawing.captions import Clock, length_text
from mctp._output.drawing.lines import watchers
from mctp._support.units import duration_text


class Times(NamedTuple):
    """Seconds from the midnight before the shift. At the base, all three are the departure or the return."""

    arrives: float
    begins: float
    leaves: float

    @property
    def wait(self) -> float:
        return self.begins - self.arrives


class Call(NamedTuple):
    route: int  # from 1
    stop: int  # from 1; the base is 0 at the start, and one past the last stop at the end
    row: int
    leg: float  # from the call before
    running: float
    sites: list[int]  # the rows that are watched from here
    times: Times | None = None
    steps: Sequence[Step] = ()  # from the call before, if they were asked for


def itineraries(plan: Plan, *, with_directions: bool = False) -> list[list[Call]]:
    """Each route from base to base. A site appears once: a base's own at the start of its first route."""
    sites_from: dict[int, list[int]] = {}
    for site, watcher in watchers(plan).items():
        sites_from.setdefault(watcher, []).append(site)
    routes = []
    for route, drive in enumerate(drives_of(plan), start=1):
        trip, lengths, times = drive.route.rows, [0.0, *drive.legs.lengths], _times(drive)
        steps = [[], *drive.path.directions] if with_directions else [[]] * len(trip)
        routes.append(
            [
                Call(
                    route,
                    stop,
                    row,
                    lengths[stop],
                    running,
                    sites_from.pop(row, []),
                    times[stop],
                    steps[stop],
                )
                for stop, (row, running) in enumerate(zip(trip, accumulate(lengths), strict=True))
            ]
        )
    return routes


def _times(drive: Drive) -> Sequence[Times | None]:
    if not drive.model.has_clock:
        return [None] * len(drive.legs.visits)
    table = drive.times
    stops = zip(table.arrivals, table.begins, drive.legs.visits[1:-1], strict=True)
    return [
        Times(table.start, table.start, table.start),
        *(Times(arrives, begins, begins + visit.stay) for arrives, begins, visit in stops),
        Times(table.back, table.back, table.back),
    ]


def time_note(clock: Clock, call: Call) -> str:
    """Like `07:35 to 07:45, after a wait of 5 min`. Empty without a clock."""
    if (times := call.times) is None:
        return ""
    until = f" to {clock(times.leaves)}" if times.leaves > times.begins else ""
    wait = f", after a wait of {duration_text(times.wait)}" if times.wait >= 0.5 else ""
    return clock(times.begins) + until + wait


def step_texts(problem: Problem, call: Call) -> list[str]:
    """Like `Turn left onto Hill Street, 350 m`."""

    def text(step: Step) -> str:
        stays_on = step.move.startswith(("head", "turn round", "continue"))
        move = step.move if step.move == "enter" else f"{step.move} {'on' if stays_on else 'onto'}"
        return f"{move.capitalize()} {step.street or 'an unnamed road'}, {length_text(problem, step.metres)}"

    return list(map(text, call.steps))


def role_name(places: Places, row: int) -> str:
    return Role(places.roles[row]).name.lower()
