"""The search against brute force. In a checked build, it also recounts its own bookkeeping as it goes."""

import numpy as np
import pytest

import mctp
from tests.brute_force import KINDS, optimum, tiny_problem


def assert_solved_to_optimality(problem, **options):
    best = optimum(problem)
    if best is None:
        with pytest.raises((mctp.InfeasibleError, mctp.NoPlanFoundError)):
            mctp.solve(problem, iterations=500, **options)
    else:
        assert mctp.solve(problem, **options).cost == pytest.approx(best, rel=1e-9, abs=0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("block", range(3))
def test_any_mix_of_rules(kind, block):
    for seed in range(40 * block, 40 * block + 40):
        assert_solved_to_optimality(tiny_problem(seed, kind))


@pytest.mark.parametrize("scale", [1e-9, 1e12])
@pytest.mark.parametrize("kind", ["euclidean", "asymmetric", "incomplete"])
def test_any_scale(kind, scale):
    for seed in range(1000, 1025):
        assert_solved_to_optimality(tiny_problem(seed, kind, scale))


def test_any_start():
    for seed in range(2000, 2060):
        rng = np.random.default_rng(seed)
        start = [rng.integers(0, 14, rng.integers(0, 6)).tolist() for _ in range(rng.integers(0, 6))]
        assert_solved_to_optimality(tiny_problem(seed), start=start)


def test_several_threads():
    for seed in range(3000, 3030):
        assert_solved_to_optimality(tiny_problem(seed), threads=3)


@pytest.mark.parametrize("padding", [False, True])
@pytest.mark.parametrize("vehicles", [1, 2, 3, None])
def test_all_places_on_one_spot(vehicles, padding):
    rules = {"vehicles": vehicles, "padding": padding, "balance": 0}
    problem = mctp.Problem.from_points(np.ones((8, 2)), required=range(1, 5), watched=[7], radius=0, **rules)
    assert_solved_to_optimality(problem)


def test_radius_zero_needs_the_very_spot():
    points = [(0, 0), (3, 4), (3, 4.001), (0, 1), (3, 4)]
    plan = mctp.solve(mctp.Problem.from_points(points, watched=[4], radius=0))
    assert (plan.routes, plan.cost) == (((1,),), 10)


@pytest.mark.parametrize("padding", [False, True])
def test_twin_coverers(padding):
    points = [(0, 0), (5, 0), (5, 0), (0, 7), (0, 7), (5, 1), (1, 7)]
    for vehicles in (1, 2, 3, 4):
        rules = {"vehicles": vehicles, "padding": padding}
        assert_solved_to_optimality(mctp.Problem.from_points(points, watched=[5, 6], radius=1, **rules))


def one_way_ring(count, seed):
    ring = [0, *np.random.default_rng(seed).permutation(range(1, count)).tolist()]
    matrix = np.full((count, count), np.inf)
    matrix[ring, np.roll(ring, -1)] = 1
    return matrix, tuple(ring[1:])


@pytest.mark.parametrize("count", [3, 8, 60, 300])
def test_one_way_ring(count):
    matrix, ring = one_way_ring(count, seed=count)
    plan = mctp.solve(mctp.Problem.from_matrix(matrix, required=range(1, count)), iterations=2000)
    assert (plan.routes, plan.cost) == ((ring,), count)


@pytest.mark.parametrize("count", [4, 8, 30])
def test_one_way_ring_that_needs_padding(count):
    matrix, ring = one_way_ring(count, seed=count)
    plan = mctp.solve(mctp.Problem.from_matrix(matrix, required=[1], padding=True))
    assert plan.routes == (ring,)


@pytest.mark.parametrize("count", [1, 5, 40])
def test_as_many_vehicles_as_stops(count):
    points = np.random.default_rng(count).uniform(-9, 9, (count + 1, 2))
    problem = mctp.Problem.from_points(points, required=range(1, count + 1), vehicles=count, balance=None)
    out_and_back = 2 * np.hypot(*(points[1:] - points[0]).T).sum()
    assert mctp.solve(problem, iterations=500).cost == pytest.approx(out_and_back)


def test_a_huge_stand_in_for_a_missing_arc_does_not_blur_the_costs():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        matrix = np.where(rng.random((7, 7)) < 0.3, 1e18, rng.uniform(1, 9, (7, 7)))
        assert_solved_to_optimality(mctp.Problem.from_matrix(matrix, required=range(1, 7)))
