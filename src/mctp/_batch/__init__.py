"""Many solves at once: `solve_many`, and the parts of `mctp batch`."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Unpack

from mctp._batch.options import BatchKeywords, lists_among, options_per_solve
from mctp._model.plan.plan import Plan
from mctp._model.problem.problem import Problem, as_problem
from mctp._support.errors import InputError
from mctp._support.messages import located

if TYPE_CHECKING:
    from concurrent.futures import Executor


def solve_many(
    problems: Iterable[Problem] | Problem,
    *,
    workers: int | None = None,
    executor: "Executor | None" = None,
    **options: Unpack[BatchKeywords],
) -> list[Plan | Exception]:
    """Solve each problem with `solve`'s options, and return its plan or its error, in input order.

    `method`, `time_limit`, `iterations`, `seed` and `threads` may each be a list with an item per problem.
    With such a list, `problems` may be one problem, which is then solved once for each item.
    The work runs in `workers` processes, by default enough to fill the usable cores, or on `executor`,
    which is left open. An item that is not a problem, or a wrong option, raises before any solve.
    """
    from mctp._batch.dispatch import outcomes
    from mctp._batch.processes import Processes, worker_count

    if isinstance(problems, Problem) and (lists := lists_among(options)):
        problems = [problems] * max(map(len, lists.values()))
    drawn = list(_each_problem(problems))
    checked = options_per_solve(options, len(drawn))
    jobs = list(zip(range(len(drawn)), drawn, checked, strict=True))
    if executor is None:
        if options.get("callback") is not None:
            raise InputError("a callback cannot run in worker processes; pass executor=ThreadPoolExecutor()")
        threads = max((own.get("threads", 1) for own in checked), default=1)
        with Processes(worker_count(workers, threads)) as processes:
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
