"""Finding where on the roads a car stops for each place."""

from itertools import chain

import numpy as np
from numpy.typing import NDArray

from mctp._streets.network import Network, Roads
from mctp._support.geometry import on_sphere, straight_distance
from mctp._support.types import Floats, Ints

_ON_A_NODE_M = 0.5
_SAMPLE_STEP_M = 40.0
_MOST_EXTRA_SAMPLES = 1_000_000
_PLACES_PER_BATCH = 2000

_Indices = NDArray[np.intp]


def snap(roads: Roads, lat_lon: Floats) -> tuple[Network, Ints, Floats]:
    """The network with a node where each place meets it, those nodes, and each place's metres from its own.

    The nodes that the network had keep their numbers.
    """
    from scipy.spatial import KDTree

    network = roads.network
    corners, places = on_sphere(network.points), on_sphere(lat_lon)
    gaps, nearest = KDTree(corners, balanced_tree=False).query(places)
    nodes = np.asarray(nearest, dtype=np.int32)
    beside = np.flatnonzero(gaps > _ON_A_NODE_M)
    if len(beside):
        usable = np.flatnonzero(roads.has_kerb if roads.has_kerb.any() else ~roads.has_kerb)
        pieces, shares = _nearest_pieces(corners[network.ends[usable]], places[beside])
        network, nodes[beside] = _split(network, corners, usable[pieces], shares)
    return network, nodes, straight_distance("haversine", lat_lon, network.points[nodes])


def _nearest_pieces(lines: Floats, places: Floats) -> tuple[_Indices, Floats]:
    """For each place in space, the nearest line, and how far along it (0 to 1) the nearest point is."""
    from scipy.spatial import KDTree

    starts, spans = lines[:, 0], lines[:, 1] - lines[:, 0]
    metres = np.linalg.norm(spans, axis=1)
    step = max(_SAMPLE_STEP_M, metres.sum() / _MOST_EXTRA_SAMPLES)
    counts = (metres // step).astype(np.intp) + 2  # with one at each end
    line_of = np.repeat(np.arange(len(lines)), counts)
    along = (np.arange(len(line_of)) - (np.cumsum(counts) - counts)[line_of]) / (counts - 1)[line_of]
    tree = KDTree(starts[line_of] + along[:, None] * spans[line_of], balanced_tree=False)

    best_lines, best_shares = [], []
    for batch in np.array_split(places, 1 + len(places) // _PLACES_PER_BATCH):
        # The nearest point is an end, or the foot of a perpendicular with a sample within half a step.
        nearby = np.asarray(tree.query_ball_point(batch, np.hypot(tree.query(batch)[0], step / 2)))
        place = np.repeat(np.arange(len(batch)), [len(samples) for samples in nearby])
        line = line_of[np.fromiter(chain.from_iterable(nearby), dtype=np.intp)]
        offsets = batch[place] - starts[line]
        shares = np.clip((offsets * spans[line]).sum(axis=1) / np.maximum(metres[line] ** 2, 1e-12), 0, 1)
        gaps = np.linalg.norm(offsets - shares[:, None] * spans[line], axis=1)
        best = np.lexsort((line, gaps, place))[np.searchsorted(place, np.arange(len(batch)))]
        best_lines.append(line[best])
        best_shares.append(shares[best])
    return np.concatenate(best_lines), np.concatenate(best_shares)


def _split(network: Network, corners: Floats, pieces: _Indices, shares: Floats) -> tuple[Network, _Indices]:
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
    whole = np.insert(network.lengths, cut_piece, network.lengths[cut_piece], axis=0)
    tail = np.insert(network.ends[:, 0], cut_piece + 1, new_nodes)
    head = np.insert(network.ends[:, 1], cut_piece, new_nodes)
    begins = np.insert(np.zeros(len(network.ends)), cut_piece + 1, cut_share[:, 0])
    stops = np.insert(np.ones(len(network.ends)), cut_piece, cut_share[:, 0])
    finite = np.where(np.isfinite(whole), whole, 0)
    parts = np.rint(finite * stops[:, None]) - np.rint(finite * begins[:, None])
    lengths = np.where(np.isfinite(whole), parts, np.inf)
    return Network(np.vstack([network.points, new_points]), np.column_stack([tail, head]), lengths), nodes
