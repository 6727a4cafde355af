"""Timetables with breaks and late departures, what `check` says of them, and what does not fit."""

import pytest

import mctp

# Along a line, 100 apart, at a speed of 1.
LINE = {"points": [(0, 0), (100, 0), (200, 0), (300, 0)], "ids": ["hq", "a", "b", "c"], "speed": 1}


def line(**rules):
    return mctp.Problem.from_points(**LINE | {"required": [1, 2, 3], "objective": "time"} | rules)


@pytest.mark.parametrize(
    ("rules", "departure", "breaks", "duration"),
    [
        ({"breaks": [(50, 150, 250)]}, 0, (200,), 650),
        ({"breaks": [(50, 120, 150)]}, 0, (120,), 670),  # never while driving, so it waits at a stop
        ({"breaks": [(50, 500, 700)]}, 0, (600,), 600),  # after the route
        ({"breaks": [(50, 0, 400)], "opens": {"c": 500}, "closes": {"c": 500}}, 0, (0,), 800),
        ({"max_duration": 700, "opens": {"a": 900, "b": 900, "c": 900}}, 800, (), 600),
        ({"max_duration": 620, "breaks": [(50, 100, 200)]}, 150, (100,), 600),  # before the route
    ],
)
def test_the_best_timetable(rules, departure, breaks, duration, verdict):
    plan = mctp.solve(line(**rules))
    assert plan.durations == (duration,) and plan.breaks == (breaks,)
    assert plan.departures[0] in (departure, departure - 200 * (departure == 800))
    assert verdict(plan) == []


@pytest.mark.parametrize(
    ("change", "rule", "text"),
    [
        ({"times": [[100, 190, 350]]}, "times", "too little time from 'a' to 'b'"),
        ({"breaks": [[150]]}, "times", "too little time from 'a' to 'b'"),
        ({"breaks": [[]]}, "breaks", "takes 0 breaks, but it has 1"),
        ({"breaks": [[650]]}, "breaks", "begins its break"),
        ({"departures": [10], "times": [[110, 210, 360]], "breaks": [[210]]}, "shift", "leaves at 00:00:10"),
        ({"durations": [640]}, "times", "too little time from 'c' to 'hq'"),
        ({"vehicles": ["B"]}, "vehicles", "'B', which is not in the fleet"),
    ],
)
def test_check_verifies_a_stated_timetable(change, rule, text):
    problem = line(fleet=[{"id": "A", "breaks": [(50, 150, 250)]}])
    record = {"version": 3, "routes": [["a", "b", "c"]], "vehicles": ["A"], "times": [[100, 200, 350]]}
    record |= {"departures": [0], "breaks": [[200]], "durations": [650]}
    assert mctp.check(problem, record).feasible
    [fault] = mctp.check(problem, record | change).violations
    assert fault.rule == rule and text in fault and fault.route == 1


def test_a_plan_that_waits_keeps_its_times():
    record = {"version": 3, "routes": [["a", "b", "c"]], "times": [[100, 500, 600]], "durations": [950]}
    plan = mctp.read_plan(record, line(capacity=5))
    assert plan.times == ((100, 500, 600),) and plan.cost == 950


def test_check_names_loads_and_skills():
    fleet = [{"id": "A", "capacity": 1}, {"id": "B", "skills": "Dog"}]
    problem = line(fleet=fleet, demand={"a": 2}, needs={"b": "dog", "c": "a"})
    faults = mctp.check(problem, [["a", "b"], ["c"]]).violations
    assert [(fault.rule, fault.route, fault.places) for fault in faults] == [
        ("capacity", 1, ()),
        ("needs", 1, ("b",)),
        ("needs", 2, ("c",)),
    ]
    assert [
        fault.rule for fault in mctp.check(problem, [["a", "b"], ["c"]], vehicles=["B", "A"]).violations
    ] == []


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            {"fleet": [{}], "needs": {"b": "dog"}},
            "'b', which must be visited, needs 'dog', but no vehicle has",
        ),
        ({"capacity": 3, "demand": {"c": 4}}, "'c', .* has a demand of 4, but the largest capacity is 3"),
        (
            {"fleet": [{"capacity": 3}], "demand": {"a": 2, "c": 2}},
            "carry only 3; .* add a vehicle to the fleet",
        ),
        ({"fleet": [{}, {"id": "B", "shift": (0, 150)}]}, r"vehicle 'B' can reach no stop.*\(--vehicles 1\)"),
        ({"fleet": [{}, {"stops_made": 9}]}, "raise balance to at least 6"),
        ({"max_duration": 500}, "'c', .* keeps a car out for 600 s at least"),
    ],
)
def test_what_does_not_fit_is_named(rules, message):
    with pytest.raises(mctp.InfeasibleError, match=message):
        mctp.solve(line(**rules))


def test_the_advice_for_a_fleet_can_be_followed():
    fleet = [{"id": "A", "shift": (0, 700)}, {"id": "B", "shift": (1000, 1350)}]
    with pytest.raises(mctp.NoPlanFoundError, match=r"an end at 00:14 for 'A'; allow that, or add a vehicle"):
        mctp.solve(line(fleet=fleet, stop_time=100))
    fleet[0]["shift"] = "00:00-00:14"
    assert mctp.solve(line(fleet=fleet, stop_time=100)).durations == (800, 300)


def test_under_partial_a_skill_that_nobody_has_is_a_warning():
    with pytest.warns(mctp.MctpWarning, match="no vehicle has 'dgo', so 'b' gets no stop"):
        assert mctp.solve(line(fleet=[{}], needs={"b": "dgo"}, partial=True)).missed == ("b",)


@pytest.mark.parametrize(
    "rule", [{"fleet": [{}]}, {"capacity": 1}, {"breaks": "1s 0-9"}, {"max_duration": 900}]
)
def test_the_other_methods_refuse_a_new_rule_by_name(rule):
    for attempt in (mctp.lower_bound, lambda problem: mctp.solve(problem, method="greedy")):
        with pytest.raises(mctp.InputError, match=f"cannot serve a problem with .*{next(iter(rule))}"):
            attempt(line(objective="length", **rule))
