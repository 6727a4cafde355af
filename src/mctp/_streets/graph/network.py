"""A road network as straight pieces between nodes."""

import dataclasses
from dataclasses import dataclass
from enum import IntFlag
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.keywords import Mode
from mctp._streets.files.extract_file import CUTTING_ADVICE
from mctp._streets.tags.tags import Kind
from mctp._streets.tags.ways import Way
from mctp._support.errors import InputError
from mctp._support.types import Floats, Ints

MOST_ROAD_POINTS = 5_000_000
# Lengths are whole millimetres, whose sums are exact: a drive has one length however it was added up.
MM_PER_METRE = 1000


class Mark(IntFlag):
    """Of a node."""

    SIGNAL = 1
    DEAD_END = 2  # no other road goes on from it, not even a closed one
    TURNING_PLACE = 4
    UNSEEN_FORWARDS = 8  # its signal faces the other way
    UNSEEN_BACKWARDS = 16


Ban = tuple[int, ...]  # nodes that no car may pass in this order


@dataclass(frozen=True, eq=False)
class Network:
    """The pieces of one road follow each other, which is what lets `links` merge them."""

    points: Floats  # per node: lat, lon
    marks: NDArray[np.uint8]  # per node
    ends: Ints  # per piece: two nodes
    lengths: Floats  # per piece: millimetres forwards and backwards; inf where that is not allowed
    speeds: NDArray[np.float32]  # per piece: metres per second forwards and backwards
    kinds: NDArray[np.uint16]  # per piece
    streets: Ints  # per piece: an index into `names`
    signs: Ints  # per piece: likewise, where it leads forwards and backwards
    names: tuple[str, ...]  # the first is empty
    mode: Mode
    bans: tuple[Ban, ...] = ()

    def degrees(self) -> NDArray[np.intp]:
        return np.bincount(self.ends.ravel(), minlength=len(self.points))

    def is_kind(self, kind: Kind, pieces: NDArray[Any] | slice = np.s_[:]) -> NDArray[np.bool_]:
        return np.asarray(self.kinds[pieces] & np.uint16(kind) > 0)

    def has_mark(self, mark: Mark, nodes: NDArray[Any]) -> NDArray[np.bool_]:
        return np.asarray(self.marks[nodes] & np.uint8(mark) > 0)

    def with_pieces(self, pieces: NDArray[Any]) -> "Network":
        """These pieces, in this order, between the same nodes."""
        names = ("ends", "lengths", "speeds", "kinds", "streets", "signs")
        return dataclasses.replace(self, **{name: getattr(self, name)[pieces] for name in names})


@dataclass(frozen=True, eq=False)
class Roads:
    """A network with the ids that its source gives the nodes and the ways."""

    network: Network
    node_ids: NDArray[Any]
    way_ids: NDArray[np.int64]  # per piece; 0 if it has none

    def keeping(self, pieces: NDArray[Any]) -> "Roads":
        """Only these pieces, and their nodes."""
        network = self.network.with_pieces(pieces)
        is_kept = network.degrees() > 0
        new_node = np.where(is_kept, np.cumsum(is_kept) - 1, -1).astype(np.int32)
        bans = (tuple(new_node[list(ban)].tolist()) for ban in network.bans)
        network = dataclasses.replace(
            network,
            points=network.points[is_kept],
            marks=network.marks[is_kept],
            ends=new_node[network.ends],
            bans=tuple(ban for ban in bans if -1 not in ban),
        )
        return Roads(network, self.node_ids[is_kept], self.way_ids[pieces])


