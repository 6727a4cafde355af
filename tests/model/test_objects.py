"""`Place` and `Vehicle`, and problems that are made of them."""

import dataclasses
import datetime
import inspect
import pickle

import numpy as np
import pytest

import mctp
from mctp import Place, Problem, Vehicle
from mctp._model.fields.place_fields import PLACE_FIELDS
from mctp._model.fields.roster import CAR_FIELDS
from mctp._model.fields.rules import RULE_FIELDS
from tests import fleets, rounds
from tests.streets.towns import lat_lon, patrol

HQ, SHOP = Place("hq", "base", x=0, y=0), Place("shop", "required", x=3, y=4)
SITE, POST = Place("site", "watched", x=0, y=10, radius=2), Place("post", "optional", x=0, y=9)
PLACES = [HQ, SHOP, SITE, POST]


def again(problem, **options):
    rules = {name: getattr(problem, name) for name in RULE_FIELDS}
    rules |= {"name": problem.name, "radius": problem.radius}
    return Problem.from_places(problem.places.values(), **rules | options)


@pytest.mark.parametrize(("kind", "fields"), [(Place, PLACE_FIELDS), (Vehicle, CAR_FIELDS)])
def test_the_classes_have_the_fields_of_the_table_and_explain_each(kind, fields):
    names = [field.name for field in dataclasses.fields(kind)]
    explained = [line.partition(":")[0] for line in inspect.getdoc(kind).splitlines() if ": " in line]
    assert names[-len(fields) :] == list(fields)
    assert set(names) <= set(", ".join(explained).split(", "))


def test_they_are_values():
    car = Vehicle("A", shift="06:00-14:00")
    assert repr(car) == "Vehicle(id='A', shift='06:00-14:00')"
    assert {*pickle.loads(pickle.dumps([HQ, car]))} == {HQ, car}
    with pytest.raises(dataclasses.FrozenInstanceError):
        HQ.x = 1


def test_a_problem_has_the_defaults_of_a_table_and_takes_mappings():
    rows = [dataclasses.asdict(place) for place in PLACES]
    table = Problem.from_table(
        {key: [row[key] for row in rows] for key in ("id", "role", "x", "y", "radius")}
    )
    assert Problem.from_places(iter(PLACES)).to_dict() == table.to_dict() | {"name": ""}
    assert Problem.from_places(rows).to_dict() == Problem.from_places(PLACES).to_dict()


def test_places_are_read_by_id_and_cannot_be_changed():
    school = Place("school", "required", x=1, y=1, hours="07:00-08:00; 12:00-13:00", stop_time="5min")
    places = Problem.from_places([HQ, school], speed=1).places
    assert (list(places), places["hq"], places.get("bank")) == (["hq", "school"], HQ, None)
    assert (places["school"].hours, places["school"].stop_time) == (((25200, 28800), (43200, 46800)), 300)
    with pytest.raises(TypeError):
        places["hq"] = SHOP


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    "make",
    [
        fleets.tiny_fleet_problem,
        rounds.tiny_round_problem,
        lambda seed: fleets.planted_problem(seed)[0],
        lambda seed: rounds.planted_rounds(seed)[0],
    ],
)
def test_its_own_places_give_the_same_problem_again(make, seed):
    problem = mctp.read(make(seed))
    assert again(problem).to_dict() == problem.to_dict()
    assert problem.replace(add=problem.places.values()).to_dict() == problem.to_dict()


def test_so_they_do_on_a_night_shift_and_with_a_matrix():
    late = dataclasses.replace(SHOP, hours="23:00-23:30; 01:00-02:00", visits=2)
    early = dataclasses.replace(POST, closes="03:00")
    seen = dataclasses.replace(SITE, radius=None, covered_by=["post"])
    matrix = np.arange(9.0).reshape(3, 3) * (1 - np.eye(3))
    problem = Problem.from_places([HQ, late, seen, early], distances=matrix, speed=1, shift="22:00-06:00")
    assert problem.places["post"].closes == 27 * 3600
    assert again(problem, distances=matrix).to_dict() == problem.to_dict()


