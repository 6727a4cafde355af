"""The rule `partial`. A checked build also recounts what is missed."""

import numpy as np
import pytest

import mctp
from mctp._model.plan.plan import priority_served
from tests.brute_force import KINDS, best_with_priority, tiny_partial_problem
from tests.core.search.test_shifts import town


def assert_solved_to_optimality(problem, **options):
    """Returns whether something had to be missed."""
    best = best_with_priority(problem)
    if best is None:
        with pytest.raises((mctp.InfeasibleError, mctp.NoPlanFoundError)):
            mctp.solve(problem, iterations=300, **options)
        return False
    plan = mctp.solve(problem, **options)
    served, total = priority_served(plan)
    assert total - served == pytest.approx(best[0], abs=1e-9)
    assert plan.cost == pytest.approx(best[1], rel=1e-9, abs=0)
    return bool(plan.missed)


@pytest.mark.parametrize("kind", KINDS)
def test_any_mix_of_rules(kind):
    seeds = range(50)
    assert sum(assert_solved_to_optimality(tiny_partial_problem(seed, kind)) for seed in seeds) >= 5


def test_several_threads_and_any_start():
    for seed in range(1000, 1020):
        rng = np.random.default_rng(seed)
        start = [rng.integers(0, 14, rng.integers(0, 6)).tolist() for _ in range(rng.integers(0, 6))]
        assert_solved_to_optimality(tiny_partial_problem(seed), start=start, threads=2)


@pytest.mark.parametrize("objective", ["length", "time", "longest"])
@pytest.mark.parametrize(
    "settings",
    [
        {"windows": True, "vehicles": 2, "stop_time": 15, "shift": 600},
        {"one_way": True, "vehicles": [4, 0, 3], "bases": 3, "shift": 90, "padding": True, "stop_time": 2},
        {"vehicles": 3, "speed": 1, "max_stops": 9, "balance": 0},
    ],
)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_larger_problem_gets_a_plan_that_repeats(objective, settings, threads):
    priority = np.random.default_rng(0).integers(1, 9, 150)
    problem = town(120, 1, objective=objective, partial=True, priority=priority, **settings)
    plan = mctp.solve(problem, iterations=3000, threads=threads)
    assert plan.missed
    assert plan == mctp.solve(problem, iterations=3000, threads=threads)
    assert priority_served(mctp.solve(problem, iterations=0, start=plan))[0] >= priority_served(plan)[0]


@pytest.mark.parametrize(("count", "shift", "iterations"), [(120, 400, 5000), (3000, 9000, 200)])
def test_if_everything_fits_the_plan_is_as_good_as_without_the_rule(count, shift, iterations):
    problem = town(count, 1, vehicles=3, shift=shift, stop_time=3)
    plan = mctp.solve(problem.replace(partial=True), iterations=iterations)
    assert (plan.missed, plan.cost <= mctp.solve(problem, iterations=iterations).cost) == ((), True)


@pytest.mark.parametrize("seed", range(3))
def test_a_rich_region_does_not_starve_the_other_routes(seed):
    points = np.random.default_rng(seed).uniform(-100, 100, (400, 2))
    points[0] = 0
    priority = [None, *np.where(points[1:].min(axis=1) > 20, 10.0, 1.0)]
    problem = mctp.Problem.from_points(
        points,
        required=range(1, 400),
        priority=priority,
        partial=True,
        vehicles=4,
        balance=None,
        max_length=350,
    )
    assert min(mctp.solve(problem, iterations=20_000).lengths) > 300
