"""Files of each released format version must always open. Add to `released/`; never edit what is there."""

import pickle
import pickletools
from pathlib import Path

import pytest

import mctp
from tests.embedding.support import run_python

RELEASED = Path(__file__).parent / "released"


def test_version_1_problem_and_plan():
    problem = mctp.read(RELEASED / "problem-v1.json")
    assert (problem.name, problem.skipped) == ("harbour", ("lighthouse",))
    assert problem.ids == ("hq", "007", 7, "bank", "park", "pier")
    assert problem.radius == (5, 12.5, 5)
    assert (problem.vehicles, problem.balance, problem.max_stops, problem.max_length) == (1, 2, 3, 200)
    assert mctp.read_plan(RELEASED / "plan-v1.json", problem).cost == 30 + 40 + 50


def test_version_1_matrix_problem():
    problem = mctp.read(RELEASED / "matrix-v1.json")
    assert mctp.check(problem, [["school", "corner"]]).cost == 1 + 2.5 + 4
    assert "missing arc" in mctp.check(problem, [["corner", "school"]]).violations[0]


@pytest.mark.parametrize("program", ["program.py", "8ed2bd7/program.py", "fbf1ecd/program.py"])
def test_the_program_written_against_a_release(program):
    assert "still work" in run_python(RELEASED / program)[0]


@pytest.mark.parametrize("release", ["b55987d", "8ed2bd7", "fbf1ecd"])
@pytest.mark.parametrize("name", ["plan.pickle", "street-plan.pickle"])
def test_a_released_pickle_is_whole_and_pickles_again_without_private_names(release, name):
    old = pickle.loads((RELEASED / release / name).read_bytes())
    again = pickle.loads(saved := pickle.dumps(old, protocol=3))
    assert (again, repr(again.problem), str(again)) == (old, repr(old.problem), str(old))
    assert mctp.check(again.problem.replace(padding=True), old).cost == old.cost
    named = {argument for code, argument, _ in pickletools.genops(saved) if code.name == "GLOBAL"}
    assert {name for name in named if not name.startswith("numpy")} == {"mctp Plan", "mctp Problem"}


def test_a_pickle_of_a_later_version_is_refused():
    state = mctp.read(RELEASED / "problem-v1.json").__getstate__()
    with pytest.raises(mctp.InputError, match=r"version 99.*upgrade mctp"):
        object.__new__(mctp.Problem).__setstate__(state | {"version": 99})
