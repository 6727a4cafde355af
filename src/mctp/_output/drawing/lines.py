"""Where a plan lies on the ground. Points are (x, y) or (lat, lon), as in the problem."""

from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import Role
from mctp._model.plan.plan import Plan, drives_of, service_of
from mctp._model.problem.places import Places
from mctp._model.problem.problem import Problem, model_of
from mctp._model.route.drive import Drive
from mctp._output.one_route import OneRoute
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
    if isinstance(plan, OneRoute):
        rows = (row for drive in drives_of(plan) for row in drive.route.rows)
        calls = zip(rows, chain.from_iterable(sites_by_call(plan)), strict=True)
        return {site: row for row, sites in calls for site in sites}
    row_of = model_of(plan.problem).places.row_of
    return {row_of[site]: row_of[stop] for site, stop in plan.covered_by.items()}


def sites_by_call(plan: Plan) -> list[list[list[int]]]:
    """Per route, and place on it from its start to its end."""
    if isinstance(plan, OneRoute):
        return sites_by_call(plan.whole)[plan.among]
    model, service = model_of(plan.problem), service_of(plan)
    rows = service.calls.rows.tolist()
    call_at = {row: call for call, row in enumerate(rows)}
    seers: dict[int, set[int]] = {}
    for duty, call in service.nearest_calls().items():
        seers.setdefault(model.duties.rows.item(duty), set()).add(call)
    at_base: dict[int, list[int]] = {base: [] for base in model.places.bases}
    at_call: list[list[int]] = [[] for _ in rows]
    for site, watcher in watchers(plan).items():
        if watcher in at_base:
            at_base[watcher].append(site)
            continue
        own = seers.get(site, set())
        # `covered_by` settles a tie, and may name a stop for a site that a base sees too.
        for call in own if any(rows[call] == watcher for call in own) else [call_at[watcher]]:
            at_call[call].append(site)
    each = iter(at_call)
    return [
        [at_base.pop(start, []), *islice(each, len(stops)), at_base.pop(end, [])]
        for start, *stops, end in (drive.route.rows for drive in drives_of(plan))
    ]


def disc_radii(places: Places, watcher_of: dict[int, int]) -> dict[int, float]:
    """The radius of each site that is watched, unless its own list of coverers makes a disc untrue."""
    radii = zip(places.rows(Role.WATCHED).tolist(), places.site_radii.tolist(), strict=True)
    return {
        site: radius
        for site, radius in radii
        if site in watcher_of
        and (site not in places.covered_by or places.sight(watcher_of[site], site) <= radius)
    }
