"""What is said when the rules do not fit."""

import re

import numpy as np
import pytest

import mctp
from mctp._solver.solve import METHODS
from tests.brute_force import optimum, tiny_shift_problem

CROSS = [(0, 0), (0, 100), (100, 0), (0, -100), (-100, 0)]


def cross(**rules):
    return mctp.Problem.from_points(
        CROSS, required=range(1, 5), ids=["hq", *"nesw"], **{"vehicles": 2} | rules
    )


@pytest.mark.parametrize("effort", [{}, {"iterations": 500}, {"time_limit": 0.5}])
@pytest.mark.parametrize(
    ("rules", "advice"),
    [
        ({"max_length": 300}, r"keeps max_length 300, .* is max_length 341\.43;"),
        ({"max_length": 300, "speed": 1, "shift": 900, "objective": "time"}, r"is max_length 341\.43;"),
        (
            {"speed": 0.01, "shift": "06:00-14:00"},
            r"keeps the shift 06:00-14:00, .* is the shift 06:00-15:30;",
        ),
        ({"speed": 1, "shift": 300, "max_length": 300}, r"max_length 341\.43 with the shift 341\.43s;"),
    ],
)
def test_the_rule_is_named_with_the_least_value_that_has_a_plan(rules, advice, effort):
    with pytest.raises(mctp.NoPlanFoundError, match=advice):
        mctp.solve(cross(**rules), **effort)


def test_the_advised_value_has_a_plan():
    points = np.random.default_rng(0).uniform(-1e4, 1e4, (40, 2))
    problem = mctp.Problem.from_points(
        points, required=range(1, 40), vehicles=2, speed=5, shift="22:00-00:30"
    )
    with pytest.raises(mctp.NoPlanFoundError) as caught:
        mctp.solve(problem, iterations=5000)
    shift = re.search(r"is the shift (\S+);", str(caught.value))[1]
    assert mctp.solve(problem.replace(shift=shift), iterations=5000).routes


def test_windows_that_clash_are_named():
    with pytest.raises(mctp.NoPlanFoundError, match=r"gets to '[ns]' at 00:05:00, but it closes at 00:01:50"):
        mctp.solve(cross(vehicles=1, speed=1, closes=[None, 110, None, 110, None]), iterations=2000)


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ({"closes": "05:00"}, "closes at 05:00:00, before the shift starts"),
        ({"opens": "15:00"}, "opens at 15:00:00, after the shift ends"),
        ({"closes": "06:01"}, "closes at 06:01:00, but no car can be there before 06:01:40"),
        ({"opens": "13:59"}, "keeps a car out until 14:00:40"),
    ],
)
def test_a_window_that_cannot_be_met_is_refused_by_its_place(times, cause):
    column = {name: [None, None, time, None, None] for name, time in times.items()}
    problem = cross(speed=1, shift="06:00-14:00", **column)
    with pytest.raises(mctp.InfeasibleError, match=f"'e', which must be visited, {cause}"):
        mctp.solve(problem)
    assert "e" not in sum(mctp.solve(problem.replace(required=[1, 3], padding=True)).routes, ())


def test_a_site_whose_coverers_are_all_shut_is_named():
    problem = mctp.Problem.from_matrix(
        np.ones((3, 3)), covers=[[1, 2]], ids=list("habw"), speed=1, closes=[None, 0, 0.5]
    )
    with pytest.raises(
        mctp.InfeasibleError, match=r"'b', the best choice of a place that covers 'w', closes"
    ):
        mctp.solve(problem)


@pytest.mark.parametrize("method", [method for method in METHODS if method != "search"])
@pytest.mark.parametrize(
    ("rules", "named"),
    [
        ({"speed": 1, "stop_time": 5, "shift": 900}, "speed, stop_time, shift"),
        ({"durations": np.ones((5, 5))}, "durations"),
        ({"objective": "longest"}, "objective 'longest'"),
        ({"base": [0, 1]}, "several bases"),
    ],
)
def test_the_other_methods_refuse_a_new_rule_by_name(method, rules, named):
    with pytest.raises(mctp.InputError, match=f"{method}' cannot serve a problem with {named};"):
        mctp.solve(cross(**rules), method=method)


def test_a_bound_is_valid_under_a_clock_or_refused():
    pytest.importorskip("highspy")
    bounded = 0
    for seed in range(120):
        problem = tiny_shift_problem(seed)
        if problem.objective != "length" or len(problem.bases) > 1:
            with pytest.raises(mctp.InputError, match="lower_bound cannot serve"):
                mctp.lower_bound(problem)
        elif (best := optimum(problem)) is not None:
            assert mctp.lower_bound(problem) <= best * (1 + 1e-9)
            bounded += 1
    assert bounded >= 8
