import numpy as np
import pytest

import mctp
from mctp._core.paper import exchange
from mctp._core.paper.multicover import Multicover
from mctp._core.paper.routes import Routes
from mctp._solver.flat.flatten import flatten
from tests.core.paper.oracles import exchanges, instance_of, length, never_stopping, random_matrix


def cost(matrix, routes):
    return sum(length(matrix, [0, *route]) for route in routes)


@pytest.mark.parametrize("symmetric", [True, False])
def test_every_move_gives_the_routes_and_lengths_that_it_foresaw(symmetric):
    matrix = random_matrix(0, 11, symmetric)
    instance = instance_of(matrix, vehicles=4)
    start = [[3, 1, 7], [9], [2, 10, 5, 4], [8, 6]]
    names = set()
    for name, p, q, (a, b), expected in exchanges(start):
        routes = Routes(instance, start)
        first, second, size = exchange.make_move(routes, name, p, q)
        assert routes.lists() == expected
        assert size == len(expected[a])
        assert first == pytest.approx(cost(matrix, [expected[a]]))
        assert second == pytest.approx(0 if a == b else cost(matrix, [expected[b]]))
        assert routes.cost == pytest.approx(cost(matrix, expected))
        names.add(name)
    assert len(names) == 4


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize(
    "rules",
    [{"balance": 0}, {"balance": 2}, {"balance": None, "min_stops": 3}, {"balance": None, "max_stops": 5}],
    ids=str,
)
def test_balanced_two_opt_ends_where_no_allowed_move_helps(symmetric, rules):
    matrix = random_matrix(3, 13, symmetric)
    start = np.arange(1, 13).reshape(3, 4).tolist()
    limit = max(cost(matrix, [route]) for route in start)
    problem = mctp.Problem.from_matrix(matrix, required=range(1, 13), vehicles=3, max_length=limit, **rules)
    routes = Routes(flatten(problem).instance, start)

    exchange.improve(routes, never_stopping())

    assert mctp.check(problem, routes.lists()).feasible
    assert routes.cost < cost(matrix, start)
    better = [new for *_, new in exchanges(routes.lists()) if cost(matrix, new) < routes.cost - 1e-6]
    assert not any(mctp.check(problem, new).feasible for new in better)


def eliminated(routes, **rules):
    # Rows 1 and 2 are required. Rows 3, 4 and 5 each cover the one site, and 5 lies furthest out.
    points = [(0, 0), (-10, 0), (-10, 5), (10, 0), (10, 3), (14, 0), (11, 1)]
    problem = mctp.Problem.from_points(points, required=[1, 2], watched=[6], radius=4, padding=True, **rules)
    state = Routes(flatten(problem).instance, routes)
    Multicover(state, never_stopping()).improve()
    return state.lists()


def test_multicover_elimination_takes_the_greatest_savings_and_leaves_a_coverer():
    # Of the route 3, 5, 4, skipping 5 saves 4 + 5 - 3 = 6, 4 saves 5 + 10.44 - 14 = 1.44, and 3 saves 0.
    assert eliminated([[1, 2], [3, 5, 4]], vehicles=2) == [[1, 2], [3]]


@pytest.mark.parametrize("rules", [{"balance": 0}, {"min_stops": 2}], ids=str)
def test_multicover_elimination_keeps_the_stop_counts_allowed(rules):
    assert eliminated([[1, 2], [3, 5, 4]], vehicles=2, **rules) == [[1, 2], [3, 4]]


def test_multicover_elimination_keeps_a_stop_that_is_a_short_cut():
    matrix = np.array([[0, 1, 9], [9, 0, 1], [1, 9, 0]])
    routes = Routes(flatten(mctp.Problem.from_matrix(matrix, required=[1], padding=True)).instance, [[1, 2]])
    Multicover(routes, never_stopping()).improve()
    assert routes.lists() == [[1, 2]]
