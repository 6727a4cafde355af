"""Every cut holds for every plan."""

from itertools import pairwise

import numpy as np
import pytest

import mctp
from mctp._solver.exact.cuts import violated_cuts
from mctp._solver.exact.halt import Halt
from mctp._solver.exact.network import Network
from mctp._solver.exact.rows import Flow, band_rows, plan_rows
from mctp._solver.flat.flatten import flatten


def edges_of(size, tours):
    edges = np.zeros((size, size))
    for tour in tours:
        for a, b in pairwise([*tour, tour[0]]):
            edges[a, b] += 1
    return edges + edges.T


def random_routes(rng, network):
    """Three routes, as even as can be, over a cover that has no padding unless that is allowed."""
    stops = set(range(1, network.size))
    for node in rng.permutation(range(network.first_optional, network.size)).tolist():
        spare = all((stops - {node}).intersection(nodes.tolist()) for nodes in network.coverers)
        if spare and (not network.rules.padding or rng.random() < 0.7):
            stops.remove(node)
    return [route.tolist() for route in np.array_split(rng.permutation(sorted(stops)), 3)]


@pytest.mark.parametrize("padding", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_no_cut_removes_a_plan(seed, padding):
    rng = np.random.default_rng(seed)
    covers = [rng.choice(range(7, 15), 3, replace=False) for _ in range(4)]
    problem = mctp.Problem.from_matrix(
        rng.uniform(1, 9, (15, 15)),
        required=range(1, 7),
        covers=covers,
        vehicles=3,
        balance=1,
        padding=padding,
    )
    network = Network(flatten(problem))
    plans = [random_routes(rng, network) for _ in range(300)]
    floor = len(plans[0][-1])
    band = network.band(range(floor, floor + 1))
    cuts = []
    for _ in range(15):
        # Lopsided routes and a loop apart from the base, over any stops, mixed with a plan.
        stops = rng.permutation(range(1, network.size)).tolist()
        broken = edges_of(network.size, [[0, stops[0]], [0, *stops[1:3]], [0, *stops[3:-3]], stops[-3:]])
        mixed = 0.8 * broken + 0.2 * edges_of(network.size, [[0, *route] for route in plans[0]])
        cuts += violated_cuts(network, band, Flow.along(network, mixed), Halt())
    assert len(cuts) > 50
    plans = [routes for routes in plans if len(routes[-1]) == floor]
    edges = np.array([edges_of(network.size, [[0, *route] for route in routes]) for routes in plans])
    for row in [*cuts, *plan_rows(network), *band_rows(network, band)]:
        inner = edges[:, row.inside][:, :, row.inside].sum(axis=(1, 2)) / 2
        inner += sum(edges[:, a, b] for a, b in row.teeth)
        values = edges.sum(axis=2) / 2 @ row.per_visit - row.per_inner_arc * inner
        assert row.lower <= values.min() and values.max() <= row.upper


def test_a_blossom_cuts_off_two_half_used_triangles_joined_by_three_paths():
    network = Network(flatten(mctp.Problem.from_matrix(np.ones((8, 8)), required=range(1, 8))))
    edges = edges_of(8, [[1, 2, 3], [4, 5, 6]]) / 2
    for a, b in [(1, 4), (2, 5), (3, 7), (7, 0), (0, 6)]:
        edges[a, b] = edges[b, a] = 1
    cuts = violated_cuts(network, network.whole_band(), Flow.along(network, edges), Halt())
    assert {(tuple(np.flatnonzero(row.inside)), row.teeth, row.lower) for row in cuts} == {
        ((1, 2, 3), ((1, 4), (2, 5), (3, 7)), -1)
    }
