"""The clock, the objectives and several bases. A checked build also recounts the price of every move."""

import numpy as np
import pytest

import mctp
from tests.brute_force import KINDS, best_values, tiny_shift_problem


def assert_solved_to_optimality(problem, **options):
    best = best_values(problem)
    if best is None:
        with pytest.raises((mctp.InfeasibleError, mctp.NoPlanFoundError)):
            mctp.solve(problem, iterations=300, **options)
        return False
    plan = mctp.solve(problem, **options)
    measures = plan.lengths if problem.objective == "length" else plan.durations or plan.lengths
    assert (plan.cost, sum(measures)) == pytest.approx(best, rel=1e-9, abs=0)
    return True


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("block", range(3))
def test_any_mix_of_rules(kind, block):
    seeds = range(50 * block, 50 * block + 50)
    assert sum(assert_solved_to_optimality(tiny_shift_problem(seed, kind)) for seed in seeds) >= 8


def test_several_threads_and_any_start():
    for seed in range(1000, 1060):
        rng = np.random.default_rng(seed)
        start = [rng.integers(0, 14, rng.integers(0, 6)).tolist() for _ in range(rng.integers(0, 6))]
        assert_solved_to_optimality(tiny_shift_problem(seed), start=start, threads=2)


def town(count, seed, *, bases=1, windows=False, one_way=False, **rules):
    """Half required and half optional, with a site beside every other optional place."""
    rng = np.random.default_rng(seed)
    stops = rng.uniform(0, 100, (count, 2))
    sites = stops[count // 2 :: 2] + 1
    if windows:
        opens = np.where(rng.random(count) < 0.4, rng.uniform(0, 600, count), np.nan)
        opens[:bases] = opens[count // 2 :] = np.nan
        rules |= {"opens": opens, "closes": opens + 300}
    if one_way:
        rules["durations"] = np.hypot(*(stops[:, None] - stops).T) * rng.uniform(1, 1.5, (count, count))
    elif windows or "shift" in rules:
        rules["speed"] = 1
    return mctp.Problem.from_points(
        np.concatenate([stops, sites]),
        base=range(bases),
        required=range(bases, count // 2),
        watched=range(count, count + len(sites)),
        radius=10,
        **rules,
    )


@pytest.mark.parametrize("objective", ["length", "time", "longest"])
@pytest.mark.parametrize(
    "settings",
    [
        {"windows": True, "vehicles": 4, "stop_time": 5},
        {"windows": True, "one_way": True, "vehicles": None, "balance": None, "max_length": 400, "bases": 3},
        {"one_way": True, "vehicles": [4, 0, 3], "bases": 3, "shift": 600, "padding": True, "stop_time": 2},
        {"vehicles": 7, "bases": 2, "shift": (50, 500), "max_stops": 14},
    ],
)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_larger_problem_gets_a_plan_that_repeats_and_improves(objective, settings, threads):
    problem = town(120, 1, objective=objective, **settings)
    costs = []
    plan = mctp.solve(
        problem, iterations=4000, threads=threads, callback=lambda progress: costs.append(progress.cost)
    )
    assert plan == mctp.solve(problem, iterations=4000, threads=threads)
    assert plan.cost <= min(costs) * (1 + 1e-9)
    assert mctp.solve(problem, iterations=0, start=plan).cost <= plan.cost * (1 + 1e-9)


def test_windows_on_more_places_than_get_a_table():
    problem = town(2600, 2, windows=True, bases=2, vehicles=None, balance=None, max_stops=40)
    first, plan = (mctp.solve(problem, iterations=count) for count in (3000, 15_000))
    assert plan.cost < 0.97 * first.cost
