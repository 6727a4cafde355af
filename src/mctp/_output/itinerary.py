"""The routes as a driver reads them, stop by stop."""

from itertools import accumulate
from typing import NamedTuple

from mctp._output.drawing.lines import round_trips, watchers
from mctp._places import Places, Role
from mctp._plan import Plan
from mctp._problem import model_of


class Visit(NamedTuple):
    route: int  # from 1
    stop: int  # from 1; the base is 0 at the start, and one past the last stop at the end
    row: int
    leg: float  # from the visit before
    running: float
    sites: list[int]  # the rows that are watched from here


def itineraries(plan: Plan) -> list[list[Visit]]:
    """Each route from base to base. A site appears once: the base's own at the start of route 1."""
    travel = model_of(plan.problem).travel
    sites_from: dict[int, list[int]] = {}
    for site, watcher in watchers(plan).items():
        sites_from.setdefault(watcher, []).append(site)
    routes = []
    for route, trip in enumerate(round_trips(plan), start=1):
        legs = [0.0, *travel.lengths(trip[:-1], trip[1:]).tolist()]
        steps = enumerate(zip(trip, legs, accumulate(legs), strict=True))
        routes.append(
            [
                Visit(route, stop, row, leg, running, sites_from.pop(row, []))
                for stop, (row, leg, running) in steps
            ]
        )
    return routes


def role_name(places: Places, row: int) -> str:
    return Role(places.roles[row]).name.lower()
