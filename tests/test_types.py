"""What mypy and pyright make of a host's code."""

import inspect
import json
import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import mctp
from mctp._model.fields.keywords import ReadKeywords, RuleKeywords
from mctp._model.fields.place_fields import PLACE_FIELDS
from mctp._model.fields.rules import RULE_FIELDS
from mctp._solver.options import Method, SolveKeywords
from mctp._solver.solve import METHODS
from tests.embedding.support import ROOT

RULE_TAKERS = [
    "mctp.read('a.csv', {})",
    "problem.replace({})",
    "mctp.Problem.from_points([(0, 0)], {})",
    "mctp.Problem.from_latlon([0], [0], {})",
    "mctp.Problem.from_matrix([[0]], {})",
    "mctp.Problem.from_table(table, {})",
    "mctp.Problem.from_layers('a.csv', {})",
    "mctp.Problem.from_places([mctp.Place('hq', 'base', x=0, y=0)], {})",
]
OPTION_TAKERS = ["mctp.solve(problem, {})", "mctp.rotate(problem, 7, {})", "mctp.solve_many([problem], {})"]
WRONG = [
    *(
        call.format(rule)
        for call in RULE_TAKERS
        for rule in ("vehicels=3", "vehicles='three'", "objective='fastest'")
    ),
    *(
        call.format(option)
        for call in OPTION_TAKERS
        for option in ("time_limt=3", "method='serach'", "seed='x'")
    ),
    "mctp.Problem.from_points([(0, 0)], metric='manhattan')",
    "mctp.read_streets('a.osm', mode='boat')",
    "mctp.slove(problem)",
    "mctp.Place('a', 'requierd')",
    "mctp.Place('a', 'required', stop_tmie=5)",
    "mctp.Place('a', 'required', lat='north')",
    "mctp.Vehicle('A', capacity='much')",
    "mctp.Vehicle('A', shfit='06:00-14:00')",
    "problem.places['a'].huors",
    "problem.replace(add=['a'])",
    "mctp.solve(problem).trips[0].stops[0].begin",
    "mctp.solve(problem, keep={'A': 'all'})",
    "mctp.schema('route')",
]
RIGHT_RULES = (
    "vehicles=[2, 3], balance=None, max_length='12 km', shift=('06:00', datetime.time(14)), "
    "objective='time', stop_time=datetime.timedelta(minutes=5), opens=[None, '07:30', 60], "
    "priority=priorities, partial=True"
)
RIGHT = [
    *(call.format(RIGHT_RULES) for call in RULE_TAKERS),
    *(
        call.format("method='search', time_limit='2 s', start='plan.json', seed=np.int64(1)")
        for call in OPTION_TAKERS
    ),
    "mctp.Problem.from_points(np.zeros((3, 2)), required=np.arange(2), radius=['5 m'])",
    "print([(one.rule, one.route, one.places) for one in mctp.check(problem, [['a', 1]]).violations])",
    "problem.replace(add=[mctp.Place(7, 'required', hours='07:00-08:00')], fleet=[mctp.Vehicle(shift='8h')])",
    "mctp.replan(mctp.solve(problem), datetime.datetime.now(), keep={'A': None}, away={2: '40min'})",
    "mctp.solve(problem).write(io.BytesIO(), format='html')",
]
PREAMBLE = """\
import datetime, io
import numpy as np
import mctp
problem = mctp.read('a.csv')
table = {'role': ['base']}
priorities = {'school': 5}
"""
# What the pages take for granted.
GIVEN = "import mctp\ngraph = object()\nproblem = mctp.read('places.csv')\nplan = mctp.solve(problem)\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("host")
    (folder / "calls.py").write_text(PREAMBLE + "\n".join(WRONG + RIGHT) + "\n", "utf-8")
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        if blocks := re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE):
            (folder / f"page_{page.stem}.py").write_text(GIVEN + "\n".join(blocks), "utf-8")
    for example in ROOT.glob("examples/*.py"):
        (folder / f"example_{example.name}").write_bytes(example.read_bytes())
    return folder


def run(folder, *arguments):
    pytest.importorskip(arguments[0])
    done = subprocess.run(
        [sys.executable, "-m", *arguments], cwd=folder, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 1, done.stdout + done.stderr
    return done.stdout


def by_mypy(folder):
    options = ["--check-untyped-defs", "--follow-imports=silent", "--ignore-missing-imports", "--output=json"]
    found = map(json.loads, run(folder, "mypy", *options, ".").splitlines())
    return {
        (Path(each["file"]).name, each["line"]): each["message"]
        for each in found
        if each["severity"] == "error"
    }


def by_pyright(folder):
    found = json.loads(run(folder, "pyright", "--outputjson", "--pythonpath", sys.executable, "."))
    return {
        (Path(each["file"]).name, each["range"]["start"]["line"] + 1): each["message"]
        for each in found["generalDiagnostics"]
        if each["severity"] == "error"
    }


@pytest.mark.parametrize("errors_in", [by_mypy, by_pyright])
def test_just_the_wrong_calls_are_errors_and_the_manual_is_clean(errors_in, folder):
    errors, first = errors_in(folder), PREAMBLE.count("\n") + 1
    unnoticed = [
        call for line, call in enumerate(WRONG, first) if errors.pop(("calls.py", line), None) is None
    ]
    assert (unnoticed, errors) == ([], {})


def test_the_declared_keywords_are_those_that_are_taken():
    assert set(RuleKeywords.__annotations__) == {*RULE_FIELDS, *PLACE_FIELDS, "durations"}
    assert all(hasattr(mctp.Problem, name) for name in RULE_FIELDS)
    assert typing.get_args(Method) == tuple(METHODS)
    for function, keywords in ((mctp.solve, SolveKeywords), (mctp.read, ReadKeywords)):
        own = {name: each.annotation for name, each in inspect.signature(function).parameters.items()}
        declared = keywords.__annotations__.items() - RuleKeywords.__annotations__.items()
        assert {name: own[name] for name, _ in declared} == dict(declared)
