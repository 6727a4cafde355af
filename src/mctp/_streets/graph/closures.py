"""Which pieces of road a closure means."""

import dataclasses
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._streets.graph.links import links_of
from mctp._streets.graph.network import MM_PER_METRE, Network, Roads
from mctp._streets.graph.snapping import nearest_pieces
from mctp._streets.graph.works import Hours, Period, Work, named, warn_of_unknown_hours
from mctp._streets.tags.tags import Kind
from mctp._support.errors import counted
from mctp._support.geometry import local_plane, straight_distance
from mctp._support.messages import warn
from mctp._support.types import Floats

_NEAR_A_POINT_M = 25.0
_ON_A_JUNCTION_M = 1.0
_NEAR_A_LINE_M = 15.0
_SAMPLE_STEP_M = 2.0
_MOST_SAMPLES = 100_000
_LEAST_COSINE = 0.85  # about 30 degrees
_ENOUGH_ALONG_M = 25.0  # so that a line which overshoots a junction leaves the next block open

_CLOSED = (Kind.CLOSED_FORWARDS, Kind.CLOSED_BACKWARDS)

_Indices = NDArray[np.intp]
_Mask = NDArray[np.bool_]


class Closure(NamedTuple):
    label: str  # for messages
    # A stretch is a line that closes nothing which it only crosses. Of some, just the ends are known.
    kind: Literal["way", "point", "line", "stretch", "ends", "outline"]
    way: int = 0
    parts: tuple[Floats, ...] = ()  # rows of (lat, lon): a point, a line, or the rings of an outline
    is_one_way: bool = False  # only in the direction of its line
    period: Period | None = None
    is_doubtful: bool = False  # works that do not say whether they shut the road


def closed_sides(
    roads: Roads, closures: Sequence[Closure], hours: Hours, source: str
) -> tuple[_Mask, tuple[Work, ...]]:
    """Per piece and side, whether it is closed in these hours. And the works on the map that have dates."""
    found = np.zeros(roads.network.ends.shape, dtype=bool)
    if not closures:
        return found, ()
    finder, works, doubtful = _Finder(roads), dict[Work, None](), dict[str, None]()
    matched, unmatched = set[str](), dict[str, Closure]()
    for closure in closures:
        pieces, sides = finder.sides_of(closure)
        is_due = hours.meet(closure.period) is not False
        if not len(pieces):
            if is_due and not closure.is_doubtful:
                unmatched[closure.label] = closure
        elif closure.is_doubtful:
            if is_due:
                doubtful[closure.label] = None
        else:
            matched.add(closure.label)
            found[pieces] |= sides & is_due
            if closure.period is not None:
                works[closure.label, closure.period, is_due] = None
    _warn_of_unmatched([each for label, each in unmatched.items() if label not in matched], finder, source)
    if doubtful:
        warn(
            "closed: these works do not say which lanes are shut, so their roads stay open: "
            + named([*doubtful])
        )
    warn_of_unknown_hours(list(works), hours)
    return found, tuple(works)


def with_closed(network: Network, is_closed: _Mask) -> Network:
    was_open = is_closed & np.isfinite(network.lengths)
    kinds = network.kinds | (was_open * np.array(_CLOSED)).sum(axis=1).astype(np.uint16)
    return dataclasses.replace(network, lengths=np.where(is_closed, np.inf, network.lengths), kinds=kinds)


def reopened(network: Network) -> Network:
    """The same object if nothing is closed."""
    pieces, sides = np.nonzero(np.column_stack([network.is_kind(kind) for kind in _CLOSED]))
    if not len(pieces):
        return network
    lengths, (tails, heads) = network.lengths.copy(), network.points[network.ends[pieces].T]
    lengths[pieces, sides] = np.rint(straight_distance("haversine", tails, heads) * MM_PER_METRE)
    return dataclasses.replace(network, lengths=lengths)


