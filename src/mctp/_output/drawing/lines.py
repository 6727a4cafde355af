"""Where a plan lies on the ground. Points are (x, y) or (lat, lon), as in the problem."""

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import Role
from mctp._model.plan.plan import Plan, service_of
from mctp._model.problem.places import Places
from mctp._model.problem.problem import Problem, model_of
from mctp._model.route.drive import Drive
from mctp._output.one_route import OneRoute, sites_at_ends
from mctp._support.types import Floats


def coordinates_of(places: Places) -> Floats:
    assert places.coordinates is not None
    return places.coordinates


def route_line(drive: Drive) -> Floats:
    """Two or more points that trace a route: along the streets, if the problem has them."""
    line = drive.path.line
    if not drive.path.travel.on_streets:
        return line
    keep = _moves_on(line)
    return np.asarray(line[keep] if keep.sum() > 1 else line[[0, 0]])


def halts_on_line(drive: Drive) -> list[int]:
    """Where in `route_line` the route starts, makes each stop, and ends."""
    positions = np.delete(drive.path.positions, [k + 1 for k in drive.route.passed])
    if drive.path.travel.on_streets:
        positions = np.cumsum(_moves_on(drive.path.line))[positions] - 1
    return list(positions.tolist())


def _moves_on(line: Floats) -> NDArray[np.bool_]:
    return np.append(True, np.diff(line, axis=0).any(axis=1))


def driveways(drive: Drive) -> Floats:
    """The (k, 2, 2) gaps from a route's start and stops to the points on the road where its car stops."""
    rows = [drive.route.rows[0], *drive.route.true_stops]
    gaps = np.stack([coordinates_of(drive.model.places)[rows], drive.path.travel.stopping_points(rows)], 1)
    return np.asarray(gaps[(gaps[:, 0] != gaps[:, 1]).any(axis=1)])


def street_segments(problem: Problem, points: Floats) -> Floats:
    """The (k, 2, 2) pieces of road in and around the box of `points`."""
    segments = beside_base(model_of(problem).places, model_of(problem).travel.road_segments())
    low, high = points.min(axis=0), points.max(axis=0)
    margin = max(0.5 * (high - low).max(), 0.005)
    near = (segments.max(axis=1) >= low - margin) & (segments.min(axis=1) <= high + margin)
    return np.asarray(segments[near.all(axis=1)])


def beside_base(places: Places, points: Floats) -> Floats:
    """Longitudes moved to within 180° of the base's, so that a town on the 180th meridian stays whole."""
    if not places.geographic:
        return points
    moved = points.copy()
    moved[..., 1] -= 360 * np.round((points[..., 1] - coordinates_of(places)[places.base, 1]) / 360)
    return moved


def watchers(plan: Plan) -> dict[int, int]:
    """`plan.covered_by` in rows."""
    if not isinstance(plan, OneRoute):
        return service_of(plan).watchers()
    row_of, found = model_of(plan.problem).places.row_of, dict[int, int]()
    for trip, (at_start, at_end) in zip(plan.trips, sites_at_ends(plan), strict=True):
        found |= dict.fromkeys(at_start, row_of[trip.start])
        found |= {row_of[site]: row_of[stop.id] for stop in trip.stops for site in stop.watches}
        found |= dict.fromkeys(at_end, row_of[trip.end])
    return found


def disc_radii(places: Places, watcher_of: dict[int, int]) -> dict[int, float]:
    """The radius of each site that is watched, unless its own list of coverers makes a disc untrue."""
    radii = zip(places.rows(Role.WATCHED).tolist(), places.site_radii.tolist(), strict=True)
    return {
        site: radius
        for site, radius in radii
        if site in watcher_of
        and (site not in places.covered_by or places.sight(watcher_of[site], site) <= radius)
    }
