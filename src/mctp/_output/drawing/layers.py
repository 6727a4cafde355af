"""The shapes of a picture, from the streets at the bottom to the base on top."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D

from mctp._model.fields.field import Role
from mctp._model.plan.plan import stop_counts
from mctp._model.problem.problem import model_of
from mctp._output.drawing.colours import MOST_DISTINCT_ROUTES
from mctp._output.drawing.density import SHADES
from mctp._output.drawing.scene import METRES_PER_DEGREE, Scene, east_stretch
from mctp._output.one_route import OneRoute
from mctp._output.wording.captions import length_text, route_summaries, route_titles
from mctp._output.wording.words import number, say, voice
from mctp._support.types import Floats

DARK, GREY, PALE = "#222222", "#8a8a8a", "#d9d9d9"

# Shape tells the roles apart, which leaves colour to the routes.
_BASE: dict[str, Any] = {"marker": "*", "ms": 17, "mfc": DARK, "mec": "white", "mew": 0.9}
_OUTPOST: dict[str, Any] = {"marker": "D", "ms": 8.5, "mfc": GREY, "mec": DARK, "mew": 1.1}
_REQUIRED: dict[str, Any] = {"marker": "s", "ms": 5.5, "mfc": DARK, "mec": "white", "mew": 0.6}
_OPTIONAL: dict[str, Any] = {"marker": "o", "ms": 5.2, "mfc": "white", "mec": DARK, "mew": 1.3}
_UNVISITED: dict[str, Any] = {"marker": "o", "ms": 3.5, "mfc": "#b0b0b0", "mew": 0}
_WATCHED: dict[str, Any] = {"marker": "^", "ms": 5, "mfc": "#555555", "mew": 0}
_MISSED: dict[str, Any] = {"marker": "x", "ms": 5, "mec": "#c00000", "mew": 1.2}
_DENSE: dict[str, Any] = {"marker": "s", "ms": 10, "mfc": SHADES[-2], "mew": 0}
_DISC: dict[str, Any] = {"marker": "o", "ms": 13, "mfc": "#fcf8d9", "mec": "#cfc478", "mew": 0.6}

# Crowded layers go into SVG and PDF as images, which keeps the files small and quick to open.
_SMALLEST_VECTOR_SCALE = 0.28  # about 7,500 marks
_MOST_VECTOR_STREETS = 50_000
_MOST_STOPS_WITH_ARROWS = 1500


def draw_layers(scene: Scene, ax: Axes, room: float) -> list[Artist]:
    """Draw, and return the legend's entries. `room` is the size of the axes relative to a full page."""
    crowd = len(scene.places.bases) + sum(stop_counts(scene.plan)) + len(scene.watcher_of) + len(scene.missed)
    scale = _scale(crowd, room)
    is_city = len(scene.streets) > _MOST_VECTOR_STREETS
    _draw_segments(ax, scene.streets, color=PALE, linewidth=0.6, zorder=0.6, rasterized=is_city)
    _draw_sites(scene, ax, scale)
    _draw_marks(ax, scene.points[scene.missed], _MISSED, scale, zorder=1.6)
    dot_scale = _scale(2 * (crowd + len(scene.unvisited)), room)
    _draw_marks(ax, scene.points[scene.unvisited], _UNVISITED, dot_scale, zorder=0.8)
    routes = _draw_routes(scene, ax, scale)
    _draw_stops(scene, ax, scale)
    size = max(min(room, 1), 0.7)
    for route, row in scene.outposts:
        _draw_marks(ax, scene.points[[row]], _OUTPOST | {"mfc": scene.styles[route].colour}, size, zorder=4)
    _draw_marks(ax, scene.points[list(scene.places.bases)], _BASE, size, zorder=6)
    return [*(routes if len(routes) <= MOST_DISTINCT_ROUTES else []), *_role_keys(scene)]


def _scale(count: int, room: float) -> float:
    """Marks shrink as they get more crowded."""
    return float(np.clip(room * (200 / count) ** 0.35, 0.14, 1.3))


