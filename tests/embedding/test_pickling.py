import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import mctp
from mctp._model.problem.problem import model_of
from mctp._support.extras import require
from tests.embedding.support import ROOT, brief_solve, scattered

PROBLEMS = {
    "points": lambda: scattered(30, balance=1, max_length=500),
    "matrix": lambda: mctp.Problem.from_matrix(
        [[0, 1, np.inf], [5, 0, 1], [1, 5, 0]], required=[1], covers=[[2]], ids=["hq", "escola", "praça"]
    ),
    "file": lambda: mctp.read(ROOT / "examples/town.csv", radius=40, vehicles=3, skip_uncovered=True),
}


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as executor:
        yield executor


@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_spawned_process_finds_the_same_plan(kind, pool):
    problem = PROBLEMS[kind]()
    here, there = brief_solve(problem), pool.submit(brief_solve, problem).result()
    assert there == here
    assert there.covered_by == here.covered_by
    assert (repr(there.problem), there.problem.skipped) == (repr(problem), problem.skipped)
    assert pool.submit(mctp.check, problem, here).result() == mctp.check(problem, here)


@pytest.mark.parametrize(
    ("kind", "function", "arguments", "options"),
    [
        (mctp.InputError, mctp.solve, [scattered(12)], {"seed": -1}),
        (mctp.InfeasibleError, mctp.solve, [scattered(12, vehicles=40)], {}),
        (mctp.NoPlanFoundError, mctp.solve, [scattered(60, vehicles=7, balance=1)], {"method": "empirical"}),
        (ImportError, require, ["no_such_module"], {"extra": "plot", "purpose": "drawing"}),
    ],
)
def test_an_error_arrives_with_its_type_and_message(kind, function, arguments, options, pool):
    with pytest.raises(kind) as here:
        function(*arguments, **options)
    there = pool.submit(function, *arguments, **options).exception()
    assert (type(there), str(there)) == (here.type, str(here.value))


@pytest.mark.parametrize("protocol", range(2, pickle.HIGHEST_PROTOCOL + 1))
def test_an_unpickled_plan_and_problem_are_still_immutable(protocol):
    plan = pickle.loads(pickle.dumps(brief_solve(scattered(12)), protocol))
    with pytest.raises(AttributeError):
        plan.cost = 0
    with pytest.raises(AttributeError):
        plan.problem.vehicles = 9
    assert not model_of(plan.problem).places.coordinates.flags.writeable
