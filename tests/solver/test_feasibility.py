import numpy as np
import pytest

import mctp
from tests.brute_force import optimum, tiny_problem

LINE = [(x, 0) for x in range(10)]
INF = np.inf


def refusal(problem):
    with pytest.raises(mctp.InfeasibleError) as caught:
        mctp.solve(problem)
    return str(caught.value)


@pytest.mark.parametrize(
    ("required", "rules", "cause", "remedy"),
    [
        (
            7,
            {"vehicles": 2, "balance": 0},
            "7 stops cannot be shared equally among 2 vehicles",
            "balance to 1",
        ),
        (3, {"vehicles": 4}, "4 vehicles must have at least 4 stops", "allow padding"),
        (3, {"vehicles": 10, "padding": True}, "there can be at most 9", "use fewer vehicles"),
        (3, {"vehicles": 2**31 - 1}, "call for at most 3", "use fewer vehicles"),
        (
            7,
            {"vehicles": 2, "max_stops": 3},
            "can make only 6",
            "at least 3 vehicles, or raise max_stops to 4",
        ),
        (7, {"vehicles": None, "min_stops": 4, "max_stops": 5}, "routes of 4 to 5 stops", "lower min_stops"),
        (7, {"max_length": 13}, "to 7, which must be visited, and back is 14 long", "raise max_length"),
    ],
)
def test_a_refusal_gives_the_cause_and_a_remedy(required, rules, cause, remedy):
    message = refusal(mctp.Problem.from_points(LINE, required=range(1, required + 1), **rules))
    assert cause in message
    assert remedy in message


def test_every_uncovered_site_is_named_with_a_radius_that_works():
    points, ids = [(0, 0), (10, 0), (11, 1), (10, 3)], ["hq", "corner", "bank", "park"]
    problem = mctp.Problem.from_points(points, watched=[2, 3], radius=1, ids=ids)
    message = refusal(problem)
    assert "'bank': the nearest place is 'corner'; a radius of 1.4143 would do" in message
    assert "'park': the nearest place is 'corner'; a radius of 3 would do" in message
    assert mctp.solve(problem.replace(radius=[1.4143, 3])).routes == (("corner",),)


def test_a_place_without_a_way_back_is_named():
    problem = mctp.Problem.from_matrix(
        [[0, 1, 1], [1, 0, 1], [INF, INF, 0]], required=[1, 2], ids=list("abc")
    )
    assert "no arcs lead from the base to 'c'" in refusal(problem)


def test_each_vehicle_needs_an_arc_out_of_the_base():
    problem = mctp.Problem.from_matrix([[0, 1, INF], [1, 0, 1], [1, 1, 0]], required=[1, 2], vehicles=2)
    assert "an arc out of the base" in refusal(problem)


def test_a_detour_that_beats_the_direct_arc_is_not_refused():
    problem = mctp.Problem.from_matrix([[0, 1, 99], [1, 0, 1], [1, 1, 0]], required=[1, 2], max_length=3)
    assert mctp.solve(problem).routes == ((1, 2),)


def test_only_problems_without_a_plan_are_refused():
    refused = 0
    for seed in range(5000, 5400):
        problem = tiny_problem(seed)
        try:
            mctp.solve(problem, iterations=0)
        except mctp.InfeasibleError:
            refused += 1
            assert optimum(problem) is None, seed
        except mctp.NoPlanFoundError:
            pass
    assert refused > 50
