"""Coordinates that give a plan, but are likely to be wrong."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import Role
from mctp._model.problem.places import Places
from mctp._support.errors import counted
from mctp._support.geometry import straight_distance
from mctp._support.messages import warn
from mctp._support.types import Floats

_WIDEST_TOWN_DEGREES = 5
# A place is far if it lies this many times farther from the middle than the next, and is one of a few.
_FAR_ON_EARTH, _FAR_AMONG_FEW, _FAR_IN_A_PLANE = 5, 10, 20
_FEW_PLACES, _FEWEST_IN_A_PLANE = 10, 5
_NEVER_FAR_M = 15_000.0
_NEAR_WHEN_MENDED = 0.1  # of its distance
_MOST_ON_ONE_SPOT = 4
_MOST_NAMED = 10


def warn_of_implausible_coordinates(
    places: Places, source: object, where: Callable[[int], str] | None, *, is_measured: bool
) -> None:
    """`is_measured` is whether any length or radius depends on the coordinates."""
    if places.coordinates is None or not (places.geographic or (where and is_measured)):
        return

    def named(row: int) -> str:
        return f"{where(row)}, {places.label(row)}" if where else places.label(row)

    widest_radius = np.nanmax(places.site_radii, initial=0)
    if not places.geographic and looks_like_degrees(places.coordinates, widest_radius):
        warn(
            f"{source}: x and y look like degrees, but lengths, limits and the radius are taken in their own "
            "unit, not in metres. If they are, give --crs EPSG:4326, or name the columns lon and lat"
        )
    _warn_of_far_places(places, source, named)
    required = places.rows(Role.REQUIRED)
    if places.geographic and len(required) > _MOST_ON_ONE_SPOT:
        _, spot, counts = np.unique(
            places.coordinates[required], axis=0, return_inverse=True, return_counts=True
        )
        if counts.max() > _MOST_ON_ONE_SPOT:
            rows = required[spot.ravel() == counts.argmax()].tolist()
            warn(
                f"{source}: {len(rows):,} required places lie on the very same spot, as when a geocoder "
                f"finds only the town: {_listed(list(map(named, rows[:_MOST_NAMED])), len(rows))}"
            )


def looks_like_degrees(points: Floats, radius: float = 0) -> bool:
    """A town's lie close together, and far from the origin or within one radius."""
    sizes = np.abs(np.median(points, axis=0))
    extent = np.hypot(*np.ptp(points, axis=0))
    if len(points) > _FEW_PLACES:  # a stray place must not hide them
        extent = min(extent, 4 * np.quantile(np.hypot(*(points - np.median(points, axis=0)).T), 0.8))
    fits = sizes.min() <= 90 and sizes.max() <= 180 and 0 < extent < _WIDEST_TOWN_DEGREES
    is_offset = sizes.max() > 5 * extent and (points != np.rint(points)).any()
    return bool(fits and (is_offset or radius >= _WIDEST_TOWN_DEGREES))


def _warn_of_far_places(places: Places, source: object, named: Callable[[int], str]) -> None:
    points = places.coordinates
    assert points is not None
    middle = _middle(places, points)
    gaps = straight_distance("haversine" if places.geographic else "euclidean", points, middle)
    if not len(far := _far_rows(gaps, places.geographic, points)):
        return

    def line(row: int) -> str:
        if not places.geographic:
            return f"{named(row)}: {gaps[row]:,.6g} away"
        cause = _likely_cause(points[row], middle, gaps[row])
        return f"{named(row)}: {gaps[row] / 1000:,.0f} km away, {cause}"

    lines = _listed(list(map(line, far[:_MOST_NAMED].tolist())), len(far))
    cause = "" if places.geographic else ". A typing error, or another unit or coordinate system, is likely"
    warn(f"{source}: {counted(len(far), 'place')} far from all the others. {lines}{cause}")


def _middle(places: Places, points: Floats) -> Floats:
    if len(points) == 2:
        return np.asarray(points[places.base])
    if places.geographic and np.median(np.abs(points[:, 1])) > 170:
        return np.array([np.median(points[:, 0]), np.median(points[:, 1] % 360)])
    return np.asarray(np.median(points, axis=0))


def _far_rows(gaps: Floats, geographic: bool, points: Floats) -> NDArray[np.intp]:
    order, count = np.argsort(gaps, kind="stable"), len(gaps)
    if not geographic and count < _FEWEST_IN_A_PLANE:
        return order[:0]
    factor = _FAR_IN_A_PLANE if not geographic else _FAR_AMONG_FEW if count < _FEW_PLACES else _FAR_ON_EARTH
    inner, outer = gaps[order[:-1]], gaps[order[1:]]
    is_leap = (outer > factor * inner) & (outer > _NEVER_FAR_M if geographic else inner > 0)
    if count == 2:
        is_leap &= outer > 20 * _NEVER_FAR_M
    is_leap[: count // 2 - (count == 2)] = False
    if is_leap.any():
        return np.sort(order[is_leap.argmax() + 1 :])
    is_null = geographic & (points == 0).all(axis=1)
    return np.flatnonzero(is_null) if gaps.max() > 20 * _NEVER_FAR_M else order[:0]


def _likely_cause(point: Floats, middle: Floats, gap: float) -> str:
    if not point.any():
        return "at 0, 0, where a failed geocode lands"
    lat, lon = point
    mended = {
        "its latitude and longitude are likely swapped": (lon, lat),
        "its latitude likely has the wrong sign": (-lat, lon),
        "its longitude likely has the wrong sign": (lat, -lon),
        "both its signs are likely wrong": (-lat, -lon),
    }
    gaps = straight_distance("haversine", np.array(list(mended.values())), middle)
    if gaps.min() < _NEAR_WHEN_MENDED * gap:
        return list(mended)[gaps.argmin()]
    return "likely a failed geocode or a typing error"


def _listed(lines: list[str], count: int) -> str:
    return "; ".join(lines) + f"; and {count - len(lines):,} more" * (count > len(lines))
