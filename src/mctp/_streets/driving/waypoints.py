"""The points through which a car drives to see a site in passing: one on each way into the site's disc."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._streets.graph.network import Network
from mctp._streets.graph.snapping import split
from mctp._streets.graph.turns import Turns
from mctp._streets.tags.tags import LAST_RESORT, Kind
from mctp._support.geometry import on_sphere, straight_distance
from mctp._support.types import Floats, Id, Ints

_MARGIN_M = 0.05  # within the disc, so that no rounding puts a point outside
_MOST_SLIDES = 200
_Indices = NDArray[np.intp]


class Waypoints(NamedTuple):
    network: Network  # with a node in each disc that a piece of road only cuts through
    nodes: Ints
    approaches: Ints  # the node from which a car comes

    def ids(self) -> list[Id]:
        """By position, so that they hold for any table on the same map."""
        here, before = (np.rint(self.network.points[nodes] * 1e6).astype(int) for nodes in self[1:])
        steps = np.column_stack([here, before - here]).tolist()
        return [f"p{lat}_{lon}_{north}_{east}" for lat, lon, north, east in steps]


def waypoints(network: Network, sites: Floats, radii: Floats) -> Waypoints:
    """Each lies as far along its road as it can within the disc, so that discs share those at junctions."""
    reach = radii - _MARGIN_M
    network = _with_cuts(network, sites, reach)
    is_open = Turns(network).ways_on_round_trips() & ~network.is_kind(Kind.NO_STOPPING | LAST_RESORT)[:, None]

    def is_inside(nodes: Ints, site: _Indices) -> NDArray[np.bool_]:
        metres = straight_distance("haversine", network.points[nodes], sites[site])
        return np.asarray(metres <= radii[site] - _MARGIN_M / 2)

    piece, site = _near_pairs(network, sites, radii)
    inside = np.column_stack([is_inside(nodes, site) for nodes in network.ends[piece].T])
    pair, side = np.nonzero(is_open[piece] & ~inside & inside[:, ::-1])
    before, here, site = network.ends[piece[pair], side], network.ends[piece[pair], 1 - side], site[pair]
    is_bend = network.degrees() == 2
    is_bend[network.ends[~is_open.any(axis=1)]] = False
    around = np.bincount(network.ends.ravel(), network.ends[:, ::-1].ravel(), len(is_bend)).astype(np.int64)
    moving = np.arange(len(here))
    for _ in range(_MOST_SLIDES):
        moving = moving[is_bend[here[moving]]]
        onward = (around[here[moving]] - before[moving]).astype(np.int32)
        goes = is_inside(onward, site[moving]) & (onward != before[moving])
        if not len(moving := moving[goes]):
            break
        before[moving], here[moving] = here[moving], onward[goes]
    nodes, approaches = np.unique(np.column_stack([here, before]), axis=0).T
    return Waypoints(network, nodes, approaches)


def _near_pairs(network: Network, sites: Floats, radii: Floats) -> tuple[_Indices, _Indices]:
    """Pieces and sites, among which are all that meet."""
    from scipy.spatial import KDTree

    ends = on_sphere(network.points)[network.ends]
    halves = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) / 2
    tree = KDTree(on_sphere(sites), balanced_tree=False)
    near = tree.query_ball_point(ends.mean(axis=1), halves + radii.max())
    counts = np.fromiter(map(len, near), dtype=np.intp)
    return np.repeat(np.arange(len(ends)), counts), np.fromiter(chain.from_iterable(near), dtype=np.intp)


def _with_cuts(network: Network, sites: Floats, reach: Floats) -> Network:
    piece, site = _near_pairs(network, sites, reach)
    corners = on_sphere(network.points)
    tails, heads = (corners[nodes] - on_sphere(sites)[site] for nodes in network.ends[piece].T)
    steps = heads - tails
    shares = np.clip(-(tails * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-12), 0, 1)
    nearest, *ends = (np.linalg.norm(at, axis=1) for at in (tails + shares[:, None] * steps, tails, heads))
    cuts = (nearest < reach[site] - _MARGIN_M) & (np.minimum(*ends) > reach[site])
    return split(network, corners, piece[cuts], shares[cuts])[0] if cuts.any() else network
