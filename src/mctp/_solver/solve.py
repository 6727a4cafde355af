"""`solve`: from a problem, through a method, to a checked plan."""

import importlib
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from mctp._model.plan import Plan
from mctp._model.problem import Problem, as_problem
from mctp._model.sketch import Sketch
from mctp._solver.feasibility import refuse_if_infeasible, refuse_later_features
from mctp._solver.flat import flatten
from mctp._solver.reach import out_of_reach
from mctp._solver.run import Progress, Run
from mctp._support.arguments import whole_number
from mctp._support.errors import InputError, listing
from mctp._support.types import Id
from mctp._support.units import DURATION

PAPER_HEURISTICS = ("greedy", "sweep", "route-first", "sector", "balanced-sector")

# Each method's module has `prepare(flat) -> FlatProblem` and `solve(run: Run)`, and is imported on first use.
METHODS = {
    "search": "mctp._solver.search.driver",
    **dict.fromkeys((*PAPER_HEURISTICS, "paper", "empirical"), "mctp._solver.paper.driver"),
    "exact": "mctp._solver.exact.driver",
}
MOST_THREADS = 256


def solve(
    problem: Problem,
    *,
    method: str = "search",
    time_limit: float | str | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    start: Plan | Iterable[Iterable[Id]] | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Plan:
    """Return a feasible plan, or raise `InfeasibleError` (proven) or `NoPlanFoundError` (not proven).

    `time_limit` is in seconds and includes set-up. `start` is any earlier routes, even unfit ones.
    `callback` gets a `Progress` about 20 times a second, and stops the solve by returning true.
    """
    started = time.perf_counter()
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}; not {method!r}")
    if start is not None and method not in ("search", "exact"):
        raise InputError(
            f"method {method!r} builds its routes from nothing; only search and exact take a start"
        )
    options = checked_options(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        start=start,
        callback=callback,
    )
    if method != "search":
        refuse_later_features(as_problem(problem), f"method {method!r}")
    flat = flatten(as_problem(problem))
    refuse_if_infeasible(flat)
    if problem.partial:
        flat = flatten(problem, left_out=(beyond := out_of_reach(flat)))
        refuse_if_infeasible(flat)
    new_run = partial(Run, method=method, started=started, **options)
    if flat.needs_no_route:
        return new_run(flat=flat, best_routes=[], best_cost=0.0, proven_optimal=True).plan()
    module = importlib.import_module(METHODS[method])
    with new_run(flat=module.prepare(flat)) as run:
        if flat.prizes is not None:
            from mctp._solver.partial import serve_most

            serve_most(run, flatten(problem, left_out=beyond, in_full=True))
        elif method == "search":
            from mctp._solver.advice import search_or_advise

            search_or_advise(run)
        else:
            module.solve(run)
    return run.plan()


def checked_options(
    *,
    time_limit: object = None,
    iterations: object = None,
    seed: object = 0,
    threads: object = 1,
    start: object = None,
    callback: object = None,
    **unknown: object,
) -> dict[str, Any]:
    """As the fields of a `Run`."""
    if unknown:
        raise InputError(f"unknown argument {listing(unknown)}; a rule is changed with problem.replace")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be callable, not {callback!r}")
    earlier = None if start is None else Sketch.of(start, "start")
    return {
        "time_limit": None if time_limit is None else DURATION.of(time_limit, "time_limit"),
        "iteration_limit": None
        if iterations is None
        else whole_number(iterations, "iterations", least=0, most=2**62),
        "seed": whole_number(seed, "seed", least=0, most=2**64 - 1),
        "threads": whole_number(threads, "threads", least=1, most=MOST_THREADS),
        "start": earlier,
        "numbered_like": earlier,
        "callback": callback,
    }
