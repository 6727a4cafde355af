"""The roads of an OSMnx graph, read without importing OSMnx or NetworkX."""

import math
import re
from collections.abc import Hashable
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from mctp._model.fields.keywords import Mode
from mctp._streets.graph.network import Mark, Roads, dead_ends, network_of, refuse_too_many_points
from mctp._streets.tags.modes import PROFILES
from mctp._streets.tags.tags import REFUSALS, TURNING_PLACES, VEHICLES, is_one_way_by_kind
from mctp._streets.tags.ways import Way
from mctp._support.arguments import finite_amount
from mctp._support.errors import InputError
from mctp._support.geometry import straight_distance
from mctp._support.types import Floats

_Point = tuple[float, float]
# An edge that was merged from several ways does not say where its signs stand.
_NOT_TAGS = ("osmid", "destination", "speed_kph", "travel_time", "bearing", "grade")
_ACCESS_KEYS = (*VEHICLES, "bicycle", "foot", "access")
_MARKS = {"traffic_signals": Mark.SIGNAL, **dict.fromkeys(TURNING_PLACES, Mark.TURNING_PLACE)}
_MAIN = ("motorway", "trunk", "primary", "secondary", "yes")
_UNPROJECT = "osmnx.projection.project_graph(graph, to_latlong=True) converts a projected graph"


def is_graph(source: object) -> bool:
    return all(callable(getattr(source, method, None)) for method in ("nodes", "edges", "is_directed"))


def roads_of_graph(graph: Any, mode: Mode) -> Roads:
    """The graph's maker has chosen the kinds of road. An edge is closed only where its tags forbid it."""
    points = [_node_point(node, data) for node, data in graph.nodes(data=True)]
    index: dict[Hashable, int] = {node: number for number, (node, _) in enumerate(graph.nodes(data=True))}
    bends: dict[tuple[int, int, _Point], int] = {}  # shared by the two directions of a street
    pieces: list[tuple[int, int, int]] = []
    stated, ways, way_ids = [], [], []
    lists_streets_once = _lists_streets_once(graph)

    @cache
    def judged(tags: tuple[tuple[str, str], ...], is_turned: bool) -> Way:
        way = PROFILES[mode].way(dict(tags), True)
        return way.turned() if is_turned else way

    for number, (tail, head, data) in enumerate(graph.edges(data=True)):
        edge, first, last = f"the graph's edge from {tail!r} to {head!r}", index[tail], index[head]
        inner = [
            bends.setdefault((min(first, last), max(first, last), point), len(points) + len(bends))
            for point in _bends(data.get("geometry"), points[first], edge)
        ]
        pieces += [(*ends, number) for ends in pairwise([first, *inner, last])]
        refuse_too_many_points(len(pieces), "the graph")
        length = data.get("length")
        stated.append(math.nan if length is None else finite_amount(length, f"the length of {edge}"))
        tags = _tags(data)
        is_two_way = not graph.is_directed() or (lists_streets_once and not _is_one_way(tags))
        is_turned = _is_true(data.get("reversed")) or tags.get("oneway") in ("-1", "reverse")
        if not graph.is_directed() and str(data.get("from")) == str(head) != str(tail):
            is_turned = not is_turned
        if tags.get("conveying") == "yes" and not (_is_true(data.get("oneway")) or lists_streets_once):
            del tags["conveying"]  # or the `oneway` below would give it a direction
        tags["oneway"] = "no" if is_two_way else "-1" if is_turned else "yes"
        ways.append(judged(tuple(tags.items()), is_turned))
        way_ids.append(_way_id(data.get("osmid")))
    if not pieces:
        raise InputError("the graph has no edges")

    all_points = np.array(points + [point for _, _, point in bends])
    ends, edge_of = np.array(pieces, dtype=np.int32)[:, :2], np.array(pieces)[:, 2]
    metres = _scaled(straight_distance("haversine", *all_points[ends.T]), edge_of, np.array(stated))
    marks = (int(Mark.DEAD_END) * dead_ends(ends, len(all_points))).astype(np.uint8)
    stated_marks = [_MARKS.get(_text(data.get("highway")), 0) for _, data in graph.nodes(data=True)]
    marks[: len(points)] |= np.array(stated_marks, dtype=np.uint8)
    ids = np.array([*map(str, index), *(f"-bend-{number}" for number in range(len(bends)))], dtype=object)
    network = network_of(all_points, marks, ends, metres, ways, edge_of, mode)
    roads = Roads(network, ids, np.array(way_ids, dtype=np.int64)[edge_of])
    return roads.keeping(np.flatnonzero(np.isfinite(network.lengths).any(axis=1)))


