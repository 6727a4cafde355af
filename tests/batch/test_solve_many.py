import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import mctp
from mctp._batch.dispatch import outcomes
from mctp._model.problem.problem import model_of


def scattered(size, **rules):
    points = np.random.default_rng(size).random((size, 2))
    return mctp.Problem.from_points(points, required=range(1, size), **rules)


class Fatal(mctp.Problem):
    """Ends the process that unpickles it, as a crash or a lack of memory would."""

    def __reduce__(self):
        return os._exit, (7,)


def test_results_are_those_of_solve_in_input_order_and_failures_stop_nothing():
    large, small = scattered(80), scattered(5)
    unseen = mctp.Problem.from_points([[0, 0], [1, 0], [9, 9]], required=[1], watched=[2], radius=1)
    fatal = Fatal(model_of(small))
    problems = [large, unseen, fatal, small]
    results = mctp.solve_many(iter(problems), workers=2, iterations=300, seed=4)
    assert results[0] == mctp.solve(large, iterations=300, seed=4)
    assert results[0].problem is large
    assert isinstance(results[1], mctp.InfeasibleError)
    assert isinstance(results[2], mctp.MctpError)
    assert "died (exit code 7)" in str(results[2])
    assert results[3] == mctp.solve(small, iterations=300, seed=4)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("mctp-worker")]


def test_a_dead_worker_is_replaced():
    small = scattered(5)
    died, plan = mctp.solve_many([Fatal(model_of(small)), small], workers=1)
    assert isinstance(died, mctp.MctpError)
    assert plan == mctp.solve(small)


def test_a_callers_executor_is_used_and_left_open():
    threads = set()
    with ThreadPoolExecutor(2, thread_name_prefix="mine") as executor:
        plans = mctp.solve_many(
            [scattered(30), scattered(20)],
            executor=executor,
            callback=lambda _: threads.add(threading.current_thread().name[:4]),
            time_limit=0.06,
        )
        assert executor.submit(len, plans).result() == 2
    assert [len(plan.routes[0]) for plan in plans] == [29, 19]
    assert threads == {"mine"}


def test_an_executor_that_refuses_work_gives_errors():
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    assert [type(result) for result in mctp.solve_many([scattered(4)], executor=executor)] == [RuntimeError]


def test_problems_are_drawn_only_as_there_is_room():
    drawn = []
    jobs = (drawn.append(key) or (key, scattered(4), {}) for key in range(9))
    with ThreadPoolExecutor(1) as executor:
        ahead = [len(drawn) - done for done, _ in enumerate(outcomes(executor, jobs, most_pending=3))]
    assert len(ahead) == 9
    assert max(ahead) <= 3


def test_no_problems_give_no_results():
    assert mctp.solve_many([]) == []


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"vehicles": 2}, "unknown argument 'vehicles'"),
        ({"method": "magic"}, "method"),
        ({"threads": 0}, "threads"),
        ({"workers": 0}, "workers"),
        ({"executor": 3}, "executor"),
        ({"workers": 1, "executor": ThreadPoolExecutor(1)}, "not both"),
        ({"callback": print}, "callback"),
        ({"problems": scattered(4)}, "list"),
        ({"problems": [scattered(4), "town.csv"]}, r"problems\[1\].*mctp.read"),
        ({"problems": range(10**6)}, r"problems\[0\]"),
    ],
)
def test_a_wrong_argument_raises_at_once(arguments, named):
    with pytest.raises(mctp.InputError, match=named):
        mctp.solve_many(**{"problems": [scattered(4)]} | arguments)


def test_the_example_runs_as_a_script_without_a_main_guard():
    example = Path(__file__).parents[2] / "examples" / "batch.py"
    run = subprocess.run([sys.executable, example], capture_output=True, encoding="utf-8", check=True)
    lines = run.stdout.splitlines()
    assert ["longest route" in line for line in lines[:5]] == [True, True, True, True, False]
    assert run.stderr == ""