def _draw_marks(ax: Axes, points: Floats, look: dict[str, Any], scale: float, zorder: float) -> None:
    if len(points):
        sized = look | {"ms": look["ms"] * scale, "mew": look["mew"] * scale}
        ax.plot(*points.T, ls="none", zorder=zorder, rasterized=scale < _SMALLEST_VECTOR_SCALE, **sized)


def _draw_segments(ax: Axes, segments: Floats, **look: Any) -> None:
    """As lines broken by NaN, which are far quicker than an artist or a path per segment."""
    for first in range(0, len(segments), 20_000):
        batch = segments[first : first + 20_000]
        broken = np.concatenate([batch, np.full((len(batch), 1, 2), np.nan)], axis=1).reshape(-1, 2)
        ax.plot(*broken.T, snap=False, **look)


def _draw_discs(scene: Scene, ax: Axes, scale: float) -> None:
    centres = scene.points[list(scene.disc_radii)]
    radii = np.array(list(scene.disc_radii.values())) / (METRES_PER_DEGREE if scene.places.geographic else 1)
    heights = 2 * np.minimum(radii, 100 * scene.size.max())  # any larger looks the same, but is slow
    widths = heights * (east_stretch(centres[:, 1]) if scene.places.geographic else 1)
    # Opaque fills do not darken where they overlap. They lie beneath any background map that a caller adds.
    fills = {"facecolors": _DISC["mfc"], "linewidths": 0, "zorder": -1}
    width = _DISC["mew"] * scale**1.5
    rims = {"facecolors": "none", "edgecolors": _DISC["mec"], "linewidths": width, "zorder": 0.5}
    where: dict[str, Any] = {"units": "xy", "offsets": centres, "offset_transform": ax.transData}
    for look in (fills, rims):
        discs = EllipseCollection(widths, heights, np.zeros(len(radii)), **where, **look)
        discs.set_rasterized(scale < _SMALLEST_VECTOR_SCALE)
        ax.add_collection(discs, autolim=False)


def _draw_sites(scene: Scene, ax: Axes, scale: float) -> None:
    if density := scene.density:
        levels = np.ma.masked_equal(density.levels, 0)
        extent = density.low[0], density.high[0], density.low[1], density.high[1]
        look: dict[str, Any] = {"cmap": ListedColormap(SHADES), "vmin": 1, "vmax": len(SHADES), "zorder": -1}
        ax.imshow(levels, extent=extent, origin="lower", interpolation="none", **look)
    if scene.disc_radii:
        _draw_discs(scene, ax, scale)
    sight_lines = scene.points[np.array(list(scene.watcher_of.items()), dtype=int).reshape(-1, 2)]
    is_crowded = scale < _SMALLEST_VECTOR_SCALE
    _draw_segments(ax, sight_lines, color=GREY, linewidth=0.5 * scale, zorder=1, rasterized=is_crowded)
    _draw_marks(ax, sight_lines[:, 0], _WATCHED, scale, zorder=1.5)


def _draw_routes(scene: Scene, ax: Axes, scale: float) -> list[Line2D]:
    count, straight = len(scene.lines), not model_of(scene.plan.problem).travel.on_streets
    widths = np.full(count, 1.75 * scale**0.5)  # lines shrink less than marks, to stay in the foreground
    if not straight and 1 < count <= MOST_DISTINCT_ROUTES:
        widths *= np.linspace(1.4, 0.7, count)  # on a shared street, a thinner route lies on a wider one
    summaries = route_summaries(scene.plan)
    titles = route_titles(scene.plan)
    drawn = []
    for route, (line, style) in enumerate(zip(scene.lines, scene.styles, strict=True)):
        look: dict[str, Any] = {"color": style.colour, "solid_capstyle": "round", "snap": False}
        if straight and count > MOST_DISTINCT_ROUTES:
            # At full strength, so many legs to and from the base would bury the rest.
            ax.plot(*line[[1, 0, -2]].T, lw=0.6 * widths[route], alpha=0.35, zorder=1.8, **look)
            line = line[1:-1]
        _draw_segments(ax, scene.driveways[route], color=style.colour, linewidth=0.7 * scale, zorder=1.8)
        dashes = (0, (3, 1.5)) if style.dashed else "-"
        label = f"{titles[route]}: {summaries[route]}"
        drawn += ax.plot(*line.T, lw=widths[route], ls=dashes, label=label, zorder=2, **look)
    if count <= MOST_DISTINCT_ROUTES and sum(stop_counts(scene.plan)) <= _MOST_STOPS_WITH_ARROWS:
        _draw_arrows(scene, ax, scale)
    return drawn


