"""Finding where on the roads a car stops for each place."""

import dataclasses
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._streets.graph.network import Ban, Network
from mctp._streets.tags.tags import Kind
from mctp._support.geometry import on_sphere, straight_distance
from mctp._support.types import Floats, Ints

FAR_FROM_ROAD_M, ANOTHER_TOWN_M = 100.0, 5000.0
_ON_A_NODE_M = 0.5
_NO_STREET_BELOW_M = 150.0
_SAMPLE_STEP_M = 40.0
_MOST_EXTRA_SAMPLES = 1_000_000
_PLACES_PER_BATCH = 2000

_Indices = NDArray[np.intp]
# A tree of a million points is asked about a few thousand.
_QUICKLY_BUILT: dict[str, Any] = {"leafsize": 64, "balanced_tree": False, "compact_nodes": False}


class Snapped(NamedTuple):
    network: Network  # with a node where each place meets it; the nodes that it had keep their numbers
    nodes: Ints  # per place
    gaps: Floats  # per place: metres from its node
    is_barred: NDArray[np.bool_]  # per place: it lies on a road where no car may stop


def stopping_nodes(network: Network, usable: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Those on a usable piece of road at ground level."""
    found = np.zeros(len(network.points), dtype=bool)
    found[network.ends[_best_of(usable, ~network.is_kind(Kind.SECOND_CHOICE))]] = True
    return found


def snap(network: Network, usable: NDArray[np.bool_], lat_lon: Floats) -> Snapped:
    """`usable` are the pieces on which a car may stop."""
    from scipy.spatial import KDTree

    corners, places = on_sphere(network.points), on_sphere(lat_lon)
    gaps, nearest = KDTree(corners, **_QUICKLY_BUILT).query(places)
    nodes = np.asarray(nearest, dtype=np.int32)
    is_on_a_node = np.asarray(gaps <= _ON_A_NODE_M)
    is_barred = is_on_a_node & ~stopping_nodes(network, usable)[nodes]
    beside = np.flatnonzero(~is_on_a_node | is_barred)
    if len(beside):
        pieces, shares = _own_streets(network, usable, corners, places[beside])
        network, nodes[beside] = split(network, corners, pieces, shares)
    return Snapped(network, nodes, straight_distance("haversine", lat_lon, network.points[nodes]), is_barred)


def _best_of(usable: NDArray[np.bool_], preferred: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return usable & preferred if (usable & preferred).any() else usable


def _own_streets(
    network: Network, usable: NDArray[np.bool_], corners: Floats, places: Floats
) -> tuple[_Indices, Floats]:
    """A bridge is taken only where no street on the ground is near."""

    def nearest(among: NDArray[np.bool_], points: Floats) -> tuple[_Indices, Floats, Floats]:
        candidates = np.flatnonzero(among)
        lines, shares, gaps = nearest_pieces(corners[network.ends[candidates]], points)
        return candidates[lines], shares, gaps

    on_the_ground = _best_of(usable, ~network.is_kind(Kind.SECOND_CHOICE))
    pieces, shares, gaps = nearest(on_the_ground, places)
    far = np.flatnonzero(gaps > _NO_STREET_BELOW_M)
    if len(far) and (usable & ~on_the_ground).any():
        bridges, bridge_shares, bridge_gaps = nearest(usable & ~on_the_ground, places[far])
        taken = bridge_gaps < gaps[far] - _NO_STREET_BELOW_M
        pieces[far[taken]], shares[far[taken]] = bridges[taken], bridge_shares[taken]
    return pieces, shares


def nearest_pieces(lines: Floats, places: Floats) -> tuple[_Indices, Floats, Floats]:
    """For each place in space: the nearest line, how far along it (0 to 1) that is, and the gap."""
    from scipy.spatial import KDTree

    starts, spans = lines[:, 0], lines[:, 1] - lines[:, 0]
    metres = np.linalg.norm(spans, axis=1)
    step = max(_SAMPLE_STEP_M, metres.sum() / _MOST_EXTRA_SAMPLES)
    counts = (metres // step).astype(np.intp) + 2  # with one at each end
    line_of = np.repeat(np.arange(len(lines)), counts)
    along = (np.arange(len(line_of)) - (np.cumsum(counts) - counts)[line_of]) / (counts - 1)[line_of]
    tree = KDTree(starts[line_of] + along[:, None] * spans[line_of], **_QUICKLY_BUILT)

    found = []
    for batch in np.array_split(places, 1 + len(places) // _PLACES_PER_BATCH):
        # The nearest point is an end, or the foot of a perpendicular with a sample within half a step.
        nearby = np.asarray(tree.query_ball_point(batch, np.hypot(tree.query(batch)[0], step / 2)))
        place = np.repeat(np.arange(len(batch)), [len(samples) for samples in nearby])
        line = line_of[np.fromiter(chain.from_iterable(nearby), dtype=np.intp)]
        offsets = batch[place] - starts[line]
        shares = np.clip((offsets * spans[line]).sum(axis=1) / np.maximum(metres[line] ** 2, 1e-12), 0, 1)
        gaps = np.linalg.norm(offsets - shares[:, None] * spans[line], axis=1)
        best = np.lexsort((line, gaps, place))[np.searchsorted(place, np.arange(len(batch)))]
        found.append((line[best], shares[best], gaps[best]))
    line, shares, gaps = map(np.concatenate, zip(*found, strict=True))
    return line, shares, gaps


def split(network: Network, corners: Floats, pieces: _Indices, shares: Floats) -> tuple[Network, _Indices]:
    """Cut each piece at its share. A cut next to an end is that end, and equal cuts are one node."""
    ends = network.ends[pieces]
    metres = np.linalg.norm(corners[ends[:, 1]] - corners[ends[:, 0]], axis=1)
    nodes = np.where(shares < 0.5, ends[:, 0], ends[:, 1]).astype(np.intp)
    inner = np.minimum(shares, 1 - shares) * metres > _ON_A_NODE_M
    cuts, cut_of = np.unique(np.column_stack([pieces, shares])[inner], axis=0, return_inverse=True)
    cut_piece, cut_share = cuts[:, 0].astype(np.intp), cuts[:, 1:]
    new_nodes = len(network.points) + np.arange(len(cuts))
    nodes[inner] = new_nodes[cut_of.ravel()]

    tails, heads = network.ends[cut_piece].T
    x, y, z = (corners[tails] * (1 - cut_share) + corners[heads] * cut_share).T
    new_points = np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))

    # Each cut ends one part of its piece and starts the next.
    parted = network.with_pieces(np.insert(np.arange(len(network.ends)), cut_piece, cut_piece))
    whole = parted.lengths
    tail = np.insert(network.ends[:, 0], cut_piece + 1, new_nodes)
    head = np.insert(network.ends[:, 1], cut_piece, new_nodes)
    begins = np.insert(np.zeros(len(network.ends)), cut_piece + 1, cut_share[:, 0])
    stops = np.insert(np.ones(len(network.ends)), cut_piece, cut_share[:, 0])
    finite = np.where(np.isfinite(whole), whole, 0)
    parts = np.rint(finite * stops[:, None]) - np.rint(finite * begins[:, None])
    cuts_between: dict[tuple[int, int], list[int]] = {}
    for a, b, node in zip(tails.tolist(), heads.tolist(), new_nodes.tolist(), strict=True):
        cuts_between.setdefault((a, b), []).append(node)
        cuts_between.setdefault((b, a), []).insert(0, node)
    return dataclasses.replace(
        parted,
        points=np.vstack([network.points, new_points]),
        marks=np.append(network.marks, np.zeros(len(cuts), dtype=np.uint8)),
        ends=np.column_stack([tail, head]),
        lengths=np.where(np.isfinite(whole), parts, np.inf),
        bans=tuple(_through_cuts(ban, cuts_between) for ban in network.bans),
    ), nodes


def _through_cuts(ban: Ban, cuts_between: dict[tuple[int, int], list[int]]) -> Ban:
    """It still begins at the last node before its turn, and ends at the first one after it."""
    steps = [[a, *cuts_between.get((a, b), ()), b] for a, b in pairwise(ban)]
    return (*steps[0][-2:], *(node for step in steps[1:-1] for node in step[1:]), steps[-1][1])
