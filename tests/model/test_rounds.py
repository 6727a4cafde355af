"""A school lies 100 s east of the base. A bank is seen from a corner 100 s north."""

import pickle

import pytest

import mctp

HOUR = 3600


def town(**rules):
    points, ids = [(0, 0), (100, 0), (0, 100), (0, 105)], ["hq", "school", "corner", "bank"]
    rules = {"speed": 1, "shift": "08:00-16:00", "stop_time": 60} | rules
    return mctp.Problem.from_points(points, ids=ids, required=[1], watched=[3], radius=10, **rules)


def hours_at(plan, place):
    calls = zip(plan.routes[0], plan.times[0], strict=True)
    return [round(at / HOUR, 2) for stop, at in calls if stop == place]


def stated(routes, times, **more):
    head = {"format": "mctp-plan", "version": 3, "durations": [8 * HOUR]}
    return head | {"routes": [routes], "times": [[hour * HOUR for hour in times]]} | more


@pytest.mark.parametrize(
    ("rules", "openings"),
    [
        ({"visits": {"school": 2}}, [13]),
        ({"visits": {"school": 3}, "apart": {"school": "1h"}}, [11, 14]),
        ({"visits": {"school": 2}, "hours": {"school": "06:00-12:00"}}, [10.5]),
        ({"visits": {"school": 2}, "hours": {"school": "08:00-09:00, 15:00-15:30"}}, [15]),
    ],
)
def test_each_visit_has_its_slot(rules, openings, verdict):
    plan = mctp.solve(town(objective="time", **rules))
    assert hours_at(plan, "school")[-1] == openings[-1]
    assert len(hours_at(plan, "school")) == len(openings) + 1
    assert all(at >= opens for at, opens in zip(hours_at(plan, "school")[1:], openings, strict=True))
    assert verdict(plan) == []


def test_one_visit_takes_any_window():
    plan = mctp.solve(
        town(hours={"school": [("05:00", "06:00"), "12:00-13:00", "15:00-15:30"]}, objective="time")
    )
    assert hours_at(plan, "school") == [12]


def test_a_required_visit_is_timed_to_see_a_site(verdict):
    problem = town(hours={"bank": "11:00-12:00"}).replace(required=[1, 2])
    plan = mctp.solve(problem)
    assert (hours_at(plan, "corner"), plan.covered_by["bank"], verdict(plan)) == ([11], "corner", [])


def test_an_optional_place_is_a_stop_for_each_sighting():
    assert len(hours_at(mctp.solve(town(visits={"bank": 3})), "corner")) == 3


@pytest.mark.parametrize(
    ("hours", "shift", "begins"),
    [
        ("18:00-02:00", "14:00-22:00", 18),
        ("18:00-02:00", "00:00-08:00", 0.03),
        ("05:00-22:00", "20:00-08:00", 20.03),
        ("05:00-20:00", "20:00-08:00", 29),
        ("00:00-23:59", "23:59-06:00", 24.01),
        ("24/7", "22:00-06:00", 22.03),
    ],
)
def test_times_of_day_recur(hours, shift, begins):
    problem = mctp.Problem.from_points(
        [(0, 0), (100, 0)], required=[1], speed=1, shift=shift, hours=[None, hours], objective="time"
    )
    assert hours_at(mctp.solve(problem), 1) == [begins]


def test_one_table_serves_every_shift():
    by_day = town(hours={"school": "09:00-10:00, 23:00-01:00"})
    assert hours_at(mctp.solve(by_day), "school") == [9]
    assert hours_at(mctp.solve(by_day.replace(shift="22:00-06:00")), "school") == [23]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            {"hours": {"school": "08:00-10:00, 09:00-11:00"}, "visits": {"school": 2}},
            "'school' has hours that overlap: 08:00-10:00 and",
        ),
        (
            {"hours": {"bank": "22:00-03:00, 02:00-04:00"}, "visits": {"bank": 2}},
            "'bank' has hours that overlap",
        ),
        ({"visits": {"school": 4}, "apart": {"school": "3h"}}, "'school' has 4 visits 3h.* do not fit"),
        ({"visits": {"bank": 2}, "shift": None}, "'bank' has 2 visits, which need an end of shift"),
        ({"visits": {"school": 3}, "hours": {"school": "8:00-9:00, 10:00-11:00"}}, "3 visits and 2 windows"),
        ({"visits": {"school": 49}}, "visits.*school.*48"),
        ({"visits": {"corner": 2}}, "'corner' has visits, but it is optional"),
        ({"hours": {"hq": "08:00-09:00"}}, "the base 'hq' has hours"),
        ({"hours": {"school": "08:00-09:00"}, "opens": {"school": 5}}, "'school' has both hours and opens"),
        ({"hours": {"school": "mornings"}}, "hours.*school.* must be windows"),
        ({"watch": "glance"}, "watch must be"),
        ({"min_stops": 0}, "min_stops must be .* at least 1"),
    ],
)
def test_what_is_wrong_is_refused_by_name(rules, message):
    with pytest.raises(mctp.InputError, match=message):
        town(**rules)