def _tags(data: Any) -> dict[str, str]:
    """Without `private`: OSMnx leaves such roads out unless it is asked for them."""
    tags = {}
    for key, value in data.items():
        if not isinstance(value, str | list) or not isinstance(key, str) or key.startswith(_NOT_TAGS):
            continue
        values = [
            each
            for each in (value if isinstance(value, list) else [value])
            if (key, each) != ("access", "private")
        ]
        # One closed part closes a merged edge.
        refusals = [each for each in values if key in _ACCESS_KEYS and str(each) in REFUSALS]
        if text := _text(refusals or values):
            tags[key] = text
    return tags


def _is_true(value: object) -> bool:
    return isinstance(value, bool | np.bool_) and bool(value)


def _way_id(osmid: object) -> int:
    """0 for an edge that was merged from several ways, since nothing tells where each of them ends."""
    return int(str(osmid)) if re.fullmatch(r"\d{1,18}", str(osmid)) else 0


def _lists_streets_once(graph: Any) -> bool:
    """With `all_oneway`, OSMnx gives each way one edge, and leaves its tag as text, not True or False."""
    edges = [data for _, _, data in graph.edges(data=True)]
    values = (data.get("oneway") for data in edges)
    firsts = (value[0] if isinstance(value, list) and value else value for value in values)
    has_verdicts = any(isinstance(value, bool | np.bool_) for value in firsts)
    return not has_verdicts and any("osmid" in data for data in edges)


def _is_one_way(tags: dict[str, str]) -> bool:
    """OSMnx has already turned round the edges of a way tagged -1."""
    default = "yes" if is_one_way_by_kind(tags) else "no"
    return tags.get("oneway", default) not in ("no", "false", "0", "alternating")


def _scaled(metres: Floats, edge_of: Any, stated: Floats) -> Floats:
    """Each edge's own `length`, where it has one, shared among its pieces."""
    weights = metres + 1e-9  # an edge may be drawn with no extent
    shares = weights / np.bincount(edge_of, weights)[edge_of]
    return np.where(np.isnan(stated[edge_of]), metres, stated[edge_of] * shares)


def _node_point(node: Hashable, data: Any) -> _Point:
    try:
        return _in_degrees(float(data["x"]), float(data["y"]), f"the graph's node {node!r}")
    except InputError:
        raise
    except (KeyError, TypeError, ValueError):
        raise InputError(f"the graph's node {node!r} needs numbers x (longitude) and y (latitude)") from None


def _bends(geometry: Any, start: _Point, edge: str) -> list[_Point]:
    if geometry is None:
        return []
    if getattr(geometry, "geom_type", None) != "LineString":
        raise InputError(f"the geometry of {edge} must be a LineString, not {type(geometry).__name__}")
    line = [_in_degrees(x, y, edge) for x, y, *_ in geometry.coords]
    if line and math.dist(line[-1], start) < math.dist(line[0], start):
        line.reverse()
    return line[1:-1]


def _in_degrees(x: float, y: float, owner: str) -> _Point:
    if not (abs(x) <= 180 and abs(y) <= 90):
        raise InputError(f"{owner} has x={x:g}, y={y:g}, which is not a longitude and latitude; {_UNPROJECT}")
    return y, x


def _text(value: object) -> str:
    """OSMnx keeps a list where it merged ways that differ, in no fixed order. A main road counts first."""
    if isinstance(value, list):
        return max(map(str, value), key=lambda text: (text.startswith(_MAIN), text), default="")
    return value if isinstance(value, str) else ""
