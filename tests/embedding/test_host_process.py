"""What the library must leave alone in the process that imports it."""

import gc
import sys
import weakref

import pytest

from mctp._model.problem.problem import model_of
from mctp._solver.solve import METHODS
from tests.embedding.support import brief_solve, run_python, scattered

USE_EVERYTHING = """
import logging, os, random, signal, sys, warnings
import highspy, numpy, scipy.sparse.csgraph, scipy.spatial  # what these do on import is theirs

def state():
    return {
        "signals": [signal.getsignal(number) for number in signal.valid_signals()],
        "random": random.getstate(),
        "numpy random": numpy.random.get_state()[1].tolist(),
        "numpy errors": numpy.geterr(),
        "environment": dict(os.environ),
        "folder": os.getcwd(),
        "logging": (list(logging.root.handlers), logging.root.level),
        "warnings": list(warnings.filters),
        "interpreter": (sys.excepthook, sys.getrecursionlimit(), sys.getswitchinterval()),
        "denormals": sys.float_info.min / 2 > 0,  # a module linked with fast-math turns them off
    }

def compare(progress=None):
    changed = [name for name, value in state().items() if value != before[name]]
    assert not changed, changed

before = state()
import mctp
from tests.embedding.support import METHODS, brief_solve, scattered

for method in METHODS:
    plan = brief_solve(scattered(24), method, threads=2, callback=compare)
    assert plan.method == method and set(plan.problem.required) <= set(sum(plan.routes, ()))
mctp.lower_bound(scattered(24))
mctp.read("examples/town.csv", radius=150)
compare()
"""


def test_the_library_prints_nothing_and_changes_no_setting_of_the_process():
    assert run_python("-c", USE_EVERYTHING) == ("", "")


def test_importing_loads_no_library_but_numpy():
    code = "import sys, numpy; known = set(sys.modules); import mctp; print(*set(sys.modules) - known)"
    loaded = {name.partition(".")[0] for name in run_python("-c", code)[0].split()}
    cython = {name for name in loaded if name.startswith(("_cython_", "cython_runtime"))}
    assert loaded - cython - sys.stdlib_module_names <= {"mctp", "numpy"}


@pytest.mark.parametrize("method", METHODS)
def test_nothing_holds_on_to_a_problem_or_a_callback_after_the_solve(method):
    def callback(progress):
        progress.plan()

    problem = scattered(24)
    references = [weakref.ref(problem), weakref.ref(model_of(problem).places), weakref.ref(callback)]
    brief_solve(problem, method, callback=callback)
    del problem, callback
    gc.collect()
    assert [reference() for reference in references] == [None] * 3
