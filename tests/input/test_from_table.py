import numpy as np
import pytest

import mctp
from mctp._model.problem.problem import model_of
from tests.input.content import content

COLUMNS = {
    "Role": ["base", " Required", "watched", "watched"],
    "x": np.array([0, 30, 33, 500], dtype=np.int16),
    "y": (0, 40.0, "44", 500),
    "radius": [None, np.nan, 5, np.nan],
    "notes": "ignored",
}


def test_a_mapping_of_columns():
    problem = mctp.Problem.from_table(COLUMNS, radius=7, vehicles=2)
    expected = mctp.Problem.from_points(
        [(0, 0), (30, 40), (33, 44), (500, 500)], required=[1], watched=[2, 3], radius=[5, 7], vehicles=2
    )
    assert content(problem) == content(expected)


def test_a_data_frame_with_gaps_and_ids_in_its_index():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(
        COLUMNS | {"y": [0, 40, 44, 500], "id": [9, 8, 7, 6], "name": ["HQ", None, "", "B"]}
    )
    for table in (frame, frame.convert_dtypes().set_index("id"), frame.to_dict(), frame.reindex(range(6))):
        problem = mctp.Problem.from_table(table, radius=7)
        assert (problem.ids, problem.radius) == ((9, 8, 7, 6), (5, 7))
        assert model_of(problem).places.names == ("HQ", None, None, "B")


def test_skipping_keeps_the_rest_and_lists_what_is_gone():
    table = {"id": ["w", "hq", "a", "v"], "role": ["watched", "base", "optional", "watched"]}
    table |= {"x": [500, 0, 30, 33], "y": [0, 0, 40, 44], "name": list("WHAV"), "radius": [9, None, None, 5]}
    problem = mctp.Problem.from_table(table, skip_uncovered=True, name="town")
    assert (problem.ids, problem.skipped, problem.name) == (("hq", "a", "v"), ("w",), "town")
    assert (model_of(problem).places.names, problem.radius) == (("H", "A", "V"), (5,))
    assert mctp.check(problem, [["a"]]).feasible
    assert problem.replace(radius=500).skipped == ()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([{"role": "base"}], "DataFrame or a mapping"),
        ({"x": [0], "y": [0]}, "needs the columns role"),
        ({"role": "base", "x": [0], "y": [0]}, "column role must be a list"),
        ({"role": ["base"], "x": 0, "y": [0]}, "column x must be a list"),
        ({"role": ["base"], "x": [0, 1], "y": [0]}, "column x has 2 values, and role has 1"),
        ({"role": ["base", "required"], "x": [0, np.nan], "y": [0, 0]}, "row 1: x is empty"),
        ({"role": ["base"], "x": [1j], "y": [0]}, "row 0: x must be a number"),
        ({"role": ["base"], "x": [0], "y": [0], "id": [1.5]}, "row 0: the id must be"),
        ({"role": ["base"]}, "or give a distance matrix"),
    ],
)
def test_a_wrong_table(table, message):
    with pytest.raises(mctp.InputError, match=message):
        mctp.Problem.from_table(table)
