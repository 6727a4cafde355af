"""Which pieces of road a closure means."""

from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._streets.graph.links import links_of
from mctp._streets.graph.network import Roads
from mctp._streets.graph.snapping import nearest_pieces
from mctp._support.errors import InputError
from mctp._support.geometry import local_plane
from mctp._support.types import Floats

_NEAR_A_POINT_M = 25.0
_ON_A_JUNCTION_M = 1.0
_NEAR_A_LINE_M = 15.0
_SAMPLE_STEP_M = 2.0
_MOST_SAMPLES = 100_000
_LEAST_COSINE = 0.85  # about 30 degrees
_ENOUGH_ALONG_M = 25.0  # so that a line which overshoots a junction leaves the next block open

_Mask = NDArray[np.bool_]


class Closure(NamedTuple):
    label: str  # for messages
    kind: Literal["way", "point", "line", "outline"]
    way: int = 0
    parts: tuple[Floats, ...] = ()  # rows of (lat, lon): a point, a line, or the rings of an outline


def closed_pieces(roads: Roads, closures: list[Closure], source: str) -> _Mask:
    network = roads.network
    runs = np.union1d(links_of(network, ()).runs, np.flatnonzero(np.diff(roads.way_ids)) + 1)
    stretch_of = np.searchsorted(runs, np.arange(len(network.ends)), side="right") - 1
    origin = network.points[0]
    lines = local_plane(network.points, origin)[network.ends]
    lows, highs = lines.min(axis=1) - _NEAR_A_POINT_M, lines.max(axis=1) + _NEAR_A_POINT_M
    stretch_metres = np.bincount(stretch_of, np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1))

    def pieces_of(closure: Closure) -> NDArray[np.intp]:
        if closure.kind == "way":
            return np.flatnonzero(roads.way_ids == closure.way)
        parts = [local_plane(part, origin) for part in closure.parts]
        extent = np.vstack(parts)
        near = np.flatnonzero(((lows <= extent.max(axis=0)) & (highs >= extent.min(axis=0))).all(axis=1))
        if not len(near):
            return near
        if closure.kind == "point":
            return np.flatnonzero(np.isin(stretch_of, stretch_of[near[_at(lines[near], extent[0])]]))
        if closure.kind == "outline":
            return near[_inside(lines[near].mean(axis=1), parts) | _crossed(lines[near], parts)]
        metres = _metres_along(lines[near], parts[0])
        enough = np.minimum(np.minimum(stretch_metres, metres.sum()) / 2, _ENOUGH_ALONG_M)
        is_meant = np.bincount(stretch_of[near], metres, len(runs)) > enough
        along = (metres > 0) & is_meant[stretch_of[near]]
        return near[along if along.any() else _crossed(lines[near], parts)]

    found = np.zeros(len(network.ends), dtype=bool)
    for closure in closures:
        if not len(pieces := pieces_of(closure)):
            where = f" within {_NEAR_A_POINT_M:g} m" * (closure.kind == "point")
            raise InputError(f"closed: {closure.label} matches no open road of {source}{where}")
        found[pieces] = True
    return found


def _at(lines: Floats, point: Floats) -> _Mask:
    """The nearest; at a junction, all that meet there."""
    starts, spans = lines[:, 0] - point, lines[:, 1] - lines[:, 0]
    shares = np.clip(-(starts * spans).sum(axis=1) / np.maximum((spans**2).sum(axis=1), 1e-12), 0, 1)
    gaps = np.linalg.norm(starts + shares[:, None] * spans, axis=1)
    return np.asarray(gaps <= min(gaps.min() + _ON_A_JUNCTION_M, _NEAR_A_POINT_M))


def _metres_along(lines: Floats, drawn: Floats) -> Floats:
    """Per piece, how much of the drawn line runs beside it."""
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(drawn, axis=0), axis=1)))
    marks = np.linspace(0, along[-1], min(int(along[-1] / _SAMPLE_STEP_M) + 2, _MOST_SAMPLES))
    samples = np.column_stack([np.interp(marks, along, axis) for axis in drawn.T])
    steps = np.diff(samples, axis=0)
    pieces, _, gaps = nearest_pieces(lines, samples[:-1] + steps / 2)
    spans, metres = (lines[:, 1] - lines[:, 0])[pieces], np.linalg.norm(steps, axis=1)
    is_parallel = np.abs((spans * steps).sum(axis=1)) > _LEAST_COSINE * np.linalg.norm(spans, axis=1) * metres
    is_beside = is_parallel & (gaps <= _NEAR_A_LINE_M)
    return np.asarray(np.bincount(pieces, metres * is_beside, len(lines)), dtype=float)


def _crossed(lines: Floats, parts: list[Floats]) -> _Mask:
    def side(start: Floats, end: Floats, point: Floats) -> _Mask:
        span, offset = end - start, point - start
        return np.asarray(span[..., 0] * offset[..., 1] > span[..., 1] * offset[..., 0])

    found, tails, heads = np.zeros(len(lines), dtype=bool), lines[:, 0], lines[:, 1]
    for part in parts:
        for a, b in pairwise(part):
            straddles = side(a, b, tails) != side(a, b, heads)
            found |= straddles & (side(tails, heads, a) != side(tails, heads, b))
    return found


def _inside(points: Floats, rings: list[Floats]) -> _Mask:
    found, (x, y) = np.zeros(len(points), dtype=bool), points.T
    for ring in rings:
        for (x1, y1), (x2, y2) in pairwise(ring.tolist()):
            if y1 != y2:
                found ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
    return found
