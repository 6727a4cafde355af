"""The exact method's compiled parts against naive Python."""

import math
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from mctp._core.exact.flows import FlowGraph
from mctp._core.exact.rows import coefficients, reduced_costs
from mctp._core.exact.walks import Walks

SIZE = 7


def random_rows(rng, count):
    per_visit = rng.integers(-3, 4, (SIZE, count)).astype(np.int16)
    partner = np.full((SIZE, count), -1, dtype=np.int16)
    partner[2, ::2], partner[5, ::2] = 5, 2
    return per_visit, rng.random((SIZE, count)) < 0.5, partner, rng.integers(-1, 4, count).astype(np.int16)


def leg_coefficients(rows, a, b):
    per_visit, inside, partner, per_inner_arc = rows
    inner = (inside[a] & inside[b]).astype(int) + (partner[a] == b)
    return (per_visit[a] + per_visit[b]) / 2 - per_inner_arc * inner


def test_coefficients():
    rng = np.random.default_rng(0)
    rows = random_rows(rng, 9)
    paths = [rng.integers(0, SIZE, rng.integers(2, 6)) for _ in range(200)]
    starts = np.cumsum([0, *map(len, paths)], dtype=np.int32)
    values, numbers, firsts = coefficients(*rows, starts, np.concatenate(paths, dtype=np.int32))
    for path, (first, end) in zip(paths, pairwise(firsts), strict=True):
        column = np.bincount(numbers[first:end], values[first:end], 9)
        assert column.tolist() == sum(leg_coefficients(rows, *leg) for leg in pairwise(path)).tolist()


def test_reduced_costs():
    rng = np.random.default_rng(1)
    rows, duals = random_rows(rng, 20), rng.normal(size=20) * (rng.random(20) < 0.8)
    costs, usable = rng.uniform(0, 9, (SIZE, SIZE)), rng.random((SIZE, SIZE)) < 0.8
    for (a, b), found in np.ndenumerate(reduced_costs(costs, usable, *rows, duals)):
        expected = costs[a, b] - duals @ leg_coefficients(rows, a, b) if usable[a, b] else math.inf
        assert found == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(10))
def test_minimum_cuts(seed):
    rng = np.random.default_rng(seed)
    capacities = np.triu(rng.random((SIZE, SIZE)) * (rng.random((SIZE, SIZE)) < 0.5), 1)
    capacities += capacities.T

    def across(side):
        return capacities[side][:, ~side].sum()

    others = [more for count in range(SIZE) for more in combinations(range(3, SIZE), count)]
    least = min(across(np.isin(range(SIZE), [1, 2, *more])) for more in others)
    graph, sources = FlowGraph(capacities), np.array([1, 2], dtype=np.int32)
    for node in range(1, SIZE):  # what it learns here must not change later answers
        graph.cut_below(np.array([node], dtype=np.int32), rng.uniform(0, 2))
    capacity, side = graph.cut_below(sources, least + 0.01)
    assert side[:3].tolist() == [False, True, True]
    assert capacity == pytest.approx(least) == across(side)
    assert graph.cut_below(sources, least - 0.01) is None


def label(costs, lengths, max_length, remembers, width, halt=0):
    return Walks(
        costs=costs,
        lengths=lengths,
        length_home=np.zeros(SIZE),
        group=np.arange(SIZE, dtype=np.int32),
        remembers=remembers,
        fewest=2,
        most=5,
        max_length=max_length,
        limit=100,
        width=width,
        halt=bytearray([halt]),
    )


def along(matrix, walk):
    return sum(matrix[leg] for leg in pairwise(walk))


@pytest.mark.parametrize("max_length", [math.inf, 20])
@pytest.mark.parametrize("seed", range(8))
def test_walks_are_routes_with_full_memory_and_never_dearer_with_less(seed, max_length):
    rng = np.random.default_rng(seed)
    costs, lengths = rng.uniform(-5, 5, (SIZE, SIZE)), rng.uniform(1, 9, (SIZE, SIZE))
    costs[np.eye(SIZE, dtype=bool) | (rng.random(costs.shape) < 0.1)] = math.inf
    routes = [(0, *stops, 0) for count in range(2, 6) for stops in permutations(range(1, SIZE), count)]
    routes = [route for route in routes if along(lengths, route) <= max_length]
    best = min(routes, key=lambda route: along(costs, route))
    everything = np.ones((SIZE, SIZE), dtype=bool)
    assert label(costs, lengths, max_length, everything, 64).cheapest(1) == [(along(costs, best), best)]
    little = np.eye(SIZE, dtype=bool) | (rng.random((SIZE, SIZE)) < 0.3)
    for remembers, width in ((everything, 1), (everything, 2), (little, 64), (little, 2)):
        walks = label(costs, lengths, max_length, remembers, width)
        [(cost, walk)] = walks.cheapest(1)
        assert cost == along(costs, walk) <= along(costs, best)
        prefixes = walks.cheapest_prefixes()
        assert all(prefixes[k, best[k]] <= along(costs, best[: k + 1]) for k in range(len(best) - 1))


def test_a_halt_leaves_no_walks():
    ones = np.ones((SIZE, SIZE))
    assert label(ones, ones, math.inf, ones > 0, 4, halt=1).cheapest(5) == []
