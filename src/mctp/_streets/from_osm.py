"""The drivable roads of an OpenStreetMap extract."""

import dataclasses
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from mctp._streets.extract import Extract
from mctp._streets.network import (
    Ban,
    Mark,
    Roads,
    Way,
    dead_ends,
    network_of,
    piece_metres,
    refuse_too_many_points,
)
from mctp._streets.restrictions import bans_of, read_restrictions
from mctp._streets.tags import NODE_KEYS, directions, is_path, node_directions
from mctp._support.errors import InputError


@dataclass
class _Ways:
    drivable: list[Way] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)
    nodes: "array[int]" = field(default_factory=lambda: array("q"))  # their ids, end to end
    closed_nodes: "array[int]" = field(default_factory=lambda: array("q"))  # of roads that no car may use
    nodes_of: dict[int, list[int]] = field(default_factory=dict)  # of the roads that restrictions name


def roads_of_extract(extract: Extract) -> Roads:
    obstacles, signals = _tagged_nodes(extract)
    restrictions = read_restrictions(extract)
    ways = _ways(extract, {way for restriction in restrictions for way in restriction.ways})
    node_ids, nodes = np.unique(np.array(ways.nodes, dtype=np.int64), return_inverse=True)
    points = extract.locate(node_ids.tolist())

    # A way is cut at a node that the file lacks; joining its neighbours would invent a road.
    way_of = np.repeat(np.arange(len(ways.sizes)), ways.sizes)
    known = ~np.isnan(points[nodes, 0])
    starts = np.flatnonzero((way_of[:-1] == way_of[1:]) & known[:-1] & known[1:])
    if not len(starts):
        raise InputError(f"{extract.path} lacks the nodes of its roads; export the ways with their nodes")
    ends = np.column_stack([nodes[starts], nodes[starts + 1]])

    is_dead_end = dead_ends(ends, len(node_ids)) & ~np.isin(
        node_ids, np.array(ways.closed_nodes, dtype=np.int64)
    )
    marks = (int(Mark.DEAD_END) * is_dead_end | int(Mark.SIGNAL) * np.isin(node_ids, signals)).astype(
        np.uint8
    )
    pieces = node_ids[ends]
    bans = [*bans_of(restrictions, ways.nodes_of, pieces), *_one_way_passages(obstacles, pieces)]

    # Each side of a barrier ends in its own copy of the node.
    blocked = np.isin(node_ids, [node for node, passes in obstacles.items() if not any(passes)])[ends]
    original = np.concatenate([np.arange(len(node_ids)), ends[blocked]])
    ends[blocked] = np.arange(len(node_ids), len(original))
    points = points[original]
    network = network_of(
        points, marks[original], ends, piece_metres(points, ends), ways.drivable, way_of[starts]
    )
    return Roads(dataclasses.replace(network, bans=_numbered(bans, node_ids)), node_ids[original])


def _tagged_nodes(extract: Extract) -> tuple[dict[int, tuple[bool, bool]], list[int]]:
    """The directions in which each obstacle can be passed, and the traffic signals."""
    obstacles, signals = {}, []
    for node in extract.nodes(*NODE_KEYS):
        tags = extract.tags(node)
        if not all(passes := node_directions(tags)):
            obstacles[node.id] = passes
        if tags.get("highway") == "traffic_signals":
            signals.append(node.id)
    return obstacles, signals


def _ways(extract: Extract, named: set[int]) -> _Ways:
    @lru_cache(4096)
    def judged(items: tuple[tuple[str, str], ...]) -> Way | None:
        """The many ways of one street mostly have the same tags."""
        tags = dict(items)
        return None if is_path(tags) else Way.tagged(tags, directions(tags))

    ways = _Ways()
    for item in extract.ways("highway"):
        if (way := judged(tuple(extract.tags(item).items()))) is None:
            continue
        nodes = [node.ref for node in item.nodes]
        if item.id in named:
            ways.nodes_of[item.id] = nodes
        if any(way.directions):
            ways.drivable.append(way)
            ways.sizes.append(len(nodes))
            ways.nodes.extend(nodes)
            refuse_too_many_points(len(ways.nodes), extract.path)
        else:
            ways.closed_nodes.extend(nodes)
    if not ways.drivable:
        raise InputError(f"{extract.path} holds no roads that a car may use; was it filtered or cut short?")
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
