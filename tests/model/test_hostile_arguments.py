"""Whatever is passed, the answer is a result or an InputError."""

from decimal import Decimal

import numpy as np
import pytest

import mctp
from mctp import Problem
from mctp._input.generate import town

HOSTILE = [
    *(None, True, -1, 0, 1.5, 2**31, 10**400, 1e308, np.nan, np.inf, 1j, Decimal("NaN"), np.float16(2)),
    *("", "1", "\0", "\ud800", b"1", object(), len, Ellipsis, np.datetime64("2024"), np.timedelta64(1)),
    *([], [[]], [None], ["1"], [np.nan], [10**400], [[1], 1], [[1, 2], [3]], {}, {1: 2}, {1}, range(9)),
    *(np.array(1), np.zeros(0), np.zeros((0, 2)), np.ones((3, 3, 3)), np.array([True]), np.zeros(3, "f8,f8")),
    *(np.ones((3, 2)), np.full(3, np.nan), np.array([[1], [2], [3]]), [np.ones(2)] * 3, [10**400] * 3),
]
RULES = dict.fromkeys(["vehicles", "balance", "min_stops", "max_stops", "max_length"], 1) | {"padding": True}
RULES |= {"speed": 1, "stop_time": 1, "shift": "8h", "objective": "time"}
TIMES = {"opens": [None, 1, None], "closes": [None, "1:00", None], "durations": None}
SHARED = {"base": 0, "required": [1], "ids": ["a", "b", "c"]} | RULES | TIMES
POINTS = {"points": [[0, 0], [1, 1], [2, 2]], "watched": [2], "radius": 5, "metric": "rounded"} | SHARED
COLUMNS = {"role": ["base", "required", "watched"], "x": [0, 1, 9], "y": [0, 1, 9], "radius": [1, 2, None]}
COLUMNS |= {"id": [1, 2, 3], "name": ["a", "b", "c"]}
PROBLEM = Problem.from_points(**POINTS)
CALLS = {
    "from_points": (Problem.from_points, POINTS),
    "from_latlon": (
        Problem.from_latlon,
        {"lat": [0, 1, 2], "lon": [0, 1, 2], "watched": [2], "radius": 5} | SHARED,
    ),
    "from_matrix": (Problem.from_matrix, {"distances": np.ones((3, 3)), "covers": [[1]]} | SHARED),
    "from_table": (
        Problem.from_table,
        {"table": COLUMNS, "radius": 5, "name": "", "distances": None} | RULES,
    ),
    "columns": (lambda **columns: Problem.from_table(columns, radius=5), COLUMNS),
    "timed columns": (
        lambda **columns: Problem.from_table(
            COLUMNS | {"role": ["base", "required", "base"]} | columns, speed=1
        ),
        {
            "stop_time": [0, 1, 0],
            "opens": [None, 1, None],
            "closes": [None, 9, None],
            "vehicles": [1, None, 1],
        },
    ),
    "replace": (PROBLEM.replace, {"name": "", "radius": 1, "base": 0, "required": []} | RULES | TIMES),
    "check": (mctp.check, {"problem": PROBLEM, "routes": [["b"]], "bases": ["a"]}),
    "town": (town, {"required": 1, "optional": 2, "watched": 1, "radius": 5, "seed": 0}),
}


@pytest.mark.filterwarnings("ignore::mctp.MctpWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("call", CALLS)
def test_each_argument_in_turn(call):
    function, arguments = CALLS[call]
    function(**arguments)
    surprises = []
    for name in arguments:
        for value in HOSTILE:
            try:
                result = function(**arguments | {name: value})
                if isinstance(result, Problem):
                    mctp.check(result, [result.ids], [result.ids[result.base]])
            except mctp.InputError:
                pass
            except Exception as error:
                surprises.append(f"{name}={value!r:.40}: {error!r:.100}")
    assert not surprises, "\n".join(surprises)


def test_what_is_no_usable_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for value in [*HOSTILE, "\ud800/p.json", "x" * 5000 + ".json"]:
        for function in (mctp.read, PROBLEM.write):
            with pytest.raises(mctp.InputError):
                function(value)