@pytest.mark.parametrize("seed", range(4))
def test_and_on_streets(seed, tmp_path):
    problem = patrol(tmp_path, seed)
    assert again(problem, streets=tmp_path / "town.osm").to_dict() == problem.to_dict()


def test_a_place_is_added_replaced_or_dropped():
    problem, bank = Problem.from_places(PLACES), Place(7, "required", x=-5, y=0, name="Bank", demand=2)
    moved = dataclasses.replace(SHOP, x=30)
    changed = problem.replace(add=[bank, moved], drop=["site", "post"], capacity=5)
    assert changed.to_dict() == Problem.from_places([HQ, moved, bank], capacity=5).to_dict()
    assert list(problem.places.values()) == PLACES


@pytest.mark.parametrize("seed", range(4))
def test_on_streets_an_added_place_is_as_if_it_had_been_there(seed, tmp_path):
    whole = patrol(tmp_path, seed)
    last = [whole.places[name] for name in ("p8", "w7")]
    lat, lon = lat_lon(250, 210)
    fewer = whole.replace(drop=["p8", "w7"], add=Place("p3", "required", lat=lat, lon=lon))
    problem = pickle.loads(pickle.dumps(fewer)).replace(add=[*last, whole.places["p3"]])
    plan = mctp.solve(whole, iterations=500)
    assert mctp.check(problem, plan.to_dict()).cost == pytest.approx(plan.cost, rel=1e-4)
    assert mctp.check(problem, mctp.solve(problem, iterations=500)).feasible


@pytest.mark.parametrize(
    ("place", "text", "rule"),
    [
        (Place("a", "requierd", x=1, y=1), "did you mean required", "role"),
        (Place("a", "required", x=1), "needs x and y", "x"),
        (Place("a", "required", x=1, y="north"), "y must be a number", "y"),
        (Place("a", "required", x=1, y=1, stop_time="soon"), "stop_time", "stop_time"),
        (Place("a", "required", x=1, y=1, demand=-1), "demand", "demand"),
        (Place("a", "required", x=1, y=1, name=5), "name must be text", "name"),
        (Place("a", "watched", x=1, y=1, covered_by=["zoo"]), "unknown id 'zoo'", "covered_by"),
        ({"id": "a", "role": "required", "x": 1, "y": 1, "demnd": 1}, "did you mean demand", ""),
    ],
)
def test_a_wrong_place_is_named(place, text, rule):
    for make in (Problem.from_places, lambda places: Problem.from_places([HQ, SHOP]).replace(add=places)):
        with pytest.raises(mctp.InputError, match=text) as caught:
            make([HQ, SHOP, place])
        assert (caught.value.rule, caught.value.places) == (rule, ("a",))


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"drop": "zoo"}, "drop has 'zoo'"),
        ({"drop": "hq"}, "base"),
        ({"drop": "shop", "add": SHOP}, "both in add and in drop"),
        ({"add": [SHOP, SHOP]}, "twice"),
        ({"add": "shop"}, "add"),
        ({"add": [5]}, r"add\[0\] must be an mctp.Place"),
    ],
)
def test_a_wrong_change_is_refused(changes, text):
    with pytest.raises(mctp.InputError, match=text):
        Problem.from_places(PLACES).replace(**changes)


def test_a_matrix_loses_places_but_gains_no_stop():
    problem = Problem.from_places([HQ, SHOP, POST], distances=[[0, 1, 2], [3, 0, 4], [5, 6, 0]])
    assert problem.replace(drop="shop").to_dict()["distances"] == [[0, 2], [5, 0]]
    with pytest.raises(mctp.InputError, match="'new'"):
        problem.replace(add=Place("new", "required", x=1, y=1))


def test_a_vehicle_is_as_good_as_its_row():
    row = {"id": "K9", "shift": (datetime.time(6), "14:00"), "skills": ["dog"], "capacity": 3}
    by_object, by_row = (Problem.from_places(PLACES, speed=1, fleet=[car]) for car in (Vehicle(**row), row))
    assert by_object.to_dict() == by_row.to_dict()
    with pytest.raises(mctp.InputError, match="capacity") as caught:
        by_row.replace(fleet=[Vehicle("K9", capacity=-1)])
    assert (caught.value.rule, caught.value.vehicles) == ("capacity", ("K9",))
