import numpy as np
import pytest

import mctp
from mctp._solver.flat.flatten import flatten
from mctp._solver.search.strategies import evolve
from mctp._solver.search.strategies.patches import changed_patch, has_patches, random_patch
from mctp._solver.search.tours import joined

# Twelve towns of 40 stops along a line, with a route for each.
TOWNS = np.arange(1, 481).reshape(12, 40)


def towns(**rules):
    points = [(0, 0)] + [(1000 * town, stop) for town in range(12) for stop in range(1, 41)]
    return flatten(mctp.Problem.from_points(points, required=range(1, 481), vehicles=12, **rules)).instance


@pytest.mark.parametrize("seed", range(10))
def test_a_patch_is_a_few_whole_routes_side_by_side(seed):
    patch = random_patch(towns(), joined(TOWNS), np.random.default_rng(seed))
    # 80 to 180 stops are wanted.
    assert len(patch) in (80, 120, 160, 200)
    assert patch.min() % 40 == 1
    assert sorted(patch) == list(range(patch.min(), patch.min() + len(patch)))


def test_a_crossing_is_mended_where_the_routes_differ():
    before = joined([[1, 2], [3, 4], [5, 6], [7]], [0, 0, 1, 1])
    after = joined([[5, 6], [1, 3], [2, 8], [7]], [1, 0, 0, 0])
    assert changed_patch(before, after).tolist() == [1, 2, 3, 4, 7, 8]
    assert changed_patch(before, before).tolist() == []


def test_small_plans_long_routes_and_the_longest_route_have_no_patches():
    assert has_patches(towns(), joined(TOWNS))
    assert not has_patches(towns(), joined(TOWNS[:, :5]))
    assert not has_patches(towns(), joined(TOWNS.reshape(3, -1)))
    assert not has_patches(towns(objective="longest"), joined(TOWNS))


@pytest.mark.parametrize(
    "rules",
    [{"vehicles": None, "max_stops": 15}, {"vehicles": 8, "base": [0, 150], "speed": 1, "shift": (0, 400)}],
    ids=["a free fleet", "two bases and a shift"],
)
def test_threads_that_work_on_patches_repeat_their_plan(rules, monkeypatch):
    patches = []
    monkeypatch.setattr(evolve, "random_patch", lambda *given: patches.append(1) or random_patch(*given))
    points = np.random.default_rng(0).uniform(0, 100, (151, 2))
    problem = mctp.Problem.from_points(points, required=range(1, 150), **rules)
    first, second = (mctp.solve(problem, iterations=125_000, threads=2) for _ in range(2))
    assert patches
    assert first.routes == second.routes
    assert first.iterations == 125_000
