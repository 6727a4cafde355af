"""A plan as the shapes of a map, for the pictures and the web page alike."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import Role
from mctp._model.plan.plan import Plan, drives_of, missed_rows
from mctp._model.problem.places import Places
from mctp._model.problem.problem import model_of
from mctp._output.drawing import lines
from mctp._output.drawing.colours import RouteStyle, route_styles
from mctp._output.drawing.density import MOST_MARKED_SITES, Density, density_of
from mctp._output.one_route import OneRoute
from mctp._support.geometry import EARTH_RADIUS_M
from mctp._support.types import Floats

METRES_PER_DEGREE = EARTH_RADIUS_M * np.pi / 180
_FARTHEST_SHOWN = 10  # times the usual distance from the base


@dataclass(frozen=True, kw_only=True)
class Scene:
    """Every point is (x, y) or (lon, lat): across, then up."""

    plan: Plan
    places: Places
    points: Floats  # per row
    trips: list[list[int]]  # without the places that are only passed
    lines: list[Floats]  # per route
    driveways: list[Floats]  # per route, (k, 2, 2)
    styles: list[RouteStyle]  # per route
    unvisited: NDArray[np.intp]  # optional rows
    missed: list[int]
    density: Density | None  # of the sites, if they are too many to mark; they are then in no other field
    watcher_of: dict[int, int]
    disc_radii: dict[int, float]
    streets: Floats  # (k, 2, 2)
    low: Floats  # the corners of the part that is worth showing
    high: Floats

    @property
    def outposts(self) -> list[tuple[int, int]]:
        """Each route and row of a start or an end that is no base, such as a car's position in mid-shift."""
        cars = enumerate(drive.route.vehicle for drive in drives_of(self.plan))
        ends = dict.fromkeys((route, row) for route, car in cars for row in (car.start, car.end))
        return [(route, row) for route, row in ends if row is not None and row not in self.places.bases]

    @property
    def terminals(self) -> list[int]:
        return list(dict.fromkeys([*self.places.bases, *(row for _, row in self.outposts)]))

    @property
    def stretch(self) -> float:
        """How many times longer a unit up is than a unit across."""
        return _stretch(self.places, self.low, self.high)

    @property
    def size(self) -> Floats:
        """Width and height, both in units up."""
        return np.asarray((self.high - self.low) / [self.stretch, 1])


def east_stretch(latitude: Floats | float) -> Floats:
    """Degrees of longitude per degree of latitude on the ground; capped, as a pole has no finite answer."""
    return np.asarray(1 / np.maximum(np.cos(np.radians(latitude)), 1e-3))


def _stretch(places: Places, low: Floats, high: Floats) -> float:
    return float(east_stretch((low[1] + high[1]) / 2)) if places.geographic else 1.0


def make_scene(plan: Plan) -> Scene:
    problem, places = plan.problem, model_of(plan.problem).places
    drives = drives_of(plan)
    trips = [[drive.route.rows[0], *drive.route.true_stops, drive.route.rows[-1]] for drive in drives]
    points = lines.beside_base(places, lines.coordinates_of(places))
    traces = [lines.beside_base(places, lines.route_line(drive)) for drive in drives]
    unvisited = places.roles == Role.OPTIONAL
    unvisited[[row for trip in trips for row in trip]] = False
    watcher_of, missed, sites = lines.watchers(plan), missed_rows(plan), places.rows(Role.WATCHED)
    served = np.concatenate([points[[*(row for trip in trips for row in trip), *watcher_of]], *traces])
    if isinstance(plan, OneRoute):
        shown = served if drives else points[list(places.bases)]
        unvisited, sites = np.zeros_like(unvisited), sites[:0]
    else:
        # An extract's junctions may reach far beyond the patrolled part of town.
        others = points[~unvisited] if model_of(problem).travel.on_streets else points
        shown = np.concatenate([served, _without_strays(others, served, points[places.base])])
    if is_dense := problem.partial and len(sites) > MOST_MARKED_SITES:
        watcher_of, missed = {}, [row for row in missed if places.roles[row] != Role.WATCHED]
    radii = lines.disc_radii(places, watcher_of)
    across_up = [1, 0] if places.geographic else [0, 1]
    spots = points[:, across_up]
    low, high = _frame(places, shown[:, across_up], spots[list(radii)], list(radii.values()))
    stretch = _stretch(places, low, high)
    return Scene(
        plan=plan,
        places=places,
        points=spots,
        trips=trips,
        lines=[trace[:, across_up] for trace in traces],
        driveways=[lines.beside_base(places, lines.driveways(drive))[..., across_up] for drive in drives],
        styles=route_styles(plan),
        unvisited=np.flatnonzero(
            unvisited if places.is_waypoint is None else unvisited & ~places.is_waypoint
        ),
        missed=missed,
        density=density_of(spots[sites], places.worths[sites], low, high, stretch) if is_dense else None,
        watcher_of=watcher_of,
        disc_radii=radii,
        streets=lines.street_segments(problem, shown)[..., across_up],
        low=low,
        high=high,
    )


def _without_strays(points: Floats, served: Floats, base: Floats) -> Floats:
    """A failed geocode that no route goes to must not shrink the town to a dot."""
    gaps = np.hypot(*(points - base).T)
    usual = max(np.quantile(gaps, 0.5, method="lower"), np.hypot(*(served - base).T).max(initial=0))
    return points[gaps <= _FARTHEST_SHOWN * usual] if usual else points


def _frame(places: Places, points: Floats, sites: Floats, radii: list[float]) -> tuple[Floats, Floats]:
    """A box with a margin around the points and the discs, never a sliver and never empty."""
    unit = np.array([east_stretch(points[:, 1].mean()) if places.geographic else 1.0, 1.0])
    points, sites = points / unit, sites / unit
    least = 1e-3 if places.geographic else 1e-9 * np.abs(points).max()
    span = max(np.ptp(points, axis=0).max(), least) or 1.0
    # A vast disc must not shrink the routes to a dot.
    reach = np.minimum(np.array(radii) / (METRES_PER_DEGREE if places.geographic else 1), span / 4)
    corners = np.concatenate([points, sites - reach[:, None], sites + reach[:, None]])
    low, high = corners.min(axis=0), corners.max(axis=0)
    half = np.maximum(high - low, span / 3) / 2 + 0.05 * span
    return ((low + high) / 2 - half) * unit, ((low + high) / 2 + half) * unit
