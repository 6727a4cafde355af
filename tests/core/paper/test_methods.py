"""Whole solves, here so that they also run against the bounds-checked build."""

import numpy as np
import pytest

import mctp
from mctp._solver.solve import PAPER_HEURISTICS
from tests.brute_force import KINDS, assert_keeps_the_rules, optimum, tiny_problem

REPAIRING = (*PAPER_HEURISTICS, "paper")


def cost_or_none(problem, method):
    try:
        plan = mctp.solve(problem, method=method)
    except (mctp.NoPlanFoundError, mctp.InfeasibleError) as error:
        # Only the baseline may come up with routes that `check` rejects.
        assert method == "empirical" or "break a rule" not in str(error)
        return None
    assert_keeps_the_rules(plan)
    return plan.cost


@pytest.mark.parametrize("scale", [1, 1e-9, 1e12])
@pytest.mark.parametrize("kind", KINDS)
def test_tiny_problems_get_a_plan_if_there_is_one_and_never_beat_brute_force(kind, scale):
    if kind == "haversine" and scale > 1:
        scale = 1e4  # the Earth is only so large
    for seed in range(40 if scale == 1 else 10):
        problem = tiny_problem(seed, kind, scale, vehicles=1 + seed % 3)
        least = optimum(problem)
        methods = (
            ("greedy", "route-first") if problem.metric == "matrix" else (*PAPER_HEURISTICS, "empirical")
        )
        costs = {method: cost_or_none(problem, method) for method in (*methods, "paper")}
        for cost in costs.values():
            assert cost is None or cost >= least * (1 - 1e-9)
        assert (costs["paper"] is None) == (least is None)
        found = [costs[method] for method in PAPER_HEURISTICS if costs.get(method) is not None]
        if least is not None:
            assert costs["paper"] == pytest.approx(min(found), rel=1e-9, abs=0)


def town(seed=0, **rules):
    """The base is in a corner, so that equal sectors are far from balanced."""
    points = np.random.default_rng(seed).uniform(0, 100, (150, 2))
    points[0] = 0
    return mctp.Problem.from_points(
        points, required=range(1, 20), watched=range(120, 150), radius=16, **rules
    )


@pytest.mark.parametrize("method", PAPER_HEURISTICS)
@pytest.mark.parametrize(
    "rules",
    [
        {"vehicles": 4, "balance": 0},
        {"vehicles": 4, "balance": 0, "padding": True},
        {"vehicles": 3, "min_stops": 20, "padding": True},
        {"vehicles": 4, "balance": None, "max_stops": 7},
        {"vehicles": 4, "balance": 3, "max_length": 285},  # the furthest required place alone takes 280
        {"vehicles": 24, "balance": 1},
    ],
    ids=str,
)
def test_the_repair_meets_tight_rules(method, rules):
    assert cost_or_none(town(**rules), method) is not None


@pytest.mark.parametrize("method", REPAIRING)
def test_all_places_on_one_spot(method):
    problem = mctp.Problem.from_points(
        np.zeros((12, 2)), required=range(1, 10), watched=[11], radius=0, vehicles=3, balance=0
    )
    assert cost_or_none(problem, method) == 0


def test_a_site_whose_coverers_lie_in_another_sector():
    # The site is just north of the first border, and both of its coverers are just south of it.
    points = [(0, 0), (0, 9), (0, -9), (10, -1), (11, -1), (10, 1)]
    problem = mctp.Problem.from_points(points, required=[1, 2], watched=[5], radius=3, vehicles=2)
    assert mctp.solve(problem, method="sector", iterations=1).covered_by == {5: 3}


@pytest.mark.parametrize("method", ["greedy", "route-first"])
def test_a_one_way_ring(method):
    ring = [0, *np.random.default_rng(0).permutation(range(1, 30)).tolist()]
    matrix = np.full((30, 30), np.inf)
    matrix[ring, np.roll(ring, -1)] = 1
    plan = mctp.solve(mctp.Problem.from_matrix(matrix, required=range(1, 30)), method=method)
    assert plan.routes == (tuple(ring[1:]),)
