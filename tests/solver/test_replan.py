"""A new plan in mid-shift."""

import json
import pickle
from itertools import chain

import pytest

import mctp
from tests.fleets import planted_problem

pytestmark = pytest.mark.filterwarnings("ignore::mctp.MctpWarning")


def stops_from(plan, now):
    routes = zip(plan.vehicles or range(1, 99), plan.routes, plan.times, strict=False)
    return {
        car: tuple(stop for stop, at in zip(route, times, strict=True) if at >= now)
        for car, route, times in routes
    }


def roomy(seed):
    data = planted_problem(seed, count=4, stops_each=8)[0]
    for place in data["places"]:
        for key in ("needs", "closes"):
            place.pop(key, None)
    for car in data["fleet"]:
        car |= {"shift": [car["shift"][0], 20_000], "capacity": 200}
        car.pop("max_duration", None)
    return mctp.read(data | {"vehicles": 4, "balance": None})


@pytest.mark.parametrize("seed", range(6))
def test_with_nothing_changed_the_cars_keep_their_stops(seed, verdict):
    plan = mctp.solve(mctp.read(planted_problem(seed, count=4, stops_each=8)[0]), iterations=5000)
    for now in range(0, int(max(chain(*plan.times))), 330):
        rest = mctp.replan(plan, now)
        assert {car: route for car, route in stops_from(rest, 0).items() if route} == {
            car: route for car, route in stops_from(plan, now).items() if route
        }
        assert min(chain([now], *rest.times, *rest.breaks)) >= now
        assert verdict(rest) == []


@pytest.mark.parametrize("seed", range(4))
def test_a_car_is_called_away_and_then_another(seed, verdict):
    plan = mctp.solve(roomy(seed), iterations=5000)
    rest = mctp.replan(plan, 1500, without="CAR0")
    required = {plan.problem.ids[row] for row in plan.problem.required}
    assert rest.vehicles == ("car1", "car2", "car3")
    assert set(chain(*rest.routes)) & required == set(chain(*stops_from(plan, 1500).values())) & required
    for car, route, breaks in zip(rest.problem.fleet, plan.routes[1:], plan.breaks[1:], strict=True):
        assert car.get("stops_made", 0) == len(route) - len(stops_from(plan, 1500)[car["id"]])
        assert len(car.get("breaks", ())) == sum(at >= 1500 for at in breaks)
    assert rest.to_dict()["replanned"]["changes"][0]["withdrawn"]
    saved = json.loads(json.dumps(rest.to_dict()))
    last = mctp.replan(pickle.loads(pickle.dumps(rest)), 2500, without=["car1"])
    for problem in (plan.problem, rest.problem, mctp.read(rest.problem.to_dict())):
        assert mctp.read_plan(saved, problem).routes == rest.routes
        assert mctp.replan(saved, 2500, without=["car1"], problem=problem).problem.fleet == last.problem.fleet
    assert verdict(rest) == verdict(last) == []


def line(**rules):
    points, ids = [(0, 0), (100, 0), (200, 0), (-100, 0), (-200, 0), (0, 50)], ["hq", *"abcd", "urgent"]
    usual = {
        "required": [1, 2, 3, 4],
        "vehicles": 2,
        "speed": 1,
        "stop_time": 10,
        "opens": {"b": 210, "d": 210},
    }
    return mctp.Problem.from_points(points, ids=ids, **usual | rules)


@pytest.fixture
def planned():
    return lambda **rules: mctp.read_plan({"routes": [["a", "b"], ["c", "d"]]}, line(**rules))


def test_without_a_fleet_a_car_is_known_by_its_number(planned):
    rest = mctp.replan(planned(), 105, without=[2])
    assert (rest.vehicles, rest.bases, rest.routes, rest.departures) == ((1,), ("a",), (("b", "d"),), (110,))
    assert rest.to_frame()["change"].tolist() == ["", "", "from 2", ""]


def test_done_positions_and_a_new_place(planned):
    plan = planned(max_length=900)
    assert set(chain(*mctp.replan(plan, 105, done=["a"]).routes)) == {"b", "c", "d"}
    rest = mctp.replan(plan, 150, positions={1: (150, 0)})
    assert (
        rest.bases == ("1 now", "c")
        and rest.times[0] == (210,)
        and rest.problem.fleet[0]["max_length"] == 750
    )
    urgent = mctp.replan(plan, 105, problem=plan.problem.replace(required=[1, 2, 3, 4, 5]))
    assert sorted(chain(*urgent.routes)) == ["b", "d", "urgent"]


def test_when_the_rest_does_not_fit(planned):
    plan = planned(shift=(0, 700), priority={"d": 5})
    with pytest.raises(mctp.NoPlanFoundError, match=r"no longer fits.*an end at 00:14 for 1"):
        mctp.replan(plan, 105, without=2)
    assert mctp.replan(plan, 105, without=2, partial=True).missed == ("b",)


def test_a_spare_car_is_called_in():
    fleet = [{"id": name} for name in "ABC"]
    problem = line(fleet=fleet, vehicles=None, shift=(0, 700), balance=None)
    plan = mctp.read_plan({"routes": [["a", "b"], ["c", "d"]], "vehicles": ["A", "B"]}, problem)
    assert mctp.replan(plan, 105).vehicles == ("A", "B")
    assert mctp.replan(plan, 105, without="B").vehicles == ("A", "C")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"without": [3]}, "without has 3, but the vehicles are 1, 2"),
        ({"without": [1, 2]}, "no vehicle is left"),
        ({"done": ["z"]}, "done has 'z', which is not the id of any place"),
        ({"positions": {1: (1, 2, 3)}}, "the position of 1 must be its x and y"),
        ({"now": "soon"}, "now must be a time"),
        ({"start": None}, "unknown argument 'start'"),
        ({"problem": mctp.Problem.from_points([(0, 0), (1, 1)])}, "needs a clock"),
    ],
)
def test_a_wrong_argument_is_named(planned, arguments, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.replan(planned(), **{"now": 105} | arguments)
