"""The routes as a driver reads them, stop by stop."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from mctp._legs import Legs, legs_of
from mctp._model import Model
from mctp._output.drawing.captions import Clock, length_text
from mctp._output.drawing.lines import watchers
from mctp._places import Places, Role
from mctp._plan import Plan, round_trips
from mctp._problem import Problem, model_of
from mctp._support.units import duration_text
from mctp._timetable import timetable
from mctp._travel import Step


class Times(NamedTuple):
    """Seconds from the midnight before the shift. At the base, all three are the departure or the return."""

    arrives: float
    begins: float
    leaves: float

    @property
    def wait(self) -> float:
        return self.begins - self.arrives


class Visit(NamedTuple):
    route: int  # from 1
    stop: int  # from 1; the base is 0 at the start, and one past the last stop at the end
    row: int
    leg: float  # from the visit before
    running: float
    sites: list[int]  # the rows that are watched from here
    times: Times | None = None
    steps: Sequence[Step] = ()  # from the visit before, if they were asked for


def itineraries(plan: Plan, *, with_directions: bool = False) -> list[list[Visit]]:
    """Each route from base to base. A site appears once: a base's own at the start of its first route."""
    model = model_of(plan.problem)
    sites_from: dict[int, list[int]] = {}
    for site, watcher in watchers(plan).items():
        sites_from.setdefault(watcher, []).append(site)
    routes = []
    for route, trip in enumerate(round_trips(plan), start=1):
        legs = legs_of(model, trip[0], trip[1:-1])
        lengths, times = [0.0, *legs.lengths], _times(model, trip, legs)
        steps = [[], *model.travel.directions(legs.kerbs)] if with_directions else [[]] * len(trip)
        routes.append(
            [
                Visit(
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


def _times(model: Model, trip: list[int], legs: Legs) -> Sequence[Times | None]:
    if not model.has_clock:
        return [None] * len(trip)
    table = timetable(model, trip[0], trip[1:-1], legs)
    stops = zip(table.arrivals, table.begins, model.hours.stays[trip[1:-1]].tolist(), strict=True)
    return [
        Times(table.start, table.start, table.start),
        *(Times(arrives, begins, begins + stay) for arrives, begins, stay in stops),
        Times(table.back, table.back, table.back),
    ]


def time_note(clock: Clock, visit: Visit) -> str:
    """Like `07:35 to 07:45, after a wait of 5 min`. Empty without a clock."""
    if (times := visit.times) is None:
        return ""
    until = f" to {clock(times.leaves)}" if times.leaves > times.begins else ""
    wait = f", after a wait of {duration_text(times.wait)}" if times.wait >= 0.5 else ""
    return clock(times.begins) + until + wait


def step_texts(problem: Problem, visit: Visit) -> list[str]:
    """Like `Turn left onto Hill Street, 350 m`."""

    def text(step: Step) -> str:
        stays_on = step.move.startswith(("head", "turn round", "continue"))
        move = step.move if step.move == "enter" else f"{step.move} {'on' if stays_on else 'onto'}"
        return f"{move.capitalize()} {step.street or 'an unnamed road'}, {length_text(problem, step.metres)}"

    return list(map(text, visit.steps))


def role_name(places: Places, row: int) -> str:
    return Role(places.roles[row]).name.lower()
