"""Bounds that need no linear program, for problems of any size."""

import math
import sys

import numpy as np

from mctp._solver.exact.network import SUM_ERROR, cost_blocks, coverers_by_site, disjoint_sites
from mctp._solver.flat.flat import FlatProblem
from mctp._support.types import Floats, Ints

_NEIGHBOURS = 10
# The most by which a leg may be shorter than the straight line between its `points`.
_SHORTFALL = {"euclidean": 0.0, "ceiling": 0.0, "rounded": 0.5, "haversine": 1e-7}


def quick_bound(flat: FlatProblem) -> float:
    """Rests on targets: disjoint sets of nodes, of each of which every plan visits one. May be inf."""
    sites = disjoint_sites(coverers_by_site(flat))
    nodes = np.concatenate([np.arange(flat.required_count + 1, dtype=np.int32), *sites])
    sizes = [1] * (flat.required_count + 1) + [len(coverers) for coverers in sites]
    firsts = (np.cumsum(sizes) - sizes).astype(np.int32)  # target t is nodes[firsts[t] : firsts[t + 1]]
    if not flat.model.travel.is_straight:
        return _cheapest_legs(flat, nodes, firsts) * (1 - SUM_ERROR)
    points = flat.points[nodes]
    certain = flat.required_count + 1
    # A site is a wide target, which can bridge gaps for free; so the tree may be longer without the sites.
    straight = max(
        _spanning_tree(points, firsts),
        _spanning_tree(points[:certain], firsts[:certain]) if sites else 0.0,
        _out_and_back(flat, np.minimum.reduceat(np.linalg.norm(points - points[0], axis=1), firsts)[1:]),
    )
    most_legs = _most_stops(flat) + (flat.problem.vehicles or _most_stops(flat))
    return max(straight * (1 - SUM_ERROR) - _SHORTFALL[flat.problem.metric] * most_legs, 0.0)


def _most_stops(flat: FlatProblem) -> int:
    return flat.size - 1 if flat.problem.padding else flat.required_count + len(flat.site_rows)


def _cheapest_legs(flat: FlatProblem, nodes: Ints, firsts: Ints) -> float:
    """Every target is left once and entered once."""
    leaving, entering = [], np.full(flat.size, np.inf)
    for block in cost_blocks(flat):
        leaving.append(block.min(axis=1))
        np.minimum(entering, block.min(axis=0), out=entering)
    totals = []
    for cheapest in (np.concatenate(leaving), entering):
        per_target = np.minimum.reduceat(cheapest[nodes], firsts)
        totals.append(math.fsum(per_target[1:]) + per_target[0] * (flat.problem.vehicles or 1))
    return float(max(totals))


def _out_and_back(flat: FlatProblem, reaches: Floats) -> float:
    """If a route takes at most k stops, the j-th longest goes as far as the (jk + 1)-th farthest target."""
    problem = flat.problem
    per_route = problem.max_stops or flat.size
    if problem.vehicles is not None and problem.balance is not None:
        fair_share = (_most_stops(flat) + (problem.vehicles - 1) * problem.balance) // problem.vehicles
        per_route = min(per_route, max(fair_share, 1))
    return 2 * math.fsum(np.sort(reaches)[::-1][::per_route])


def _spanning_tree(points: Floats, firsts: Ints) -> float:
    """At most the length of the shortest tree that joins the targets, from each point's neighbours alone."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial import KDTree

    count = len(firsts)
    if count < 2:
        return 0.0
    target = np.repeat(np.arange(count), np.diff(firsts, append=len(points)))
    # Points on one spot would make the k-d tree quadratic, so each spot is looked up once.
    spots, first_there, spot_of = np.unique(points, axis=0, return_index=True, return_inverse=True)
    ranks = list(range(1, min(_NEIGHBOURS, len(spots)) + 1))
    distances, nearest = map(np.asarray, KDTree(spots).query(spots, ranks))
    at_spot = target[first_there]
    # An edge beyond the neighbours of both its ends is no shorter than either's farthest neighbour. So a tree
    # can only gain if, instead, each spot may join the base at that distance.
    tails = np.r_[np.repeat(at_spot, nearest.shape[1]), at_spot, target]
    heads = np.r_[at_spot[nearest].ravel(), np.zeros(len(spots), dtype=int), at_spot[spot_of.ravel()]]
    lengths = np.r_[distances.ravel(), distances[:, -1], np.zeros(len(points))]
    # SciPy would add up parallel edges, so they stay apart as entries of one row; and it takes 0 for no edge.
    by_tail = np.argsort(tails, kind="stable")
    starts = np.searchsorted(tails[by_tail], np.arange(count + 1))
    least = sys.float_info.min
    entries = (np.maximum(lengths, least)[by_tail], heads[by_tail].astype(np.int32), starts.astype(np.int32))
    tree = minimum_spanning_tree(csr_array(entries, shape=(count, count)))
    return math.fsum(tree.data[tree.data > least])
