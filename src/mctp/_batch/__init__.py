"""Many solves at once: `solve_many`, and the parts of `mctp batch`."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Unpack

from mctp._model.plan.plan import Plan
from mctp._model.problem.problem import Problem, as_problem
from mctp._solver.options import SolveKeywords
from mctp._support.errors import InputError
from mctp._support.messages import located

if TYPE_CHECKING:
    from concurrent.futures import Executor


def solve_many(
    problems: Iterable[Problem],
    *,
    workers: int | None = None,
    executor: "Executor | None" = None,
    **options: Unpack[SolveKeywords],
) -> list[Plan | Exception]:
    """Solve each problem with `solve`'s options, and return its plan or its error, in input order.

    The work runs in `workers` processes, by default enough to fill the usable cores, or on `executor`,
    which is left open. An item that is not a problem, or a wrong option, raises before any solve.
    """
    from mctp._batch.dispatch import checked_options, outcomes
    from mctp._batch.processes import Processes, worker_count

    checked = checked_options(options)
    jobs = [(index, problem, checked) for index, problem in enumerate(_each_problem(problems))]
    if executor is None:
        if options.get("callback") is not None:
            raise InputError("a callback cannot run in worker processes; pass executor=ThreadPoolExecutor()")
        with Processes(worker_count(workers, checked.get("threads", 1))) as processes:
            results = dict(outcomes(processes, jobs))
    elif workers is not None:
        raise InputError("give workers or executor, not both: an executor has its own workers")
    elif not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    else:
        results = dict(outcomes(executor, jobs))
    return [results[index] for index in range(len(jobs))]


def _each_problem(problems: Any) -> Iterator[Problem]:
    """Checked as they are drawn, so that a wrong iterable is refused before it fills the memory."""
    try:
        items = iter(problems)
    except TypeError:
        raise InputError(f"problems must be a list of mctp.Problem, not {type(problems).__name__}") from None
    for index, item in enumerate(items):
        with located(f"problems[{index}]"):
            yield as_problem(item)
