"""The clock, the objectives and several bases, as the model and `check` see them."""

import json
import pickle
import runpy

import numpy as np
import pytest

import mctp
from mctp._model.problem.problem import model_of
from tests.brute_force import tiny_shift_problem

HOUR = 3600
# A 3 x 4 km rectangle.
CORNERS = [(0, 0), (3000, 0), (3000, 4000), (0, 4000)]


def rectangle(**arguments):
    return mctp.Problem.from_points(CORNERS, **{"required": [1, 2, 3], "speed": "60 km/h"} | arguments)


def test_an_early_car_waits_and_the_plan_has_the_times():
    problem = rectangle(shift="06:00-08:00", stop_time="10 min", opens=[None, None, "06:30", None])
    plan = mctp.solve(problem.replace(closes=[None, "06:05", None, None]))
    # 3 min to the first stop; there from 06:03 to 06:13; at the second by 06:17, but it opens at 06:30.
    assert plan.routes == ((1, 2, 3),)
    assert np.array(plan.times) == pytest.approx(6 * HOUR + 60 * np.array([[3, 30, 43]]))
    assert (plan.cost, plan.durations, plan.bases) == (14_000, (pytest.approx(57 * 60),), (0,))
    assert str(plan).splitlines()[1].split() == ["1", "3", "14,000", "57", "min", "06:57"]
    assert pickle.loads(pickle.dumps(plan)).times == plan.times


def test_a_plan_without_a_clock_has_no_times():
    plan = mctp.solve(rectangle(speed=None))
    assert (plan.times, plan.durations, plan.bases) == (None, None, (0,))


def test_each_objective():
    def cost(**rules):
        return mctp.check(rectangle(vehicles=2, **rules), [[1], [2, 3]]).cost

    assert cost() == 6000 + 12_000
    assert cost(objective="time", stop_time=60) == pytest.approx(60 * (7 + 14))
    assert cost(objective="longest", stop_time=60) == pytest.approx(60 * 14)
    assert cost(objective="longest", speed=None) == 12_000


def test_check_names_a_late_stop_and_a_late_return():
    problem = rectangle(shift="06:00-06:10", closes=[None, None, "06:06", None], ids=list("abcd"))
    assert mctp.check(problem, [list("bcd")]).violations == (
        "route 1 gets to 'c' at 06:07:00, but it closes at 06:06:00",
        "route 1 is back at 06:14:00, but the shift ends at 06:10:00",
    )


@pytest.mark.parametrize(
    ("window", "hours"),
    [
        (("01:00", "02:00"), (25, 26)),
        (("23:00", "01:00"), (23, 25)),
        (("21:00", "23:00"), (21, 23)),
        (("05:00", "07:00"), (29, 31)),
        (("08:00", "23:00"), (8, 23)),
        (("23:00", "00:00"), (23, 24)),
        (("00:00", "24:00"), (0, np.inf)),
        ((None, "07:00"), (0, 31)),
        (("01:00", None), (25, np.inf)),
        (("08:00", None), (8, np.inf)),
        ((HOUR, 2 * HOUR), (1, 2)),  # seconds are never moved
    ],
)
def test_a_night_shift_puts_a_time_of_day_on_the_right_day(window, hours):
    opens, closes = ([None, time, None, None] for time in window)
    found = model_of(rectangle(opens=opens, closes=closes, shift="22:00-06:00")).hours
    assert (found.opens[1] / HOUR, found.closes[1] / HOUR) == hours


def test_a_time_of_day_follows_a_new_shift():
    night = rectangle(opens=[None, "01:00", None, None], shift="22:00-06:00")
    assert max(mctp.solve(night).times[0]) >= 25 * HOUR
    assert model_of(night.replace(shift="00:00-08:00")).hours.opens[1] == HOUR