def network_of(
    points: Floats,
    marks: NDArray[np.uint8],
    ends: NDArray[Any],
    metres: Floats,
    ways: list[Way],
    way_of: NDArray[Any],
    mode: Mode,
) -> Network:
    """`ends`, `metres` and `way_of` are per piece."""
    directions, way_speeds, kinds, names, signs = zip(*ways, strict=True)
    texts = dict.fromkeys(("", *names, *chain.from_iterable(signs)))
    number = {name: index for index, name in enumerate(texts)}
    return Network(
        points=points,
        marks=marks,
        ends=ends.astype(np.int32),
        lengths=np.where(np.array(directions)[way_of], np.rint(metres * MM_PER_METRE)[:, None], np.inf),
        speeds=np.array(way_speeds, dtype=np.float32)[way_of],
        kinds=np.array(kinds, dtype=np.uint16)[way_of],
        streets=np.array([number[name] for name in names], dtype=np.int32)[way_of],
        signs=np.array([(number[ahead], number[back]) for ahead, back in signs], dtype=np.int32)[way_of],
        names=tuple(number),
        mode=mode,
    )


def dead_ends(ends: NDArray[Any], node_count: int) -> NDArray[np.bool_]:
    """The nodes that have just one neighbour."""
    ends = ends[ends[:, 0] != ends[:, 1]]
    lowest, highest = np.full(node_count, node_count), np.full(node_count, -1)
    np.minimum.at(lowest, ends.ravel(), ends[:, ::-1].ravel())
    np.maximum.at(highest, ends.ravel(), ends[:, ::-1].ravel())
    return np.asarray(lowest == highest)


def strong_parts(tails: NDArray[Any], heads: NDArray[Any], count: int) -> NDArray[np.int32]:
    """Per vertex of a directed graph, a number that it shares with those that it can get to and back from."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import connected_components

    arcs = tails.astype(np.int32), heads.astype(np.int32)
    graph = csr_matrix((np.ones(len(tails)), arcs), (count, count))
    return np.asarray(connected_components(graph, connection="strong")[1], dtype=np.int32)


def no_round_trip(source: object) -> InputError:
    return InputError(f"{source} has no roads on which a round trip can be made")


def refuse_too_many_points(count: int, source: object) -> None:
    if count > MOST_ROAD_POINTS:
        raise InputError(
            f"the roads of {source} have more than the limit of {MOST_ROAD_POINTS:,} points; {CUTTING_ADVICE}"
        )


def connected_roads(roads: Roads, source: object) -> Roads:
    """The largest part in which a car can get from anywhere to anywhere, with each piece once."""
    ends = roads.network.ends
    roads = _without_repeats(roads.keeping(ends[:, 0] != ends[:, 1]))
    ends, is_open = roads.network.ends, np.isfinite(roads.network.lengths)
    if not len(ends):
        raise no_round_trip(source)
    parts = strong_parts(ends[is_open], ends[:, ::-1][is_open], len(roads.node_ids))
    sizes = np.bincount(parts)
    if sizes.max() < 2:
        raise no_round_trip(source)
    return roads.keeping((parts[ends] == sizes.argmax()).all(axis=1))


def _without_repeats(roads: Roads) -> Roads:
    """One piece per pair of nodes, so that a stop on it is reached from both sides."""
    ends, lengths = roads.network.ends, roads.network.lengths
    pairs = ends.min(axis=1).astype(np.int64) * len(roads.node_ids) + ends.max(axis=1)
    _, firsts, group = np.unique(pairs, return_index=True, return_inverse=True)
    first = firsts[group]
    turned = ends[:, 0] != ends[first, 0]
    merged = lengths.copy()
    np.minimum.at(merged, first, np.where(turned[:, None], lengths[:, ::-1], lengths))
    speeds = np.where(np.isfinite(lengths), roads.network.speeds, 0)
    np.maximum.at(speeds, first, np.where(turned[:, None], speeds[:, ::-1], speeds))
    speeds = np.where(speeds > 0, speeds, roads.network.speeds)
    kinds = roads.network.kinds.copy()
    np.bitwise_or.at(kinds, first, roads.network.kinds & np.uint8(Kind.MAIN))
    network = dataclasses.replace(roads.network, lengths=merged, speeds=speeds, kinds=kinds)
    return dataclasses.replace(roads, network=network).keeping(np.sort(firsts))
