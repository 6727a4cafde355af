"""Every argument of the public API, given values that make no sense: a sound result or an MctpError."""

import contextlib
import math
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np
import pytest

import mctp
from mctp._solver.solve import METHODS
from tests.brute_force import assert_keeps_the_rules
from tests.embedding.support import ROOT, brief_solve, scattered

pytestmark = pytest.mark.filterwarnings("ignore::mctp.MctpWarning", "error::RuntimeWarning")

LOOP = []
LOOP.append(LOOP)
ODD_VALUES = [
    *(None, True, -1, 0, 1, 0.5, 2**31 - 1, 2**31, 2**63, 2**64, -(2**63), 10**400),
    *(math.nan, math.inf, -math.inf, 1e308, 5e-324, -0.0, 1j, Decimal("NaN"), Fraction(1, 3)),
    *("", "3", "\0", "\ud800", b"3", object(), bool, ..., {}, {1: 2}, {1}, LOOP, range(1000)),
    *([], [[]], [None], [[None]], [-1], [[-1]], [2**63], [[2**63]], [math.nan], [[1], 2], ["a"], [{}]),
    *(np.array(1), np.empty((0, 2)), np.ones((2, 2, 2)), np.ones(6, dtype=bool), np.ones((6, 2), complex)),
    *(np.full((6, 2), 1e308), np.full((4, 4), np.inf), np.full((4, 4), 1e150), np.zeros((4, 4))),
    *(np.ma.masked_all((6, 2)), np.zeros(6, dtype="M8[s]"), np.zeros(6, dtype="i4,i4"), np.float16("inf")),
]

RULES = {"vehicles": 2, "balance": 2, "min_stops": 1, "max_stops": 5, "max_length": 1e9, "padding": False}
X, Y = [0, 1, -2, 3, -4, -4], [0, 5, 2, -1, -3, -3]
ROWS = {"base": 0, "required": [1, 2], "ids": None}
SITES = {"watched": [5], "radius": 1}
ROLES = ["base", "required", "required", "optional", "optional", "watched"]
PROBLEM = scattered(12)
OPTIONS = {"method": "search", "time_limit": None, "iterations": 20, "seed": 0, "threads": 1, "start": None}


def stop_at_first_plan(progress):
    return progress.cost < math.inf


def from_columns(radius, **columns):
    return mctp.Problem.from_table(columns, radius=radius)


def solve_many(problems, **options):
    with ThreadPoolExecutor(1) as pool:
        return mctp.solve_many(problems, **{"executor": pool, "iterations": 20, **options})


# Each function with a set of arguments that works.
CALLS = {
    "from_points": (
        mctp.Problem.from_points,
        {"points": np.column_stack([X, Y]), "metric": "euclidean", **ROWS, **SITES, **RULES},
    ),
    "from_latlon": (mctp.Problem.from_latlon, {"lat": X, "lon": Y, **ROWS, **SITES}),
    "from_matrix": (mctp.Problem.from_matrix, {"distances": np.ones((4, 4)), "covers": [[3]], **ROWS}),
    "from_table": (partial(mctp.Problem.from_table, radius=1), {"table": {"role": ROLES, "x": X, "y": Y}}),
    "columns": (from_columns, {"role": ROLES, "x": X, "y": Y, "id": list("abcdef"), "radius": 1}),
    "replace": (PROBLEM.replace, {"name": "", "radius": 1, "base": 0, "required": [1, 2]}),
    "read": (
        mctp.read,
        {"path": ROOT / "examples/town.csv", "radius": 150, "name": "town", "skip_uncovered": False}
        | {"distances": None, "streets": None},
    ),
    "solve": (mctp.solve, {"problem": PROBLEM, "callback": stop_at_first_plan, **OPTIONS}),
    "check": (mctp.check, {"problem": PROBLEM, "routes": [[1]]}),
    "lower_bound": (lambda **given: mctp.lower_bound(**given), {"problem": PROBLEM, "time_limit": 1}),
    "solve_many": (solve_many, {"problems": [PROBLEM], "workers": None}),
    "problem.write": (PROBLEM.write, {"path": "problem.json"}),
    "plan.write": (lambda path: brief_solve(PROBLEM).write(path), {"path": "plan.json"}),
}


def assert_sound(result):
    if isinstance(result, mctp.Plan):
        assert_keeps_the_rules(result)
    elif isinstance(result, mctp.Problem):
        for method in METHODS if len(result.ids) < 20 else ["search"]:
            with contextlib.suppress(mctp.MctpError):
                assert_sound(brief_solve(result, method))


@pytest.mark.parametrize(("name", "argument"), [(name, key) for name in CALLS for key in CALLS[name][1]])
def test_an_odd_argument_is_served_or_refused(name, argument, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function, usual = CALLS[name]
    assert_sound(function(**usual))
    surprises = []
    for index, value in enumerate(ODD_VALUES):
        try:
            assert_sound(function(**{**usual, argument: value}))
        except mctp.MctpError:
            pass
        except Exception as error:
            surprises.append(f"ODD_VALUES[{index}] ({type(value).__name__}): {error!r:.200}")
    assert not surprises, "\n".join(surprises)
