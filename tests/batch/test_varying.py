"""Options that differ from one solve to the next, and errors that come back from elsewhere."""

import numpy as np
import pytest

import mctp
from mctp._batch.options import BatchKeywords
from mctp._model.problem.problem import model_of
from mctp._solver.options import SolveKeywords
from tests.batch.test_solve_many import scattered


def refuse(*_):
    raise mctp.InfeasibleError("too much", rule="capacity", places=["school", 7], vehicles=["K9"])


class Refused(mctp.Problem):
    """Raises in the process that unpickles it."""

    def __reduce__(self):
        return refuse, ()


def subjects(error):
    return type(error), error.rule, error.places, error.vehicles


def test_each_problem_has_its_own_options():
    problems = [scattered(30), scattered(20)]
    plans = mctp.solve_many(
        problems, workers=1, method=("greedy", "search"), seed=np.array([3, 4]), iterations=[None, 40]
    )
    assert [(plan.method, plan.seed) for plan in plans] == [("greedy", 3), ("search", 4)]
    assert plans[1] == mctp.solve(problems[1], seed=4, iterations=40)


def test_one_problem_is_solved_for_each_item():
    plans = mctp.solve_many(scattered(9), workers=1, seed=range(2), threads=[1, 2], time_limit="50 ms")
    assert [(plan.seed, plan.threads) for plan in plans] == [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"seed": range(10**12)}, "items for 2 solves"),
        ({"seed": [1, -1]}, r"seed\[1\]"),
        ({"time_limit": [1, "soon"]}, r"time_limit\[1\]"),
        ({"method": ["search", ["exact"]]}, r"method\[1\]"),
        ({"method": ["search", "greedy"], "start": [[1]]}, r"method\[1\].*start"),
    ],
)
def test_a_wrong_list_raises_at_once(options, said):
    with pytest.raises(mctp.InputError, match=said):
        mctp.solve_many([scattered(4)] * 2, **options)


def test_every_option_of_solve_is_typed():
    assert BatchKeywords.__annotations__.keys() == SolveKeywords.__annotations__.keys()


def test_an_error_from_a_process_keeps_its_subjects():
    (error,) = mctp.solve_many([Refused(model_of(scattered(4)))], workers=1)
    assert subjects(error) == (mctp.InfeasibleError, "capacity", ("school", 7), ("K9",))


def test_an_error_from_dask_keeps_its_subjects():
    distributed = pytest.importorskip("distributed")
    loopback = dict.fromkeys(("dashboard_address", "worker_dashboard_address"), "127.0.0.1:0")
    with (
        distributed.LocalCluster(n_workers=1, host="127.0.0.1", scheduler_port=0, **loopback) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        executor = client.get_executor(pure=False)
        (error,) = mctp.solve_many([scattered(30)], executor=executor, time_limit=5, callback=refuse)
    assert subjects(error) == (mctp.InfeasibleError, "capacity", ("school", 7), ("K9",))
