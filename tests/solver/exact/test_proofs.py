"""The integer model has the same optimum as the problem, and says "infeasible" just when it is."""

import numpy as np
import pytest

import mctp
from mctp._solver.exact import driver, program, tree
from tests.brute_force import KINDS, optimum, tiny_problem
from tests.solver.exact.oracle import middling_problem, subset_optimum, without_start


def assert_proves(problem, expected, **options):
    if expected is None:
        with pytest.raises(mctp.InfeasibleError):
            mctp.solve(problem, method="exact", **options)
    else:
        plan = mctp.solve(problem, method="exact", **options)
        assert (plan.status, plan.stop_reason, plan.lower_bound) == ("optimal", "finished", plan.cost)
        assert plan.cost == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(72))
def test_tiny_problems_without_a_start(seed, monkeypatch):
    without_start(monkeypatch)
    problem = tiny_problem(seed)
    assert_proves(problem, optimum(problem))


@pytest.mark.parametrize("seed", range(200, 212))
def test_tiny_problems_from_the_plan_of_the_search(seed):
    problem = tiny_problem(seed)
    assert_proves(problem, optimum(problem))


@pytest.mark.parametrize("scale", [1e-9, 1e12])
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "haversine"])
@pytest.mark.parametrize("seed", range(300, 303))
def test_any_scale(seed, kind, scale, monkeypatch):
    without_start(monkeypatch)
    problem = tiny_problem(seed, kind, scale)
    assert_proves(problem, optimum(problem))


@pytest.mark.parametrize("seed", range(8))
def test_all_scales_in_one_matrix(seed, monkeypatch):
    without_start(monkeypatch)
    matrix = 10.0 ** np.random.default_rng(seed).uniform(-9, 12, (7, 7))
    problem = mctp.Problem.from_matrix(
        matrix, required=[1, 2, 3], covers=[[4, 5], [5, 6]], vehicles=2, balance=1
    )
    assert_proves(problem, optimum(problem))


@pytest.mark.parametrize("seed", range(14))
def test_ten_stops(seed, monkeypatch):
    without_start(monkeypatch)
    problem = middling_problem(seed)
    assert_proves(problem, subset_optimum(problem), threads=1 + seed % 2)


@pytest.mark.parametrize("seed", range(30, 33))
def test_ten_stops_from_a_poor_plan_with_no_room_to_wait(seed, monkeypatch):
    problem = middling_problem(seed).replace(
        vehicles=3, balance=1, max_length=None, max_stops=None, padding=True
    )

    def start_in_order(run, _):
        routes = [[1, 2, 3, 4], [5, 6, 7], [8, 9, 10]]
        if (report := mctp.check(problem, routes)).feasible:
            run.offer(run.flat.node_routes(routes), report.cost)

    monkeypatch.setattr(driver, "search_for_start", start_in_order)
    monkeypatch.setattr(tree, "_MOST_WAITING", 0)
    assert_proves(problem, subset_optimum(problem))


@pytest.mark.parametrize("seed", range(40, 46))
def test_ten_stops_with_arcs_alone(seed, monkeypatch):
    without_start(monkeypatch)
    monkeypatch.setattr("mctp._solver.exact.relaxation._LONGEST_WALK", 0)
    problem = middling_problem(seed)
    assert_proves(problem, subset_optimum(problem))


def test_all_places_on_one_spot(monkeypatch):
    without_start(monkeypatch)
    assert_proves(mctp.Problem.from_points(np.ones((9, 2)), required=range(1, 7), vehicles=3, balance=0), 0)


def test_a_one_way_ring_takes_one_vehicle_only():
    matrix = np.full((6, 6), np.inf)
    matrix[range(6), [1, 2, 3, 4, 5, 0]] = 2
    problem = mctp.Problem.from_matrix(matrix, required=[3], padding=True)
    assert mctp.solve(problem, method="exact").routes == ((1, 2, 3, 4, 5),)
    with pytest.raises(mctp.InfeasibleError):
        mctp.solve(problem.replace(vehicles=2), method="exact")


def test_a_route_may_be_exactly_max_length_long(monkeypatch):
    without_start(monkeypatch)
    # The whole 3 x 4 rectangle is 14 long; next best is 3 + 3 for one corner and 4 + 3 + 5 for the rest.
    problem = mctp.Problem.from_points([(0, 0), (3, 0), (3, 4), (0, 4)], required=[1, 2, 3], vehicles=None)
    assert_proves(problem.replace(max_length=14), 14)
    assert_proves(problem.replace(max_length=14 - 1e-7), 18)
    with pytest.raises(mctp.InfeasibleError, match="max_length"):
        mctp.solve(problem.replace(max_length=14 - 1e-7, vehicles=1), method="exact")


def test_nothing_is_claimed_when_highs_fails(monkeypatch):
    monkeypatch.setattr(program.Program, "_optimise", lambda _: False)
    problem = mctp.Problem.from_points([(0, 0), (3, 0), (3, 4), (0, 4)], required=[1, 2, 3])
    plan = mctp.solve(problem, method="exact")
    assert plan.status == "feasible"
    assert 0 < plan.lower_bound < plan.cost
    without_start(monkeypatch)
    with pytest.raises(mctp.NoPlanFoundError):
        mctp.solve(problem, method="exact")


@pytest.mark.parametrize(
    ("name", "cost"), [("burma14.tsp", 3323), ("att48.tsp", 10628), ("ftv33.atsp", 1286)]
)
def test_published_tsplib_optima(public_data, name, cost):
    assert_proves(mctp.read(public_data / "data" / "tsplib" / name), cost)
