"""A road network as straight pieces between nodes."""

import dataclasses
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mctp._streets.extract_file import CUTTING_ADVICE
from mctp._support.errors import InputError
from mctp._support.geometry import straight_distance
from mctp._support.types import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MOST_ROAD_POINTS = 5_000_000
# Lengths are whole millimetres, whose sums are exact: a drive has one length however it was added up.
MM_PER_METRE = 1000


@dataclass(frozen=True, eq=False)
class Network:
    """The pieces of one road follow each other, which is what lets `routing` merge them."""

    points: Floats  # per node: lat, lon
    ends: Ints  # per piece: two nodes
    lengths: Floats  # per piece: millimetres forwards and backwards; inf against a one-way street

    def graph(self) -> "csr_matrix[np.float64]":
        return arcs_graph(self.ends, self.lengths, len(self.points))

    def degrees(self) -> NDArray[np.intp]:
        return np.bincount(self.ends.ravel(), minlength=len(self.points))


@dataclass(frozen=True, eq=False)
class Roads:
    """A network with what only the placing of stops needs."""

    network: Network
    node_ids: NDArray[Any]  # per node, as the source has it
    has_kerb: NDArray[np.bool_]  # per piece
    names: NDArray[np.object_]  # per piece; empty if the road has none

    def keeping(self, pieces: NDArray[Any]) -> "Roads":
        """Only these pieces, and their nodes."""
        nodes, renumbered = np.unique(self.network.ends[pieces], return_inverse=True)
        ends = renumbered.reshape(-1, 2).astype(np.int32)
        network = Network(self.network.points[nodes], ends, self.network.lengths[pieces])
        return Roads(network, self.node_ids[nodes], self.has_kerb[pieces], self.names[pieces])


def piece_metres(points: Floats, ends: NDArray[Any]) -> Floats:
    return straight_distance("haversine", points[ends[:, 0]], points[ends[:, 1]])


def arcs_graph(ends: NDArray[Any], lengths: Floats, node_count: int) -> "csr_matrix[np.float64]":
    """SciPy's form of the arcs. It is laid out directly, as SciPy would add up parallel ones."""
    from scipy.sparse import csr_matrix

    is_open = np.isfinite(lengths)
    tails, heads, weights = ends[is_open], ends[:, ::-1][is_open], lengths[is_open]
    order = np.lexsort((weights, heads, tails))
    is_shortest = np.diff(tails[order].astype(np.int64) * node_count + heads[order], prepend=-1) != 0
    order = order[is_shortest]
    starts = np.searchsorted(tails[order], np.arange(node_count + 1)).astype(np.int32)
    return csr_matrix((weights[order], heads[order].astype(np.int32), starts), shape=(node_count, node_count))


def refuse_too_many_points(count: int, source: object) -> None:
    if count > MOST_ROAD_POINTS:
        raise InputError(
            f"the roads of {source} have more than the limit of {MOST_ROAD_POINTS:,} points; {CUTTING_ADVICE}"
        )


def connected_roads(roads: Roads, source: object) -> Roads:
    """The largest part in which a car can get from anywhere to anywhere, with each piece once."""
    from scipy.sparse.csgraph import connected_components

    ends = roads.network.ends
    roads = _without_repeats(roads.keeping(ends[:, 0] != ends[:, 1]))
    _, parts = connected_components(roads.network.graph(), connection="strong")
    sizes = np.bincount(parts, minlength=1)
    if sizes.max() < 2:
        raise InputError(f"{source} has no roads on which a car could drive a round trip")
    return roads.keeping((parts[roads.network.ends] == sizes.argmax()).all(axis=1))


def _without_repeats(roads: Roads) -> Roads:
    """One piece per pair of nodes, so that a stop on it is reached from both sides."""
    ends, lengths = roads.network.ends, roads.network.lengths
    pairs = ends.min(axis=1).astype(np.int64) * len(roads.node_ids) + ends.max(axis=1)
    _, firsts, group = np.unique(pairs, return_index=True, return_inverse=True)
    first = firsts[group]
    turned = ends[:, 0] != ends[first, 0]
    merged = lengths.copy()
    np.minimum.at(merged, first, np.where(turned[:, None], lengths[:, ::-1], lengths))
    network = dataclasses.replace(roads.network, lengths=merged)
    return dataclasses.replace(roads, network=network).keeping(np.sort(firsts))
