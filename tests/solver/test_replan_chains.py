"""New plans, one after another, and for a day whose problem changes."""

import json
import pickle
import random
from collections import Counter
from itertools import chain
from pathlib import Path

import pytest

import mctp
from tests.solver.test_replan import roomy

pytestmark = pytest.mark.filterwarnings("ignore::mctp.MctpWarning")
HOUR, DAY, SHORT = 3600, "06:00-14:00", "06:00-08:00"


def town(count=6, stop_time="30min", **rules):
    points = [(0, 0), *((1000 * (k % 3 + 1), 1000 * (k // 3)) for k in range(count))]
    ids = ["hq", *(f"p{k + 1}" for k in range(count))]
    return mctp.Problem.from_points(
        points, required=range(1, count + 1), ids=ids, speed=8, stop_time=stop_time, **rules
    )


def cars(*shifts, **limits):
    return [{"id": name, "shift": shift, **limits} for name, shift in zip("ABC", shifts, strict=False)]


def solve(problem):
    return mctp.solve(problem, iterations=2000)


def replan(plan, now, **changes):
    return mctp.replan(plan, now, iterations=2000, **changes)


def saved(plan):
    return json.loads(json.dumps(plan.to_dict()))


@pytest.mark.parametrize("seed", range(4))
def test_along_any_chain_each_place_is_visited_once_and_each_plan_reads_back(seed, verdict):
    rng, day = random.Random(seed), roomy(seed)
    plan, visited = solve(day), Counter()
    for now in range(300, 3000, 450):
        visited.update(
            stop for stop, at in zip(chain(*plan.routes), chain(*plan.times), strict=True) if at < now
        )
        car = rng.choice(plan.vehicles)
        news = rng.choice(
            [{}, {"positions": {car: (rng.uniform(0, 90), 5)}}, {"without": [car][: len(plan.routes) > 2]}]
        )
        given = rng.choice([None, day, plan.problem]) if now == 2550 else rng.choice([None, day])
        plan = replan(saved(plan) if given else pickle.loads(pickle.dumps(plan)), now, problem=given, **news)
        assert verdict(plan) == []
        for problem in (day, plan.problem, mctp.read(plan.problem.to_dict())):
            assert mctp.read_plan(saved(plan), problem).times == plan.times
    visited.update(chain(*plan.routes))
    assert {visited[day.ids[row]] for row in day.required} == {1}


def test_a_chain_grows_only_by_what_happens():
    plan = solve(town(3, "5h", fleet=cars("06:00-23:00", "06:00-23:00"), balance=None))
    for minute in range(1, 60):
        plan = mctp.replan(plan, 6 * HOUR + 60 * minute, iterations=10)
    assert len(json.dumps(plan.to_dict()["replanned"])) < 2500


def test_limits_are_what_the_changed_day_leaves():
    demand = {f"p{k}": 1 for k in range(1, 7)}
    plan = mctp.read_plan({"routes": [list(demand)]}, town(fleet=cars(DAY, capacity=6), demand=demand))
    rest = replan(replan(plan, "06:20"), "07:00")
    later = town(fleet=cars("06:00-16:00", capacity=10, max_length=50_000), demand=demand)
    [car] = replan(rest, "07:01", problem=later).problem.fleet
    assert (car["stops_made"], car["capacity"], car["max_length"], car["shift"][1]) == (
        2,
        8,
        48_000,
        16 * HOUR,
    )


def test_a_car_whose_shift_was_over_comes_back_if_it_is_lengthened():
    plan = replan(solve(town(4, fleet=cars(SHORT, DAY), balance=None)), "08:30")
    assert plan.vehicles == ("B",)
    assert replan(plan, "08:40", problem=town(9, fleet=cars(DAY, DAY), balance=None)).vehicles == ("A", "B")


def test_what_is_left_may_be_changed_and_given_as_the_problem():
    rest = replan(solve(town(9, fleet=cars(DAY, DAY), balance=None)), "07:00")
    changed = rest.problem.replace(fleet=[*rest.problem.fleet, {"id": "C", "shift": DAY}])
    fleet = replan(rest, "07:00", problem=changed).problem.fleet
    assert [car.get("stops_made", 0) for car in fleet] == [
        car["stops_made"] for car in rest.problem.fleet
    ] + [0]


def test_more_vehicles_without_a_fleet():
    plan = solve(town(9, shift=DAY, vehicles=2, balance=None))
    assert replan(plan, "06:10", problem=plan.problem.replace(vehicles=3)).vehicles == (1, 2, 3)
    assert replan(plan, "13:00", problem=plan.problem.replace(vehicles=3)).vehicles == (
        1,
        2,
    )  # no work is left


def test_a_late_car_is_named():
    plan = solve(town(fleet=cars(SHORT, DAY)))
    with pytest.warns(mctp.MctpWarning, match="vehicle 'A' gets no more stops.*'shift'"):
        assert replan(plan, "07:55", positions={"A": "p3"}).vehicles == ("B",)


def test_a_car_at_a_place_that_has_gone():
    plan = mctp.read_plan({"routes": [["p3", "p1", "p2"]]}, town(3, shift=DAY))
    less = town(2, shift=DAY)
    assert replan(plan, "06:10", problem=less).departures == (6 * HOUR + 3000 / 8 + 1800,)
    with pytest.warns(mctp.MctpWarning, match="last at 'p3'.*goes on from 'p1' at 06:40"):
        assert replan(saved(plan), "06:10", problem=less).times[0][0] == plan.times[0][1]


def test_a_time_on_either_day():
    plan = solve(town(fleet=cars(DAY, "14:00-22:00", "22:00-06:00")))
    with pytest.warns(mctp.MctpWarning, match=r"taking now as 05:30 \+1"):
        assert replan(plan, "05:30").vehicles == ("C",)
    assert sum(map(len, replan(plan, "05:30 +0", without="A").routes)) == 6


def test_a_chain_that_the_third_release_saved():
    folder = Path(__file__).parents[1] / "released/fbf1ecd"
    day = mctp.read(folder / "problem.json")
    rest = mctp.read_plan(folder / "rest.json", day)
    stored = json.loads((folder / "rest.json").read_text("utf-8"))
    assert rest.problem.fleet == stored["rules"]["fleet"]
    for earlier in (rest, pickle.loads(pickle.dumps(rest)), mctp.read_plan(saved(rest), day)):
        assert replan(earlier, "07:30").routes == (("school",), ())
    later = replan(mctp.read_plan(stored, rest.problem), "07:30")
    assert mctp.read_plan(saved(later), day).problem.fleet == later.problem.fleet


@pytest.mark.parametrize("key", ["now", "events", "crews", "marks", "changes", "partial", "first_routes"])
@pytest.mark.parametrize("junk", [None, [{}, 2], [[None]], [None]])
def test_a_damaged_history_is_refused(key, junk):
    plan = solve(town(fleet=cars(DAY, DAY)))
    record = saved(replan(plan, "07:00"))
    record["replanned"][key] = junk
    with pytest.raises(mctp.InputError, match="not as mctp wrote it"):
        mctp.read_plan(record, plan.problem)


@pytest.mark.parametrize(("x", "car"), [(490, "A"), (510, "A"), (530, "A"), (950, "B")])
def test_a_stop_goes_to_another_crew_only_if_that_saves_a_quarter_of_a_leg(x, car):
    points = [(0, 0), (1000, 0), (0, 1000), (1000, 1000), (x, 500)]
    fleet = [{"id": "A", "start": 0, "end": 2}, {"id": "B", "start": 1, "end": 3}]
    rules = {"speed": 1, "shift": (10, 9000), "fleet": [car | {"stops_made": 1} for car in fleet]}
    problem = mctp.Problem.from_points(points, required=[4], **rules)
    plan = mctp.read_plan({"routes": [[4], []]}, problem)
    costs = []
    rest = replan(plan, 0, positions={"A": 0}, callback=lambda now: costs.append((now.cost, now.plan())))
    assert rest.routes[rest.vehicles.index(car)] == (4,)
    assert all(cost == pytest.approx(best.cost) for cost, best in costs if best)


def test_a_new_plan_leaves_most_stops_with_their_crews():
    rng = random.Random(3)
    points = [(500, 500), *((rng.uniform(0, 1000), rng.uniform(0, 1000)) for _ in range(120))]
    day = mctp.Problem.from_points(
        points, required=range(1, 120), speed=1, vehicles=5, balance=8, shift=(10, 9000)
    )
    plan = mctp.solve(day, iterations=30_000)
    rest = mctp.replan(plan, 0, problem=day.replace(required=range(1, 121)), iterations=30_000, seed=1)
    assert sum(len(change["lost"]) for change in rest.to_dict()["replanned"]["changes"]) <= 2


def without(problem, place):
    record = problem.to_dict()
    return mctp.read(record | {"places": [each for each in record["places"] if each["id"] != place]})


@pytest.mark.parametrize("now", ["06:21", "06:38", "06:50", "07:30", "09:00"])
@pytest.mark.parametrize("as_file", [False, True])
def test_in_a_chain_a_car_at_a_place_that_has_gone_is_no_sooner_anywhere(now, as_file):
    plan = mctp.read_plan({"routes": [["p3", "p1"]]}, town(3, fleet=cars(DAY)).replace(required=[1, 3]))
    rest = replan(plan, "06:20")
    again = replan(saved(rest) if as_file else rest, now, problem=without(plan.problem, "p3"))
    assert min(again.times[0], default=again.departures[0]) >= plan.times[0][1]


def test_what_was_loaded_at_a_place_that_has_gone_stays_loaded():
    plan = solve(town(fleet=cars(DAY, DAY, capacity=3), demand=[0] + [1] * 6))
    rest = replan(plan, "06:50", problem=without(plan.problem, plan.routes[0][0]))
    assert rest.problem.fleet[0]["capacity"] == 1


def test_an_id_may_be_spelt_anew():
    rest = replan(solve(town(fleet=cars(DAY, DAY, DAY), balance=None)), "06:10", without="C")
    respelt = town(fleet=[{"id": name, "shift": DAY} for name in "abc"], balance=None)
    assert replan(rest, "06:20", problem=respelt).vehicles == ("a", "b")
    with pytest.raises(mctp.InputError, match="'C', which was called away"):
        replan(rest, "06:20", positions={"C": "hq"})


def test_a_car_that_has_finished_does_not_hold_the_others_to_the_balance():
    plan = solve(town(fleet=cars(SHORT, DAY)))
    assert replan(plan, "07:50", problem=town(8, fleet=cars(SHORT, DAY))).routes in (
        (("p7", "p8"),),
        (("p8", "p7"),),
    )


def test_what_is_left_is_known_with_later_shifts():
    rest = replan(solve(town(fleet=cars(DAY, DAY))), "06:10")
    fleet = [car | {"shift": [car["shift"][0] + 600, car["shift"][1]]} for car in rest.problem.fleet]
    assert (
        replan(rest, "06:20", problem=rest.problem.replace(fleet=fleet)).problem.fleet[0]["stops_made"] == 1
    )


def test_what_cannot_be_undone_is_named():
    rest = replan(solve(town(fleet=cars(DAY, DAY))), "07:00")
    with pytest.warns(mctp.MctpWarning, match="before 07:00 stays done"):
        replan(rest, "06:20")
    with pytest.warns(mctp.MctpWarning, match="vehicles is 1, but more have routes"):
        replan(rest, "07:10", problem=town(fleet=cars(DAY, DAY), vehicles=1))
