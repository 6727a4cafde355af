"""Handing solves to any executor, and taking their plans or errors back as they finish."""

import contextlib
import math
import queue
from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import Executor, Future
from typing import Any, TypeAlias, TypeVar

from mctp._formats.pickles import state_of
from mctp._model.plan.plan import Plan
from mctp._model.problem.problem import Problem
from mctp._solver.solve import solve
from mctp._support.errors import MctpError
from mctp._support.threads import signals_held

Outcome: TypeAlias = Plan | Exception
_Key = TypeVar("_Key")
_Solving: TypeAlias = "Future[dict[str, Any]]"


def outcomes(
    executor: Executor,
    jobs: Iterable[tuple[_Key, Problem | Exception, Mapping[str, Any]]],
    most_pending: float = math.inf,
) -> Generator[tuple[_Key, Outcome], None, None]:
    """Each job's key and outcome, in order of finishing. A job may bring an error in place of a problem.

    Jobs are drawn only as there is room for them, so a long batch need not fit in memory.
    """
    pending: dict[_Solving, tuple[_Key, Problem]] = {}
    finished: queue.SimpleQueue[_Solving] = queue.SimpleQueue()

    def next_finished() -> tuple[_Key, Outcome]:
        while True:
            # On Windows, Ctrl-C cannot end a wait that has no timeout.
            with contextlib.suppress(queue.Empty):
                future = finished.get(timeout=0.1)
                key, problem = pending.pop(future)
                return key, _outcome(future, problem)

    try:
        for key, problem, options in jobs:
            if isinstance(problem, Exception):
                yield key, problem
                continue
            future = _submit(executor, problem, options)
            with signals_held():  # or the future's lock might stay taken
                pending[future] = key, problem
                future.add_done_callback(finished.put)
            while len(pending) >= most_pending or not finished.empty():
                yield next_finished()
        while pending:
            yield next_finished()
    finally:
        for future in pending:
            future.cancel()


def solve_remotely(problem: Problem, options: Mapping[str, Any]) -> dict[str, Any]:
    """The plan's fields less the problem, which the caller has and which may be large."""
    return {name: value for name, value in state_of(solve(problem, **options)).items() if name != "problem"}


def _submit(executor: Executor, problem: Problem, options: Mapping[str, Any]) -> _Solving:
    try:
        return executor.submit(solve_remotely, problem, options)
    except Exception as error:  # An executor that broke midway must not cost the plans already made.
        failed: _Solving = Future()
        failed.set_exception(error)
        return failed


def _outcome(future: _Solving, problem: Problem) -> Outcome:
    if future.cancelled():
        return MctpError("the solve was cancelled: its executor has shut down, or lost its scheduler")
    try:
        return Plan(**future.result(), problem=problem)
    except Exception as error:
        return error
