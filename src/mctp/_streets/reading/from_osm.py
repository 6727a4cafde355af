"""The drivable roads of an OpenStreetMap extract."""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.keywords import Mode
from mctp._streets.files.extract import Extract
from mctp._streets.graph.estates import Byways
from mctp._streets.graph.network import Ban, Mark, Roads, dead_ends, network_of, refuse_too_many_points
from mctp._streets.reading.areas import joined, with_outlines
from mctp._streets.reading.restrictions import Restriction, bans_of, read_restrictions
from mctp._streets.reading.way_list import WayList, way_list
from mctp._streets.tags.modes import PROFILES
from mctp._streets.tags.tags import NODE_KEYS, TURNING_PLACES, Tags, is_path, is_private
from mctp._support.errors import InputError
from mctp._support.geometry import straight_distance
from mctp._support.ragged import starts_of
from mctp._support.types import Floats

_FACING = {"forward": Mark.UNSEEN_BACKWARDS, "backward": Mark.UNSEEN_FORWARDS}


def roads_of_extract(extract: Extract, mode: Mode) -> tuple[Roads, Byways]:
    """Those that are open, and those of private estates."""
    profile = PROFILES[mode]
    obstacles, marked = _tagged_nodes(extract, mode)
    restrictions = read_restrictions(extract, profile.subject)
    ways = way_list(extract, *profile.way_keys)
    if profile.uses_areas:
        ways = with_outlines(ways, extract, profile)
    judged = [profile.way(tags, False) for tags in ways.tags]
    is_highway = _per_way(ways, lambda tags: "highway" in tags)
    is_open = joined(
        ways, np.array([any(way.directions) for way in judged], dtype=bool)[ways.tags_of], is_highway
    )
    is_road = ~_per_way(ways, is_path) if mode == "car" else is_highway | is_open
    if not is_open.any():
        raise InputError(
            f"{extract.path} holds no roads that a {profile.traveller} may use; was it filtered or cut short?"
        )
    refuse_too_many_points(int(ways.sizes[is_open].sum()), extract.path)
    node_ids, points, ends, way_of = _pieces(ways, is_open)
    if not len(ends):
        raise InputError(f"{extract.path} lacks the nodes of its roads; export the ways with their nodes")
    # Where a car park's edge runs along a street, the piece that comes first gives the name.
    order = np.argsort(~is_highway[way_of], kind="stable")
    ends, way_of = ends[order], way_of[order]

    on_closed_roads = ways.nodes[np.repeat(is_road & ~is_open, ways.sizes)]
    is_dead_end = dead_ends(ends, len(node_ids)) & ~np.isin(node_ids, on_closed_roads)
    marks = (int(Mark.DEAD_END) * is_dead_end).astype(np.uint8)
    for mark, nodes in marked.items():
        marks[np.isin(node_ids, nodes)] |= np.uint8(mark)
    pieces = node_ids[ends]
    ruled = pieces[_per_way(ways, profile.is_ruled)[way_of]] if restrictions else pieces
    bans = list(bans_of(restrictions, _nodes_of(ways, restrictions, is_road), ruled))
    bans += _one_way_passages(obstacles, pieces)

    # Each side of a barrier ends in its own copy of the node.
    blocked = np.isin(node_ids, [node for node, passes in obstacles.items() if not any(passes)])[ends]
    original = np.concatenate([np.arange(len(node_ids)), ends[blocked]])
    ends[blocked] = np.arange(len(node_ids), len(original))
    points = points[original]
    metres = straight_distance("haversine", *points[ends.T])
    network = network_of(points, marks[original], ends, metres, judged, ways.tags_of[way_of], mode)
    network = dataclasses.replace(network, bans=_numbered(bans, node_ids))
    is_in_an_estate = _per_way(ways, is_private) & ~is_open
    private_ids, private_points, private_ends, _ = _pieces(ways, is_in_an_estate)
    byways = Byways(private_points[private_ends], private_ids[private_ends])
    return Roads(network, node_ids[original], ways.ids[way_of]), byways


def _per_way(ways: WayList, test: Callable[[Tags], bool]) -> NDArray[np.bool_]:
    return np.array(list(map(test, ways.tags)), dtype=bool)[ways.tags_of]


def _pieces(
    ways: WayList, is_chosen: NDArray[np.bool_]
) -> tuple[NDArray[np.int64], Floats, NDArray[np.intp], NDArray[np.intp]]:
    """The ids and points of their nodes; and the ends and the way of each piece."""
    own = np.repeat(is_chosen, ways.sizes)
    node_ids, nodes = np.unique(ways.nodes[own], return_inverse=True)
    points, way_of = np.empty((len(node_ids), 2)), np.repeat(np.flatnonzero(is_chosen), ways.sizes[is_chosen])
    points[nodes] = ways.points[own]
    # A way is cut at a node that the file lacks; joining its neighbours would invent a road.
    known = ~np.isnan(points[nodes, 0])
    starts = np.flatnonzero((way_of[:-1] == way_of[1:]) & known[:-1] & known[1:])
    return node_ids, points, np.column_stack([nodes[starts], nodes[starts + 1]]), way_of[starts]


def _nodes_of(
    ways: WayList, restrictions: list[Restriction], is_road: NDArray[np.bool_]
) -> dict[int, list[int]]:
    """Of the roads that they name."""
    named = np.flatnonzero(np.isin(ways.ids, [way for each in restrictions for way in each.ways]) & is_road)
    firsts, sizes = starts_of(ways.sizes), ways.sizes
    return {ways.ids.item(way): ways.nodes[firsts[way] :][: sizes[way]].tolist() for way in named}


def _tagged_nodes(extract: Extract, mode: Mode) -> tuple[dict[int, tuple[bool, bool]], dict[Mark, list[int]]]:
    """The directions in which each obstacle can be passed, and the signals and turning places."""
    obstacles, marked = {}, defaultdict(list)
    for node in extract.nodes(*NODE_KEYS):
        tags = extract.tags(node)
        if not all(passes := PROFILES[mode].node_directions(tags)):
            obstacles[node.id] = passes
        if tags.get("highway") == "traffic_signals":
            facing = tags.get("traffic_signals:direction") or tags.get("direction", "")
            unseen = 0 if mode == "foot" else _FACING.get(facing, 0)  # a walker waits on either side
            marked[Mark.SIGNAL | unseen].append(node.id)
        elif tags.get("highway") in TURNING_PLACES:
            marked[Mark.TURNING_PLACE].append(node.id)
    return obstacles, marked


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
    binding = (ban for ban in dict.fromkeys(bans) if number.keys() >= set(ban))
    return tuple(tuple(map(number.__getitem__, ban)) for ban in binding)
