"""No bound is above an optimum, wherever the work stops."""

import dataclasses
import math
import sys

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree

import mctp
from mctp._solver.exact import program
from mctp._solver.exact.quick_bound import quick_bound
from mctp._solver.exact.tree import Tree
from mctp._solver.flat.flatten import flatten
from tests.brute_force import optimum, tiny_problem
from tests.solver.exact.oracle import middling_problem, subset_optimum, without_start


@pytest.mark.parametrize("seed", range(400, 418))
def test_lower_bound_meets_the_optimum_from_below(seed):
    problem = tiny_problem(seed, scale=1.0 if seed % 6 == 2 else (1e-9, 1.0, 1e12)[seed // 6 % 3])
    best = optimum(problem)
    if best is None:
        with pytest.raises(mctp.InfeasibleError):
            mctp.lower_bound(problem)
    else:
        assert best * (1 - 1e-8) <= mctp.lower_bound(problem) <= best


@pytest.mark.parametrize("seed", range(500, 572))
def test_the_quick_bound_is_valid(seed):
    problem = tiny_problem(seed, scale=(1.0, 1e-9)[seed // 6 % 2], max_length=None)
    flat, best = flatten(problem), optimum(problem)
    assert flat.needs_no_route or 0 <= quick_bound(flat) <= (math.inf if best is None else best)


@pytest.mark.parametrize("noise", [0, 0.2])
@pytest.mark.parametrize("seed", range(100, 104))
def test_the_bound_is_valid_after_every_round_even_with_wrong_duals(seed, noise, monkeypatch):
    problem = middling_problem(seed).replace(max_length=None, max_stops=None, vehicles=3, padding=True)
    rng, bounds = np.random.default_rng(seed), []
    solve, count_round = program.Program.solve, Tree._count_round

    def solve_badly(self):
        solution = solve(self)
        errors = noise * rng.normal(size=len(solution.duals)) * np.abs(solution.duals).mean()
        return dataclasses.replace(solution, duals=solution.duals + errors)

    def record(self):
        bounds.append(self.bound())
        count_round(self)

    without_start(monkeypatch)
    monkeypatch.setattr(program.Program, "solve", solve_badly)
    monkeypatch.setattr(Tree, "_count_round", record)
    try:
        bounds.append(mctp.solve(problem, method="exact", iterations=15).lower_bound)
    except mctp.NoPlanFoundError:
        assert len(bounds) > 15 or noise
    assert 0 < max(bounds) <= subset_optimum(problem) * (1 + 1e-12)


def test_a_large_problem_gets_nearly_its_spanning_tree(monkeypatch):
    monkeypatch.setattr("mctp._solver.bound._MOST_NODES_IN_PROGRAM", 500)
    points = np.random.default_rng(0).uniform(0, 1000, (600, 2))
    points[300:] += 1500
    points[:50] = points[0]
    bound = mctp.lower_bound(mctp.Problem.from_points(points, required=range(1, 600)))
    distinct = points[49:]
    tree = minimum_spanning_tree(np.hypot(*(distinct[:, None] - distinct).transpose(2, 0, 1))).sum()
    assert 0.9 * tree < bound <= tree


def test_no_time_still_gives_a_bound():
    # Out to the far corner of a 3 x 4 rectangle and back is 10, as is its spanning tree.
    problem = mctp.Problem.from_points([(0, 0), (3, 0), (3, 4), (0, 4)], required=[1, 2, 3])
    assert mctp.lower_bound(problem, time_limit=0) == pytest.approx(10)


def test_whole_distances_round_the_bound_up():
    problem = mctp.Problem.from_points([(0, 0), (3, 0), (3, 4), (0, 4)], required=[1, 2, 3])
    assert mctp.lower_bound(problem) == 14


@pytest.mark.parametrize("time_limit", [-1, math.nan, "soon"])
def test_a_bad_time_limit_is_named(time_limit):
    with pytest.raises(mctp.InputError, match="time_limit"):
        mctp.lower_bound(tiny_problem(0), time_limit=time_limit)


def test_it_needs_a_problem_and_the_extra(monkeypatch):
    with pytest.raises(mctp.InputError, match="problem"):
        mctp.lower_bound("places.csv")
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(mctp.MctpError, match=r"mctp\[exact\]"):
        mctp.lower_bound(mctp.Problem.from_points([(0, 0), (1, 1)], required=[1]))
