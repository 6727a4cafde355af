"""The core on its own tables. A checked build also recounts the price of every move."""

from itertools import combinations_with_replacement, pairwise, permutations

import numpy as np
import pytest

from mctp._core import tables
from mctp._core.instance import Instance
from mctp._core.profile import Profile
from mctp._core.search.anneal import Annealer
from mctp._core.support import SUPPORTS, Strategy, supported
from mctp._solver.search.tours import EMPTY_TOUR, closed_routes

NODES = 6  # with the base; a further terminal comes after them
NO_PAIRS = np.zeros(0, dtype=np.int32)


def instance_of(matrix, locations, visits, fleet, **rules):
    usual = {"vehicles": 2, "balance": NODES, "min_stops": 1, "max_stops": NODES, "padding": False}
    return Instance(
        **{"profiles": [Profile(matrix.copy())], "size": NODES},
        **{"visits": visits, "locations": locations, "fleet": fleet, "required_count": NODES - 1},
        **{"site_count": 0, "pair_site": NO_PAIRS, "pair_node": NO_PAIRS},
        **usual | rules,
    )


def drawn(seed):
    """Seven visits at five locations, and two unlike vehicles."""
    rng = np.random.default_rng(seed)
    matrix = rng.integers(5, 50, (5, 5)).astype(float)
    matrix = np.minimum(matrix, matrix.T) if seed % 3 else matrix
    np.fill_diagonal(matrix, 0)
    columns = {"load": rng.integers(0, 5, NODES + 1), "counts": rng.random(NODES + 1) < 0.8}
    limits = {"capacity": rng.integers(5, 12, 2), "max_length": rng.integers(70, 200, 2)}
    if timed := seed % 2 == 0:
        opens = rng.integers(0, 60, NODES + 1)
        columns |= {"opens": opens, "closes": opens + 80, "stay": 5}
        limits |= {"leaves": [0, 30], "due": [170, 220]}
    visits = tables.table(tables.VISIT, NODES + 1, **columns)
    fleet = tables.table(
        tables.VEHICLE, 2, start=[0, NODES], end=rng.choice([0, NODES], 2), quota=1, **limits
    )
    return (matrix, np.array([0, 1, 2, 2, 3, 4, 1], dtype=np.int32), visits, fleet), timed


def length_if_feasible(matrix, locations, visits, vehicle, stops):
    now, length = vehicle["leaves"], 0
    for here, there in pairwise([vehicle["start"], *stops, vehicle["end"]]):
        length += (leg := matrix[locations[here], locations[there]])
        now += leg
        if there in stops:
            if (now := max(now, visits["opens"][there])) > visits["closes"][there]:
                return np.inf
            now += visits["stay"][there]
    is_light = visits["load"][stops].sum() <= vehicle["capacity"]
    return length if is_light and now <= vehicle["due"] and length <= vehicle["max_length"] else np.inf


def cost_of(matrix, locations, visits, fleet, routes):
    counts = [visits["counts"][stops].sum() for stops in routes]
    if min(counts) < 1 or max(counts) - min(counts) > 1:
        return np.inf
    return sum(
        length_if_feasible(matrix, locations, visits, *pair) for pair in zip(fleet, routes, strict=True)
    )


def test_loads_uncounted_visits_and_unlike_vehicles_against_brute_force():
    feasible = 0
    for seed in range(60):
        problem, timed = drawn(seed)
        best = min(
            cost_of(*problem, [list(order[:cut]), list(order[cut:])])
            for order in permutations(range(1, NODES))
            for cut in range(1, NODES - 1)
        )
        neighbours = np.tile(np.array([*range(1, NODES), 0, 0, 0], dtype=np.int32), (NODES + 1, 1))
        instance = instance_of(*problem, timed=timed, balance=1)
        annealer = Annealer(instance, neighbours, np.arange(NODES, dtype=np.int32))
        annealer.load(EMPTY_TOUR, scale=20.0, stop_weight=2.0, firm=False, seed=seed)
        annealer.schedule(2, 0.05, 8000, np.inf)
        annealer.advance(np.inf)
        assert annealer.record.cost == best, seed
        if best < np.inf:
            by_kind = sorted(closed_routes(annealer.best_tour()), key=lambda route: -route[-1])
            assert cost_of(*problem, [route[:-1].tolist() for route in by_kind]) == best
            feasible += 1
    assert feasible >= 25


def test_a_rule_that_no_strategy_lists_shuts_them_all_out():
    assert supported(set()) == set(Strategy) == set(SUPPORTS)
    assert supported({"a rule of next year"}) == set()


@pytest.mark.parametrize(("first", "second"), list(combinations_with_replacement([10.0, np.inf], 2)))
def test_a_column_is_a_feature_as_soon_as_it_is_used(first, second):
    fleet = tables.table(tables.VEHICLE, 2, capacity=[first, second])
    expected = (
        {"capacity"} if first == second == 10 else set() if first == second else {"capacity", "own capacity"}
    )
    assert tables.columns_in_use(tables.table(tables.VISIT, 3), fleet) == expected
