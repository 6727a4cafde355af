"""The drivable roads of an OpenStreetMap extract."""

from array import array
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._streets.extract import Extract
from mctp._streets.network import MM_PER_METRE, Network, Roads, piece_metres, refuse_too_many_points
from mctp._streets.tags import blocks_cars, directions, has_kerb
from mctp._support.errors import InputError


class _Way(NamedTuple):
    size: int
    directions: tuple[bool, bool]
    has_kerb: bool
    name: str


def roads_of_extract(extract: Extract) -> Roads:
    barriers = [node.id for node in extract.nodes("barrier") if blocks_cars(extract.tags(node))]
    ways, way_nodes = _drivable_ways(extract)
    node_ids, nodes = np.unique(way_nodes, return_inverse=True)
    points = extract.locate(node_ids.tolist())

    # A way is cut at a node that the file lacks; joining its neighbours would invent a road.
    way_of = np.repeat(np.arange(len(ways)), [way.size for way in ways])
    known = ~np.isnan(points[nodes, 0])
    starts = np.flatnonzero((way_of[:-1] == way_of[1:]) & known[:-1] & known[1:])
    if not len(starts):
        raise InputError(f"{extract.path} lacks the nodes of its roads; export the ways with their nodes")
    ends, way_of = np.column_stack([nodes[starts], nodes[starts + 1]]), way_of[starts]

    # Each side of a barrier ends in its own copy of the node.
    blocked = np.isin(node_ids, barriers)[ends]
    original = np.concatenate([np.arange(len(node_ids)), ends[blocked]])
    ends[blocked] = np.arange(len(node_ids), len(original))
    points = points[original]

    is_open = np.array([way.directions for way in ways])[way_of]
    lengths = np.where(is_open, np.rint(piece_metres(points, ends) * MM_PER_METRE)[:, None], np.inf)
    return Roads(
        Network(points, ends.astype(np.int32), lengths),
        node_ids[original],
        np.array([way.has_kerb for way in ways])[way_of],
        np.array([way.name for way in ways], dtype=object)[way_of],
    )


def _drivable_ways(extract: Extract) -> tuple[list[_Way], NDArray[np.int64]]:
    """The ways, and the ids of their nodes end to end."""
    ways, nodes = [], array("q")
    for way in extract.ways("highway"):
        tags = extract.tags(way)
        if any(allowed := directions(tags)):
            nodes.extend(node.ref for node in way.nodes)
            ways.append(_Way(len(way.nodes), allowed, has_kerb(tags), tags.get("name", "")))
            refuse_too_many_points(len(nodes), extract.path)
    if not ways:
        raise InputError(f"{extract.path} holds no roads that a car may use; was it filtered or cut short?")
    return ways, np.array(nodes, dtype=np.int64)
