"""Distances between coordinates, in NumPy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._support.types import Floats

EARTH_RADIUS_M = 6_371_008.8


def straight_distance(metric: str, here: Floats, there: Floats) -> Floats:
    """Distances between two broadcastable arrays of (x, y) or, for haversine, (lat, lon)."""
    if metric == "haversine":
        here, there = np.radians(here), np.radians(there)
        squared_sines = np.sin((there - here) / 2) ** 2
        share = squared_sines[..., 0] + np.cos(here[..., 0]) * np.cos(there[..., 0]) * squared_sines[..., 1]
        return np.asarray(2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(np.minimum(share, 1.0))))
    distance: Floats = np.hypot(here[..., 0] - there[..., 0], here[..., 1] - there[..., 1])
    if metric == "rounded":
        distance = np.floor(distance + 0.5)
    elif metric == "ceiling":
        distance = np.ceil(distance)
    return distance


def on_sphere(lat_lon: Floats) -> Floats:
    """Points in space, in metres, whose chords are ordered as their great-circle distances are."""
    lat, lon = np.radians(lat_lon).T
    directions = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.asarray(EARTH_RADIUS_M * directions)


def local_plane(lat_lon: Floats, origin: Floats) -> Floats:
    """Metres east and north of `origin`: true enough across a town, also over the 180th meridian."""
    east = (lat_lon[:, 1] - origin[1] + 180) % 360 - 180
    degrees = np.column_stack([east * np.cos(np.radians(origin[0])), lat_lon[:, 0] - origin[0]])
    return np.asarray(EARTH_RADIUS_M * np.radians(degrees))


def z_order(points: Floats) -> NDArray[np.uint32]:
    """A key per point of the plane, by which near points sort together."""
    offsets = points - points.min(axis=0)
    cells = (offsets / (offsets.max() or 1) * 0xFFFF).astype(np.uint32)
    for shift, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        cells = (cells | cells << shift) & mask
    return np.asarray(cells[:, 0] | cells[:, 1] << 1, dtype=np.uint32)


def bearings(here: Floats, there: Floats) -> Floats:
    """Degrees clockwise from north, between rows of (lat, lon) that lie close together."""
    east = ((there[..., 1] - here[..., 1] + 180) % 360 - 180) * np.cos(np.radians(here[..., 0]))
    return np.asarray(np.degrees(np.arctan2(east, there[..., 0] - here[..., 0])))


def turn_angles(before: Any, after: Any) -> Any:
    """From one bearing to the next, from -180 to 180; to the right is positive."""
    return (after - before + 180) % 360 - 180


def middle_of(lat_lon: Floats) -> Floats:
    """The mean, also of an outline that crosses the 180th meridian."""
    offsets = (lat_lon - lat_lon[0] + 180) % 360 - 180
    return np.asarray((lat_lon[0] + offsets.mean(axis=0) + 180) % 360 - 180)