def _draw_arrows(scene: Scene, ax: Axes, scale: float) -> None:
    """Arrowheads on the longest piece in each part of a route, where no stop is in the way."""
    arrows, colours = [], []
    on_streets = model_of(scene.plan.problem).travel.on_streets
    shortest = 0.005 if on_streets else 0.02  # a street bends between its stops
    for line, style in zip(scene.lines, scene.styles, strict=True):
        steps = np.diff(line, axis=0) / [scene.stretch, 1] / scene.size.max()
        lengths = np.hypot(*steps.T)
        part = ((np.cumsum(lengths) - lengths / 2) // 0.2).astype(int)
        for pieces in np.split(np.arange(len(part)), np.flatnonzero(np.diff(part)) + 1):
            piece = pieces[lengths[pieces].argmax()]
            if lengths[piece] > shortest:
                # Short of the middle, or the arrows of an out-and-back leg would hide each other.
                spot = 0.55 * line[piece] + 0.45 * line[piece + 1]
                arrows.append([*spot, *steps[piece] / lengths[piece]])
                colours.append(style.colour)
    if arrows:
        head = 0.13 * max(scale, 0.6)
        shape: dict[str, Any] = {"width": head / 5, "headwidth": 4.4, "headlength": 5, "headaxislength": 3.8}
        shape |= {"units": "inches", "scale": 1 / head, "edgecolor": "white", "linewidth": 0.4}
        ax.quiver(*np.array(arrows).T, color=colours, pivot="mid", zorder=2.5, **shape)


def _draw_stops(scene: Scene, ax: Axes, scale: float) -> None:
    rows_by_colour: dict[str, list[int]] = {}
    for trip, style in zip(scene.trips, scene.styles, strict=True):
        rows_by_colour.setdefault(style.colour, []).extend(trip[1:-1])
    for colour, rows in rows_by_colour.items():
        points, required = scene.points[rows], scene.places.roles[rows] == Role.REQUIRED
        _draw_marks(ax, points[required], _REQUIRED | {"mfc": colour}, scale, zorder=3)
        _draw_marks(ax, points[~required], _OPTIONAL | {"mec": colour}, scale, zorder=3)


def _radius_text(scene: Scene, radius: float) -> str:
    is_metric = scene.places.geographic and voice().units == "km"
    return f"{number(radius, ',g')} m" if is_metric else length_text(scene.plan.problem, radius)


def _role_keys(scene: Scene) -> list[Line2D]:
    required = sum(int((scene.places.roles[trip[1:-1]] == Role.REQUIRED).sum()) for trip in scene.trips)
    radii = set(scene.disc_radii.values())
    reach = say("Coverage radius")
    if len(radii) == 1:
        (radius,) = radii
        reach += f", {_radius_text(scene, radius)}"
    # To a driver, "optional" would read as "may skip".
    optional = say("Stop to watch from") if isinstance(scene.plan, OneRoute) else say("Optional stop")
    keys = [
        (say("Base"), _BASE | {"ms": 14}, True),
        (say("Where a car starts or ends"), _OUTPOST | {"ms": 7}, scene.outposts),
        (say("Required stop"), _REQUIRED | {"ms": 7}, required),
        (optional, _OPTIONAL, sum(stop_counts(scene.plan)) > required),
        (say("Optional, not visited"), _UNVISITED, len(scene.unvisited)),
        (say("Watched site"), _WATCHED | {"ms": 6.5}, scene.watcher_of),
        (reach, _DISC, radii),
        (say("Watched sites, by density"), _DENSE, scene.density),
        (say("Missed"), _MISSED, scene.missed),
    ]
    return [Line2D([], [], ls="none", label=label, **look) for label, look, present in keys if present]
