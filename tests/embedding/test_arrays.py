"""A caller's arrays: accepted in any form, never changed, never kept."""

import copy
import weakref

import numpy as np
import pytest

import mctp
from tests.embedding.support import brief_solve

# Small whole numbers, which every dtype holds exactly.
POINTS = np.array([[40, 40], [5, 70], [80, 75], [75, 5], [10, 10], [60, 60], [20, 45], [62, 63], [18, 41]])
MATRIX = np.random.default_rng(0).integers(1, 100, (7, 7))
ROWS = {"required": np.array([1, 2, 3, 4]), "watched": np.array([7, 8])}


def from_table(x, y, radius):
    roles = ["base"] + ["required"] * 4 + ["optional"] * 2 + ["watched"] * 2
    return mctp.Problem.from_table({"role": roles, "x": x, "y": y}, radius=radius)


BUILDERS = {
    "points": (mctp.Problem.from_points, {"points": POINTS, "radius": np.array([6, 7]), **ROWS}),
    "latlon": (
        lambda lat, lon, **rows: mctp.Problem.from_latlon(lat, lon, radius=600_000, **rows),
        {"lat": POINTS[:, 0], "lon": POINTS[:, 1], **ROWS},
    ),
    "matrix": (
        mctp.Problem.from_matrix,
        {"distances": MATRIX, "required": ROWS["required"], "covers": np.array([[5, 6]])},
    ),
    "table": (from_table, {"x": POINTS[:, 0], "y": POINTS[:, 1], "radius": np.array([6, 7])}),
}


def read_only(array):
    array = array.astype(float)
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"\0" + array.astype(float).tobytes(), offset=1).reshape(array.shape)


DTYPES = ["i1", "u1", "i2", "i4", "u8", "f2", "f4", "f8", "longdouble", ">f8", ">i4", "object"]
FORMS = {
    **{dtype: lambda array, dtype=dtype: array.astype(dtype) for dtype in DTYPES},
    "list": np.ndarray.tolist,
    "fortran": lambda array: np.asfortranarray(array, dtype=float),
    "strided": lambda array: np.repeat(array.astype(float), 2, axis=-1)[..., ::2],
    "backwards": lambda array: array[::-1].astype(float, order="C")[::-1],
    "read-only": read_only,
    "unaligned": unaligned,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("builder", BUILDERS)
def test_every_form_of_an_array_gives_the_same_plan(builder, form):
    build, arrays = BUILDERS[builder]
    converted = {name: FORMS[form](array) for name, array in arrays.items()}
    assert brief_solve(build(**converted)) == brief_solve(build(**arrays))


@pytest.mark.parametrize("builder", BUILDERS)
def test_arrays_are_neither_changed_nor_kept(builder):
    build, originals = BUILDERS[builder]
    # Contiguous float64 is what the library works in, so it is the likeliest to be taken without a copy.
    given = {name: array.astype(float, order="C") for name, array in originals.items()}
    problem = build(**given)
    plan = brief_solve(problem)
    assert all(np.array_equal(given[name], array) for name, array in originals.items())

    for name in given:
        given[name].fill(np.nan)
    assert brief_solve(problem) == plan

    references = [weakref.ref(array) for array in given.values()]
    given.clear()
    assert all(reference() is None for reference in references)


def test_a_start_is_not_changed():
    build, arrays = BUILDERS["points"]
    start = [[4, 1, 99, 1], [], [3]]
    untouched = copy.deepcopy(start)
    brief_solve(build(**arrays), start=start)
    assert start == untouched
