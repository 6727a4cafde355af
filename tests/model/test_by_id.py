"""Values per row as mappings by id."""

import pytest

import mctp
from mctp import Problem

POINTS = [(0, 0), (30, 0), (30, 40), (0, 40), (33, 44), (0, 50)]
ROLES = {"required": [1, 3], "watched": [4, 5], "ids": ["hq", "school", "corner", 7, "bank", "park"]}


def square(**rules):
    return Problem.from_points(POINTS, **ROLES | {"radius": 10, "speed": 1, "partial": True} | rules)


@pytest.mark.parametrize(
    ("name", "by_id", "by_row"),
    [
        ("priority", {"school": 5, "bank": "must"}, [None, 5, None, None, "must", None]),
        ("stop_time", {7: "2 min"}, [None, None, None, 120]),
        ("opens", {"school": "07:30"}, [None, "07:30", None, None]),
        ("closes", {7: 500, "school": None}, [None, None, None, 500]),
        ("radius", {"bank": 5, "park": "12 m"}, [5, 12]),
    ],
)
def test_a_mapping_says_what_a_list_does(name, by_id, by_row):
    expected = square(**{name: by_row}).to_dict()["places"]
    assert square(**{name: by_id}).to_dict()["places"] == expected
    assert square().replace(**{name: by_id}).to_dict()["places"] == expected
    assert mctp.read(square().to_dict(), **{name: by_id}).to_dict()["places"] == expected


def test_replace_changes_only_the_places_that_are_named():
    problem = square(priority={"school": 5, 7: 2}, opens={"school": "07:30", 7: 60}, stop_time={7: 9})
    changed = problem.replace(
        priority={7: None, "bank": 3}, opens={7: 90}, stop_time={"school": 1}, radius={"bank": 6}
    )
    assert (
        changed.to_dict()["places"]
        == square(
            priority={"school": 5, "bank": 3}, opens={"school": "07:30", 7: 90}, stop_time={7: 9, "school": 1}
        )
        .replace(radius={"bank": 6})
        .to_dict()["places"]
    )
    assert changed.radius == (6, 10)


def test_vehicles_by_base():
    problem = square(base=[2, 0], vehicles={"hq": 2, "corner": 0})
    assert mctp.solve(problem).bases == ("hq", "hq")
    assert sorted(mctp.solve(problem.replace(vehicles={"hq": 1, "corner": 1})).bases) == ["corner", "hq"]
    assert problem.replace(vehicles={"corner": 1}).vehicles == 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"priority": {"shcool": 5}}, "priority has the key 'shcool', which is not the id of any place$"),
        ({"opens": {"7": 5}}, "7 is not '7'"),
        ({"priority": {"school": -1}}, r"priority\['school'\] must be a number above 0"),
        ({"radius": {"school": 5}}, r"radius\['school'\] is for a place that is not watched"),
        ({"vehicles": {"school": 1}}, "not a base"),
        ({"base": [0, 2], "vehicles": {"hq": 1}}, "not a base|lacks the base 'corner'"),
        ({"opens": [1, 2]}, "2 items for 6 rows; a mapping by id"),
    ],
)
def test_a_wrong_mapping_is_refused_by_its_key(changes, message):
    with pytest.raises(mctp.InputError, match=message):
        square().replace(**changes)


def test_replace_names_all_that_it_takes():
    with pytest.raises(mctp.InputError, match=r"'vehicels' \(did you mean vehicles\?\)") as refusal:
        square().replace(vehicels=3)
    taken = str(refusal.value).partition("replace takes ")[2].split(", ")
    assert {"name", "radius", "base", "required", "opens", "priority", "durations", "shift"} <= set(taken)
