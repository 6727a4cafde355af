"""Distances between coordinates, in NumPy."""

import numpy as np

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
