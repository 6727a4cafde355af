"""The drivable roads of an OpenStreetMap extract."""

import dataclasses
from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from mctp._model.keywords import Mode
from mctp._streets.estates import Byways
from mctp._streets.extract import Extract
from mctp._streets.modes import PROFILES, Profile, Way
from mctp._streets.network import (
    Ban,
    Mark,
    Roads,
    dead_ends,
    network_of,
    piece_metres,
    refuse_too_many_points,
)
from mctp._streets.restrictions import bans_of, read_restrictions
from mctp._streets.tags import NODE_KEYS, is_path, is_private
from mctp._support.errors import InputError
from mctp._support.types import Floats

_TURNING_PLACES = ("turning_circle", "turning_loop")
_FACING = {"forward": Mark.UNSEEN_BACKWARDS, "backward": Mark.UNSEEN_FORWARDS}


@dataclass
class _Lines:
    sizes: list[int] = field(default_factory=list)
    nodes: "array[int]" = field(default_factory=lambda: array("q"))  # their ids, end to end

    def add(self, nodes: list[int]) -> None:
        self.sizes.append(len(nodes))
        self.nodes.extend(nodes)

    def located(
        self, extract: Extract
    ) -> tuple[NDArray[np.int64], Floats, NDArray[np.intp], NDArray[np.intp]]:
        """The ids and points of their nodes; and the ends and the line of each piece."""
        node_ids, nodes = np.unique(np.array(self.nodes, dtype=np.int64), return_inverse=True)
        points = extract.locate(node_ids.tolist())
        # A way is cut at a node that the file lacks; joining its neighbours would invent a road.
        line_of = np.repeat(np.arange(len(self.sizes)), self.sizes)
        known = ~np.isnan(points[nodes, 0])
        starts = np.flatnonzero((line_of[:-1] == line_of[1:]) & known[:-1] & known[1:])
        return node_ids, points, np.column_stack([nodes[starts], nodes[starts + 1]]), line_of[starts]


@dataclass
class _Ways:
    drivable: list[Way] = field(default_factory=list)
    ids: list[int] = field(default_factory=list)
    lines: _Lines = field(default_factory=_Lines)
    private: _Lines = field(default_factory=_Lines)
    closed_nodes: "array[int]" = field(default_factory=lambda: array("q"))  # of roads that no car may use
    nodes_of: dict[int, list[int]] = field(default_factory=dict)  # of the roads that restrictions name


def roads_of_extract(extract: Extract, mode: Mode) -> tuple[Roads, Byways]:
    """Those that are open, and those of private estates."""
    obstacles, marked = _tagged_nodes(extract, PROFILES[mode])
    restrictions = read_restrictions(extract) if mode == "car" else []
    ways = _ways(extract, mode, {way for restriction in restrictions for way in restriction.ways})
    node_ids, points, ends, way_of = ways.lines.located(extract)
    if not len(ends):
        raise InputError(f"{extract.path} lacks the nodes of its roads; export the ways with their nodes")

    is_dead_end = dead_ends(ends, len(node_ids)) & ~np.isin(
        node_ids, np.array(ways.closed_nodes, dtype=np.int64)
    )
    marks = (int(Mark.DEAD_END) * is_dead_end).astype(np.uint8)
    for mark, nodes in marked.items():
        marks[np.isin(node_ids, nodes)] |= np.uint8(mark)
    pieces = node_ids[ends]
    bans = [*bans_of(restrictions, ways.nodes_of, pieces), *_one_way_passages(obstacles, pieces)]

    # Each side of a barrier ends in its own copy of the node.
    blocked = np.isin(node_ids, [node for node, passes in obstacles.items() if not any(passes)])[ends]
    original = np.concatenate([np.arange(len(node_ids)), ends[blocked]])
    ends[blocked] = np.arange(len(node_ids), len(original))
    points = points[original]
    network = network_of(
        points, marks[original], ends, piece_metres(points, ends), ways.drivable, way_of, mode
    )
    network = dataclasses.replace(network, bans=_numbered(bans, node_ids))
    private_ids, private_points, private_ends, _ = ways.private.located(extract)
    return (
        Roads(network, node_ids[original], np.array(ways.ids, dtype=np.int64)[way_of]),
        Byways(private_points[private_ends], private_ids[private_ends]),
    )


def _tagged_nodes(
    extract: Extract, profile: Profile
) -> tuple[dict[int, tuple[bool, bool]], dict[Mark, list[int]]]:
    """The directions in which each obstacle can be passed, and the signals and turning places."""
    obstacles, marked = {}, defaultdict(list)
    for node in extract.nodes(*NODE_KEYS):
        tags = extract.tags(node)
        if not all(passes := profile.node_directions(tags)):
            obstacles[node.id] = passes
        if tags.get("highway") == "traffic_signals":
            facing = tags.get("traffic_signals:direction") or tags.get("direction", "")
            marked[Mark.SIGNAL | _FACING.get(facing, Mark.SIGNAL)].append(node.id)
        elif tags.get("highway") in _TURNING_PLACES:
            marked[Mark.TURNING_PLACE].append(node.id)
    return obstacles, marked


def _ways(extract: Extract, mode: Mode, named: set[int]) -> _Ways:
    profile = PROFILES[mode]

    @lru_cache(4096)
    def judged(items: tuple[tuple[str, str], ...]) -> Way | None:
        """The many ways of one street mostly have the same tags."""
        tags = dict(items)
        return None if mode == "car" and is_path(tags) else profile.way(tags, profile.directions(tags))

    ways = _Ways()
    for item in extract.ways("highway"):
        if (way := judged(tuple((tags := extract.tags(item)).items()))) is None:
            continue
        nodes = [node.ref for node in item.nodes]
        if item.id in named:
            ways.nodes_of[item.id] = nodes
        if any(way.directions):
            ways.drivable.append(way)
            ways.ids.append(item.id)
            ways.lines.add(nodes)
            refuse_too_many_points(len(ways.lines.nodes), extract.path)
        else:
            ways.closed_nodes.extend(nodes)
            if is_private(tags):
                ways.private.add(nodes)
    if not ways.drivable:
        raise InputError(
            f"{extract.path} holds no roads that a {profile.traveller} may use; was it filtered or cut short?"
        )
    return ways


def _one_way_passages(obstacles: dict[int, tuple[bool, bool]], pieces: NDArray[np.int64]) -> Iterator[Ban]:
    one_way = {node: passes for node, passes in obstacles.items() if any(passes)}
    near = pieces[np.isin(pieces, list(one_way)).any(axis=1)]
    for node, (forward, _) in one_way.items():
        for before in near[near[:, 1] == node, 0].tolist():
            for after in near[near[:, 0] == node, 1].tolist():
                yield (after, node, before) if forward else (before, node, after)


def _numbered(bans: list[Ban], node_ids: NDArray[np.int64]) -> tuple[Ban, ...]:
    """From ids to nodes. A ban that leads over a closed road says nothing."""
    ids = np.unique(np.array([node for ban in bans for node in ban], dtype=np.int64))
    ids = ids[np.isin(ids, node_ids)]
    number = dict(zip(ids.tolist(), np.searchsorted(node_ids, ids).tolist(), strict=True))
    return tuple(
        tuple(map(number.__getitem__, ban)) for ban in dict.fromkeys(bans) if number.keys() >= set(ban)
    )