def test_a_route_returns_to_its_own_base_and_every_base_covers():
    points = [(0, 0), (100, 0), (10, 0), (95, 0), (100, 1)]
    problem = mctp.Problem.from_points(
        points, base=[1, 0], required=[2, 3], watched=[4], radius=2, vehicles=2
    )
    plan = mctp.solve(problem)
    assert (problem.base, problem.bases) == (0, (0, 1))
    assert (sorted(zip(plan.bases, plan.routes, strict=True)), plan.cost) == ([(0, (2,)), (1, (3,))], 30)
    assert plan.covered_by == {4: 1}
    assert mctp.check(problem, [[2], [3]], bases=[1, 0]).cost == 180 + 190
    assert mctp.solve(problem.replace(base=[1, 0], vehicles=[2, 0])).bases == (1, 1)
    assert mctp.check(problem.replace(vehicles=[2, 0]), plan).violations == (
        "base 0 has 1 route, but its vehicles is 2",
        "base 1 has 1 route, but its vehicles is 0",
    )
    assert mctp.check(problem, [[2], [3]], bases=[0, 2]).violations == (
        "route 2 starts at 2, which is not a base",
    )
    with pytest.raises(mctp.InputError, match="bases must name each route's"):
        mctp.check(problem, [[2], [3]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"speed": None, "shift": "8h"}, "shift needs driving times"),
        ({"speed": None, "objective": "time"}, "objective needs driving times"),
        ({"speed": None, "opens": [None, 5, None, None]}, "opens needs driving times"),
        ({"speed": 0}, "speed must be above 0"),
        ({"objective": "fastest"}, "objective must be one of"),
        ({"opens": [1, 2]}, "opens has 2 items for 4 rows"),
        ({"opens": [None, "late", None, None]}, r"opens\[1\] must be a time"),
        (
            {"opens": [None, 32400, None, None], "closes": [None, 28800, None, None]},
            "1 closes at 08:00:00, before",
        ),
        ({"closes": [5, None, None, None]}, "the base 0 has closes; give its hours as the shift"),
        ({"durations": np.ones((3, 3))}, "durations must be a 4 x 4 matrix"),
        ({"base": [0, 0]}, "each once"),
        ({"base": [0, 1], "vehicles": [1]}, "one for each of 2 bases"),
    ],
)
@pytest.mark.filterwarnings("ignore:speed has no effect")
def test_a_wrong_argument_is_named(arguments, message):
    with pytest.raises(mctp.InputError, match=message):
        rectangle(**arguments)


def test_a_total_that_contradicts_the_bases_is_refused_and_none_lifts_both():
    problem = rectangle(base=[0, 1], vehicles=[1, 1])
    with pytest.raises(mctp.InputError, match="vehicles is 1, but the bases have 2"):
        problem.replace(vehicles=1)
    assert len(mctp.solve(problem.replace(vehicles=None).replace(vehicles=1)).routes) == 1


def test_times_survive_skipping_other_sites():
    table = {
        "role": ["base", "watched", "required"],
        "x": [0, 50, 10],
        "y": [0] * 3,
        "opens": [None, None, 70],
    }
    problem = mctp.Problem.from_table(table, radius=1, speed=1, skip_uncovered=True).replace(stop_time=[0, 5])
    assert mctp.solve(problem.replace(radius=40)).durations == (70 + 5 + 10,)


def test_check_agrees_with_the_referee_on_any_routes(public_data, tmp_path):
    referee, verdicts = runpy.run_path(str(public_data / "referee.py")), set()
    for seed in range(400):
        problem, rng = tiny_shift_problem(seed), np.random.default_rng(seed)
        problem.write(tmp_path / "p.json")
        instance = referee["Instance"](json.loads((tmp_path / "p.json").read_bytes()))
        stops = rng.permutation([*problem.required, *(row for row in problem.optional if rng.random() < 0.5)])
        routes = [route.tolist() for route in np.array_split(stops, problem.vehicles or 2) if len(route)]
        bases = rng.choice(problem.bases, len(routes)).tolist()
        report = mctp.check(problem, routes, bases)
        cost, broken = referee["judge"](instance, {"routes": routes, "bases": bases, "cost": report.cost})
        assert (report.feasible, report.cost) == (not broken, pytest.approx(cost))
        verdicts.add(report.feasible)
    assert verdicts == {True, False}
