"""Files of each released format version must always open. Add to `released/`; never edit what is there."""

import pickle
from pathlib import Path

import mctp
from mctp._input.records.plan_json import read_plan
from tests.embedding.support import run_python

RELEASED = Path(__file__).parent / "released"


def test_version_1_problem_and_plan():
    problem = mctp.read(RELEASED / "problem-v1.json")
    assert (problem.name, problem.skipped) == ("harbour", ("lighthouse",))
    assert problem.ids == ("hq", "007", 7, "bank", "park", "pier")
    assert problem.radius == (5, 12.5, 5)
    assert (problem.vehicles, problem.balance, problem.max_stops, problem.max_length) == (1, 2, 3, 200)
    routes, cost, *_ = read_plan(RELEASED / "plan-v1.json")
    report = mctp.check(problem, routes)
    assert report.feasible
    assert report.cost == cost == 30 + 40 + 50


def test_version_1_matrix_problem():
    problem = mctp.read(RELEASED / "matrix-v1.json")
    assert mctp.check(problem, [["school", "corner"]]).cost == 1 + 2.5 + 4
    assert "missing arc" in mctp.check(problem, [["corner", "school"]]).violations[0]


def test_the_program_written_against_the_first_release_and_its_pickles():
    assert "still work" in run_python(RELEASED / "program.py")[0]


def test_a_released_pickle_is_whole_and_pickles_again():
    for name in ("plan.pickle", "street-plan.pickle"):
        old = pickle.loads((RELEASED / "b55987d" / name).read_bytes())
        again = pickle.loads(pickle.dumps(old))
        assert (again, repr(again.problem), str(again)) == (old, repr(old.problem), str(old))
        assert mctp.check(again.problem.replace(padding=True), old).cost == old.cost
