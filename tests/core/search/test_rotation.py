"""Rotations. A checked build also recounts the repeats."""

import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest

import mctp
from mctp._model.plan.plan import priority_served
from mctp._model.plan.sightings import repeat_rate, sightings_of
from mctp._model.problem.problem import model_of
from tests.brute_force import (
    assert_keeps_the_rules,
    best_with_priority,
    tiny_partial_problem,
    tiny_shift_problem,
)
from tests.core.search.test_shifts import town

pytestmark = pytest.mark.filterwarnings("ignore:the .* days have only")


def rate(plans, apart):
    return repeat_rate([sightings_of(plan) for plan in plans], apart)


def ring(**rules):
    """A pentagon with sides of 10: the base and four stops."""
    angles = np.arange(5) * 2 * np.pi / 5
    points = np.column_stack([np.cos(angles), np.sin(angles)]) * 10 / (2 * np.sin(np.pi / 5))
    return mctp.Problem.from_points(points, required=range(1, 5), **{"speed": 1} | rules)


def test_without_slack_a_second_day_drives_the_other_way():
    first, second = mctp.rotate(ring(), 2, slack=0, apart=5)
    assert first.routes[0] == second.routes[0][::-1]
    assert rate([first, second], 5) == 0


def test_after_counts_as_further_days():
    yesterday = mctp.solve(ring())
    for after in ([yesterday], yesterday, [yesterday.routes]):
        (today,) = mctp.rotate(ring(), 1, slack=0, apart=5, after=after)
        assert today.routes[0] == yesterday.routes[0][::-1]


@pytest.mark.parametrize("make", [tiny_shift_problem, tiny_partial_problem])
def test_every_day_keeps_the_rules_and_the_slack(make):
    rotated = 0
    for seed in range(60):
        problem = make(seed)
        if model_of(problem).has_clock and (best := best_with_priority(problem)):
            rotated += 1
            for plan in mctp.rotate(problem, 3, slack=0.2, apart=20):
                served, total = priority_served(plan)
                assert_keeps_the_rules(plan)
                assert plan.cost <= 1.2 * best[1] * (1 + 1e-9)
                assert served >= 0.8 * (total - best[0]) - 1e-9
    assert rotated >= 8


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "rules",
    [
        {"vehicles": 3, "shift": 500},
        {"vehicles": 4, "windows": True, "objective": "time"},
        {"vehicles": 4, "one_way": True, "bases": 2, "objective": "longest"},
        {"vehicles": 2, "shift": 250, "partial": True},
    ],
)
def test_a_rotation_repeats_for_a_seed_and_spreads_its_visits(rules, threads):
    problem = town(80, 1, stop_time=5, **rules)
    plans = mctp.rotate(problem, 6, apart=20, iterations=30_000, threads=threads)
    assert plans == mctp.rotate(problem, 6, apart=20, iterations=30_000, threads=threads)
    assert rate(plans, 20) < 0.35
    assert all(a.routes != b.routes for a, b in combinations(plans, 2))


@pytest.mark.parametrize("after_iterations", [0, 30_000])
def test_a_callback_stops_it_with_whole_plans(after_iterations):
    problem = town(80, 1, vehicles=3, shift=500)

    def enough(progress):
        return progress.cost < np.inf and progress.iterations >= after_iterations

    plans = mctp.rotate(problem, 300, apart=20, iterations=100_000, callback=enough)
    assert len(plans) == 300
    assert {plan.stop_reason for plan in plans} == {"callback"}
    for plan in plans[::50]:
        assert_keeps_the_rules(plan)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"problem": ring(speed=None)}, "needs a clock"),
        ({"days": 0}, "days must be"),
        ({"slack": -0.1}, "slack must be"),
        ({"apart": 0}, "apart must be above 0"),
        ({"apart": "soon"}, "apart"),
        ({"after": 3}, "after must be a list"),
        ({"after": [[["elsewhere"]]]}, r"after\[0\] has none of this problem's places"),
        ({"method": "exact"}, "only method 'search'"),
        ({"vehicles": 2}, "unknown argument 'vehicles'"),
    ],
)
def test_bad_arguments(changes, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.rotate(**{"problem": ring(), "days": 2} | changes)


def test_the_referee_agrees_on_rio(public_data, tmp_path):
    rules = {"speed": "25km/h", "stop_time": "10min", "shift": "6h", "vehicles": 3, "partial": True}
    problem = mctp.read(public_data / "benchmarks/city/rio-m5-r6.json", **rules)
    plans = mctp.rotate(problem, 3, iterations=6000)
    files = [tmp_path / f"{name}.json" for name in ("problem", 1, 2, 3)]
    for file, content in zip(files, (problem, *plans), strict=True):
        content.write(file)
    done = subprocess.run(
        [sys.executable, public_data / "referee.py", *files], capture_output=True, encoding="utf-8"
    )
    assert done.stdout.splitlines() == [
        *(f"feasible, cost {plan.cost:.6f}, priority {priority_served(plan)[0]:g}" for plan in plans),
        f"repeat rate {rate(plans, 1800):.2%}",
    ]


def test_equal_days_are_named():
    problem = mctp.Problem.from_points([(0, 0), (3, 4)], required=[1], speed=1)
    with pytest.warns(mctp.MctpWarning, match="3 days have only 1 different plan: days 1, 2, 3 are the same"):
        mctp.rotate(problem, 3)
