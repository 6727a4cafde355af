"""Lin-Kernighan on long routes. A checked build also recounts its gain."""

import numpy as np
import pytest

import mctp


def tour_problem(points, **rules):
    return mctp.Problem.from_points(points, required=range(1, len(points)), **rules)


def shuffled_grid(side):
    return np.random.default_rng(0).permutation(np.indices((side, side)).reshape(2, -1).T)


@pytest.mark.parametrize("side", [14, 36])
def test_a_grid_is_toured_along_its_lines(side):
    assert mctp.solve(tour_problem(shuffled_grid(side)), iterations=100_000).cost == pytest.approx(
        side**2, rel=0.002
    )


@pytest.mark.parametrize(
    "points", [np.zeros((200, 2)), np.arange(400).reshape(-1, 2) // 40, shuffled_grid(2).repeat(400, 0)]
)
def test_places_on_one_spot_or_one_line(points):
    corners = np.unique(points, axis=0)
    expected = 4 if len(corners) == 4 else 2 * np.hypot(*np.ptp(corners, axis=0))
    assert mctp.solve(tour_problem(points), iterations=20_000).cost == pytest.approx(expected)


@pytest.mark.parametrize("rules", [{}, {"vehicles": 3}, {"vehicles": 2, "max_length": 12}])
@pytest.mark.parametrize("threads", [1, 2])
def test_it_repeats_and_never_loses_to_its_start(rules, threads):
    problem = tour_problem(np.random.default_rng(1).random((600, 2)), **rules)
    costs = []
    plan = mctp.solve(
        problem, iterations=20_000, threads=threads, callback=lambda now: costs.append(now.cost)
    )
    assert plan == mctp.solve(problem, iterations=20_000, threads=threads)
    assert plan.cost <= min(costs) * (1 + 1e-9)
    assert mctp.solve(problem, iterations=500, start=plan).cost <= plan.cost * (1 + 1e-9)


def test_a_callback_stops_it_with_what_it_has_gained():
    problem = tour_problem(np.random.default_rng(1).random((2000, 2)))
    plan = mctp.solve(problem, iterations=10**9, callback=lambda now: now.iterations > 1000)
    assert (plan.stop_reason, plan.cost < 0.97 * mctp.solve(problem, iterations=0).cost) == ("callback", True)


def test_threads_that_share_a_tour_beat_one_of_them_alone():
    problem = tour_problem(np.random.default_rng(1).random((2000, 2)))
    assert mctp.solve(problem, iterations=15_000, threads=3).cost < mctp.solve(problem, iterations=5000).cost
