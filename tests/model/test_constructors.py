import copy
import pickle
from fractions import Fraction

import numpy as np
import pytest

import mctp
from mctp import Problem
from mctp._model.problem.problem import model_of
from tests.brute_force import tiny_problem
from tests.input.content import content

POINTS = [[0, 0], [30, 0], [30, 40], [33, 44]]
ROLES = {"required": [1], "watched": [3], "radius": 5}
MATRIX = [[0, 1, 2], [3, 0, 4], [5, np.inf, 0]]


def test_roles_and_default_rules():
    problem = Problem.from_points(POINTS, **ROLES)
    assert (problem.base, problem.required, problem.optional, problem.watched) == (0, (1,), (2,), (3,))
    assert problem.ids == (0, 1, 2, 3)
    rules = model_of(problem).rules
    assert rules.in_use == [] and (rules.stop_time, rules.objective, rules.watch) == (0, "length", "stop")
    assert rules.stated() == {
        "vehicles": 1,
        "balance": 2,
        "min_stops": 1,
        "max_stops": None,
        "max_length": None,
        "padding": False,
    }


@pytest.mark.parametrize(
    "points",
    [
        *(np.array(POINTS, dtype) for dtype in ("u1", "i2", ">i8", "f2", "f4", ">f8", np.longdouble, object)),
        np.asfortranarray(POINTS, dtype=float),
        np.repeat(np.array(POINTS[::-1], dtype=float), 2, axis=1)[::-1, ::2],
        tuple((Fraction(x), np.float32(y)) for x, y in POINTS),
    ],
)
def test_any_numeric_dtype_and_memory_layout(points):
    problem = Problem.from_points(points, required=np.array([1], "u1"), watched=iter([3]), radius=np.int8(5))
    assert content(problem) == content(Problem.from_points(POINTS, **ROLES))
    assert model_of(problem).places.coordinates.flags.c_contiguous


def test_the_callers_arrays_are_neither_kept_nor_frozen():
    points, radii, matrix = np.array(POINTS, dtype=float), np.array([5.0]), np.array(MATRIX)
    problems = [Problem.from_points(points, watched=[3], radius=radii), Problem.from_matrix(matrix)]
    before = list(map(content, problems))
    for array in (points, radii, matrix):
        array.fill(7)
    assert list(map(content, problems)) == before


def test_radii_follow_the_order_in_which_the_sites_are_given():
    assert Problem.from_points(POINTS, watched=[3, 1], radius=[5, 9]).radius == (9, 5)


def test_degrees_give_metres():
    problem = Problem.from_latlon([0, 0], [179.5, -179.5], required=[1], ids=np.array(["a", "b"]))
    assert mctp.check(problem, [["b"]]).cost == pytest.approx(2 * 6_371_008.8 * np.pi / 180)


def test_sites_of_a_matrix_get_ids_that_clash_with_none():
    assert Problem.from_matrix(MATRIX, covers=[[1, 2]]).ids == (0, 1, 2, 3)
    assert Problem.from_matrix(MATRIX, covers=[[1]], ids=[1, 2, 3]).ids == (1, 2, 3, "site-0")
    assert Problem.from_matrix(MATRIX, covers=[[1]], ids=list("abcw")).ids == tuple("abcw")


@pytest.mark.parametrize("seed", range(6))
def test_a_problem_and_its_copies_are_immutable(seed):
    problem = tiny_problem(seed)
    for twin in (problem, pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem)):
        assert content(twin) == content(problem)
        assert not model_of(twin).places.roles.flags.writeable
        with pytest.raises(AttributeError):
            twin.vehicles = 3


def test_replace_changes_only_the_copy():
    problem = Problem.from_points(POINTS, **ROLES, balance=4)
    changed = problem.replace(vehicles=None, radius=60, base=2, required=[0], name="other")
    assert (changed.vehicles, changed.balance, changed.name) == (None, 4, "other")
    assert (changed.base, changed.required, changed.optional) == (2, (0,), (1,))
    assert content(changed)["coverers"] == [[0, 1, 2]]
    assert content(problem) == content(Problem.from_points(POINTS, **ROLES, balance=4))


def test_replace_refuses_a_radius_that_could_not_matter():
    with pytest.raises(mctp.InputError, match="no effect"):
        Problem.from_matrix(MATRIX, covers=[[1]]).replace(radius=5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"points": [[0, 0], [1]]}, "rows of equal length"),
        ({"points": np.zeros((4, 3))}, "shape"),
        ({"points": np.zeros((4, 2), complex)}, "real numbers"),
        ({"points": np.array(POINTS, str)}, "real numbers"),
        ({"points": np.ma.masked_equal(POINTS, 44)}, "real numbers"),
        ({"points": [*POINTS[:3], [0, np.nan]]}, "y of place 3 is nan"),
        ({"points": [*POINTS[:3], [1e200, 0]]}, "x of place 3"),
        ({"points": [*POINTS[:3], [91, 0]], "metric": "haversine"}, "latitude of place 3"),
        ({"metric": "manhattan"}, "metric must be"),
        ({"base": -1}, "base must be a whole number from 0 to 3"),
        ({"base": 3}, "both watched and the base"),
        ({"required": [4]}, "row number in required"),
        ({"required": [False, True, False, False]}, "row number in required"),
        ({"required": [3]}, "both watched and required"),
        ({"required": range(10**18)}, "more row numbers"),
        ({"radius": None}, "needs a radius"),
        ({"radius": np.nan}, "radius must be"),
        ({"radius": [1, 2]}, "one per watched site"),
        ({"ids": list("abca")}, "'a' is used by more than one"),
        ({"ids": list("abc")}, "3 items for 4 rows"),
        ({"ids": [0, 1, 2, 3.5]}, r"ids\[3\]"),
        ({"vehicles": 0}, "vehicles must be"),
        ({"vehicles": True}, "vehicles must be"),
        ({"max_length": np.inf}, "max_length must be"),
        ({"padding": "no"}, "padding must be"),
        ({"min_stops": 3, "max_stops": 2}, "above max_stops"),
        ({"cars": 3}, "unknown argument 'cars'"),
    ],
)
def test_a_wrong_argument_is_named(arguments, message):
    with pytest.raises(mctp.InputError, match=message):
        Problem.from_points(**{"points": POINTS} | ROLES | arguments)


@pytest.mark.parametrize("distance", [np.nan, -1, -np.inf, 1e200, None])
def test_a_wrong_distance_is_named(distance):
    with pytest.raises(mctp.InputError, match="from 'b' to 'a'"):
        Problem.from_matrix([[0, 1], [distance, 0]], ids=["a", "b"])
