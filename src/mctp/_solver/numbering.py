"""Keeping each driver's route number when a plan is made again."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mctp._legs import legs_of
from mctp._model import Model
from mctp._places import Role
from mctp._support.types import Floats, Id
from mctp._timetable import timetable


@dataclass(frozen=True)
class Routes:
    """Any routes, by id."""

    stops: Sequence[Sequence[Id]]
    bases: Sequence[Id] | None = None
    times: Sequence[Sequence[float]] | None = None  # when each stop began, as a file states it


def numbered_like(model: Model, routes: Routes, earlier: Routes) -> Routes:
    """The same routes, each at the position of the earlier one that is most like it, and driven the same way.

    If there are fewer routes now, they keep the earlier ones' order.
    """
    places = model.places
    new, old = (
        [[places.row_of[stop] for stop in route if stop in places.row_of] for route in each.stops]
        for each in (routes, earlier)
    )
    if not new or not old or routes.bases is None:
        return routes
    likeness = _likeness(model, new, old)
    if earlier.bases is not None and len(earlier.bases) == len(old):
        # A driver belongs to a base, so that counts before any stops.
        likeness += (likeness.sum() + 1) * np.array([[a == b for b in earlier.bases] for a in routes.bases])
    match = _best_match(likeness)
    order = sorted(range(len(new)), key=lambda route: match.get(route, len(old) + route))
    for route, counterpart in match.items():
        if _is_better_reversed(model, places.row_of[routes.bases[route]], new[route], old[counterpart]):
            new[route].reverse()
    return Routes(
        [[places.ids[row] for row in new[route]] for route in order], [routes.bases[route] for route in order]
    )


def _likeness(model: Model, new: list[list[int]], old: list[list[int]]) -> Floats:
    """Per pair of routes: the stops that they share and, for less, the sites. Nearness breaks ties."""
    places, coverage = model.places, model.places.coverage
    shared = np.zeros((len(new) + 1, len(old) + 1))
    owners = []
    for routes in (new, old):
        owner = np.full(len(places.ids), len(routes))
        for index, rows in enumerate(routes):
            owner[rows] = index
        visited = owner[coverage.pair_place] < len(routes)
        owner[coverage.sites[coverage.pair_site[visited]]] = owner[coverage.pair_place[visited]]
        owners.append(owner)
    np.add.at(shared, (owners[0], owners[1]), np.where(places.roles == Role.WATCHED, 1 / len(places.ids), 1))
    likeness: Floats = shared[:-1, :-1]
    if places.coordinates is not None:
        centres = [
            np.array([places.coordinates[rows or [places.base]].mean(axis=0) for rows in each])
            for each in (new, old)
        ]
        gaps = np.hypot(*(centres[0][:, None] - centres[1]).transpose(2, 0, 1))
        likeness += (1 - gaps / (gaps.max() or 1)) / len(places.ids) / (len(new) + 1)
    return likeness


def _best_match(likeness: Floats) -> dict[int, int]:
    favourites = likeness.argmax(axis=1).tolist()
    if len(set(favourites)) == len(favourites):  # the usual case, which spares importing SciPy
        return dict(enumerate(favourites))
    from scipy.optimize import linear_sum_assignment

    rows, columns = linear_sum_assignment(likeness, maximize=True)
    return dict(zip(rows.tolist(), columns.tolist(), strict=True))


def _is_better_reversed(model: Model, base: int, rows: list[int], earlier: list[int]) -> bool:
    position = {row: index for index, row in enumerate(earlier)}
    steps = np.diff([position[row] for row in rows if row in position])
    if (
        np.sign(steps).sum() >= 0
        or legs_of(model, base, rows).length != legs_of(model, base, rows[::-1]).length
    ):
        return False
    if not model.has_clock:
        return True
    forward, backward = timetable(model, base, rows), timetable(model, base, rows[::-1])
    in_time = (np.array(backward.begins) <= model.hours.closes[rows[::-1]]).all()
    return bool(in_time) and abs(backward.back - forward.back) <= 1e-12 * forward.duration