def test_hours_that_no_car_can_meet_are_named():
    with pytest.raises(mctp.InfeasibleError, match=r"'bank'.*18:00-19:00"):
        mctp.solve(town(hours={"bank": "18:00-19:00"}))


@pytest.mark.parametrize(
    "rules", [{"visits": {"school": 2}}, {"hours": {"bank": "9:00-10:00"}}, {"watch": "pass"}]
)
@pytest.mark.parametrize("method", ["exact", "greedy"])
def test_other_methods_refuse_by_name(rules, method):
    with pytest.raises(mctp.InputError, match=f"cannot serve.*{next(iter(rules))}"):
        mctp.solve(town(**rules), method=method)


def test_the_missed_visit_is_named():
    hours = {"school": "09:00-10:00, 15:59-16:00"}
    plan = mctp.solve(town(visits={"school": 2}, hours=hours, partial=True))
    assert (plan.missed, plan.missed_visits) == (("school",), (2,))
    assert plan.to_frame()["visit"].tolist()[-1] == "visit 2 of 2, 15:59-16:00"


@pytest.mark.parametrize(
    ("routes", "times", "rules"),
    [
        (["school", "corner", "school"], [9, 12, 13], []),
        (["school", "corner", "school"], [9, 12, 12.5], ["visits", "required"]),
        (["school", "school", "corner"], [9, 10, 12], ["visits", "required"]),
        (["school", "corner", "school"], [9, 10, 13], ["watched", "padding"]),
        (["school", "corner", "corner", "school"], [9, 12, 12.5, 13], ["padding"]),
    ],
)
def test_check_verifies_the_stated_times(routes, times, rules):
    problem = town(visits={"school": 2}, hours={"bank": "12:00-13:00"})
    assert [one.rule for one in mctp.check(problem, stated(routes, times)).violations] == rules


def test_bare_routes_take_their_slots_in_order():
    assert mctp.check(town(visits={"school": 2}), [["school", "corner", "school"]]).feasible


@pytest.mark.parametrize("rules", [{"watch": "pass"}, {"watch": {"bank": "pass"}}])
def test_passing_takes_no_time_and_is_no_stop(rules, verdict):
    plan = mctp.solve(town(max_stops=1, objective="time", **rules))
    assert plan.passed == ((plan.routes[0].index("corner"),),)
    assert plan.cost == pytest.approx(200 + 100 * 2**0.5 + 60)
    assert verdict(plan) == []


def test_a_site_that_needs_a_stop_is_not_seen_in_passing():
    report = mctp.check(
        town(visits={"school": 1}, breaks="1min 09:00-10:00"), stated(["corner"], [9], passed=[[0]])
    )
    assert {"watched", "watch"} <= {one.rule for one in report.violations}


@pytest.mark.parametrize("extension", [".json", ".csv", ".xlsx"])
def test_rounds_are_saved_whole(tmp_path, extension, recwarn):
    hours = {"school": "09:00-10:00, 14:00-15:00", "bank": "10:00-15:00"}
    problem = town(visits={"school": 2, "bank": 2}, apart={"bank": "3h"}, hours=hours, watch={"bank": "pass"})
    problem.write(path := tmp_path / f"town{extension}")
    rules = {} if extension == ".json" else {"speed": 1, "shift": "08:00-16:00", "stop_time": 60}
    plan = mctp.solve(problem)
    for again in (mctp.read(path, **rules), pickle.loads(pickle.dumps(problem))):
        assert mctp.solve(again).times == plan.times
        assert mctp.read_plan(plan.to_dict(), again).passed == plan.passed
    assert pickle.loads(pickle.dumps(plan)).times == plan.times