class _Finder:
    def __init__(self, roads: Roads) -> None:
        network = roads.network
        runs = np.union1d(links_of(network, ()).runs, np.flatnonzero(np.diff(roads.way_ids)) + 1)
        self.way_ids, self.origin, self.is_open = (
            roads.way_ids,
            network.points[0],
            np.isfinite(network.lengths),
        )
        self.stretch_of = np.searchsorted(runs, np.arange(len(network.ends)), side="right") - 1
        self.lines = lines = local_plane(network.points, self.origin)[network.ends]
        self.lows, self.highs = lines.min(axis=1) - _NEAR_A_POINT_M, lines.max(axis=1) + _NEAR_A_POINT_M
        self.low, self.high = self.lows.min(axis=0), self.highs.max(axis=0)
        self.stretch_metres = np.bincount(self.stretch_of, np.linalg.norm(lines[:, 1] - lines[:, 0], axis=1))

    def is_in_bounds(self, lat_lon: Floats) -> bool:
        extent = local_plane(lat_lon, self.origin)
        return bool(((self.low <= extent.max(axis=0)) & (self.high >= extent.min(axis=0))).all())

    def sides_of(self, closure: Closure) -> tuple[_Indices, _Mask]:
        """The pieces that it means, and for each or for all, whether forwards and whether backwards."""
        both = np.ones(2, dtype=bool)
        if closure.kind == "way":
            return np.flatnonzero(self.way_ids == closure.way), both
        if not self.is_in_bounds(np.vstack(closure.parts)):  # as most of a region's feed
            return np.zeros(0, dtype=np.intp), both
        parts = [local_plane(part, self.origin) for part in closure.parts]
        extent = np.vstack(parts)
        near = np.flatnonzero(
            ((self.lows <= extent.max(axis=0)) & (self.highs >= extent.min(axis=0))).all(axis=1)
        )
        lines = self.lines[near]
        if not len(near):
            return near, both
        if closure.kind == "point":
            return self._round(near, extent), both
        if closure.kind == "outline":
            return near[_inside(lines.mean(axis=1), parts) | _crossed(lines, parts)], both
        sides = _sides_along(lines, extent) if closure.is_one_way else np.tile(both, (len(near), 1))
        # The other carriageway may lie nearer to the line.
        along = np.asarray((sides & self.is_open[near]).any(axis=1))
        if along.any():
            along[along] = self._beside(near[along], extent)
        if along.any() or closure.kind == "stretch":
            return near[along], sides[along]
        return self._round(near, extent) if closure.kind == "ends" else near[_crossed(lines, parts)], both

    def _round(self, near: _Indices, points: Floats) -> _Indices:
        """From junction to junction."""
        is_at = np.any([_at(self.lines[near], point) for point in points], axis=0)
        return np.flatnonzero(np.isin(self.stretch_of, self.stretch_of[near[is_at]]))

    def _beside(self, near: _Indices, drawn: Floats) -> _Mask:
        metres, stretches = _metres_along(self.lines[near], drawn), self.stretch_of[near]
        enough = np.minimum(np.minimum(self.stretch_metres, metres.sum()) / 2, _ENOUGH_ALONG_M)
        is_meant = np.bincount(stretches, metres, len(enough)) > enough
        return np.asarray((metres > 0) & is_meant[stretches])


def _warn_of_unmatched(closures: list[Closure], finder: _Finder, source: str) -> None:
    """Those that are likeliest to be mistakes come first."""
    causes: dict[str, list[str]] = {
        "No open road has the id, which may be mistyped": [],
        "On the map only if lat and lon are swapped": [],
        f"By no road ({_NEAR_A_POINT_M:g} m from a point, {_NEAR_A_LINE_M:g} m from a line)": [],
        "Off the map": [],
    }
    unknown, swapped, astray, far = causes.values()
    for closure in closures:
        if closure.kind == "way":
            unknown.append(closure.label)
        elif finder.is_in_bounds(points := np.vstack(closure.parts)):
            astray.append(closure.label)
        else:
            (swapped if finder.is_in_bounds(points[:, ::-1]) else far).append(closure.label)
    if closures:
        details = ". ".join(f"{cause}: {named(labels)}" for cause, labels in causes.items() if labels)
        verb = "matches" if len(closures) == 1 else "match"
        warn(
            f"closed: ignoring {counted(len(closures), 'closure')} that {verb} no open road of {source}. "
            + details
        )


def _sides_along(lines: Floats, drawn: Floats) -> _Mask:
    """Per piece and side, whether it goes the way of the nearest part of the drawn line."""
    parts = np.stack([drawn[:-1], drawn[1:]], axis=1)[np.diff(drawn, axis=0).any(axis=1)]
    nearest = parts[nearest_pieces(parts, lines.mean(axis=1))[0]]
    agrees = ((lines[:, 1] - lines[:, 0]) * (nearest[:, 1] - nearest[:, 0])).sum(axis=1) >= 0
    return np.column_stack([agrees, ~agrees])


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
