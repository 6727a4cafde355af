"""`solve`: from a problem, through a method, to a checked plan."""

import importlib
import time
from collections.abc import Mapping
from functools import partial
from typing import Any

from mctp._model.fields.keywords import Count, Duration
from mctp._model.plan.plan import Plan, PlanLike
from mctp._model.problem.problem import Problem, as_problem
from mctp._solver.diagnosis.feasibility import refuse_if_infeasible, refuse_later_features
from mctp._solver.diagnosis.reach import out_of_reach
from mctp._solver.diagnosis.suitability import warn_of_unknown_skills
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.flatten import flatten
from mctp._solver.flat.kinds import Loyalty
from mctp._solver.options import Callback, Method, checked_options
from mctp._solver.run import Run
from mctp._support.errors import InputError, NoPlanFoundError
from mctp._support.log import debug

PAPER_HEURISTICS = ("greedy", "sweep", "route-first", "sector", "balanced-sector")

# Each method's module has `prepare(flat) -> FlatProblem` and `solve(run: Run)`, and is imported on first use.
METHODS = {
    "search": "mctp._solver.search.driver",
    **dict.fromkeys((*PAPER_HEURISTICS, "paper", "empirical"), "mctp._solver.paper.driver"),
    "exact": "mctp._solver.exact.driver",
}


def solve(
    problem: Problem,
    *,
    method: Method = "search",
    time_limit: Duration | None = None,
    iterations: Count | None = None,
    seed: Count = 0,
    threads: Count = 1,
    start: PlanLike | None = None,
    callback: Callback | None = None,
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
    limits = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "threads": threads}
    options = checked_options(limits | {"start": start, "callback": callback}, "solve")
    return solve_checked(as_problem(problem), method, options, started)


def solve_checked(
    problem: Problem, method: str, options: Mapping[str, Any], started: float, loyalty: Loyalty | None = None
) -> Plan:
    """`options` are fields of a `Run`."""
    flatten_it = partial(flatten, problem, loyalty=loyalty)
    if method != "search":
        refuse_later_features(problem, f"method {method!r}")
    flat = flatten_it()
    refuse_if_infeasible(flat)
    warn_of_unknown_skills(flat)
    if problem.partial:
        flat = flatten_it(left_out=(beyond := out_of_reach(flat)))
        refuse_if_infeasible(flat)
    new_run = partial(Run, method=method, started=started, **options)
    if flat.needs_no_route:
        return new_run(flat=flat, best_routes=[], best_cost=0.0, proven_optimal=True).plan()
    module = importlib.import_module(METHODS[method])
    with new_run(flat=module.prepare(flat)) as run:
        debug(_reduction(run.flat), since=started)
        try:
            if flat.prizes is not None:
                from mctp._solver.partial import serve_most

                serve_most(run, flatten_it(left_out=beyond, in_full=True))
            elif method == "search":
                from mctp._solver.advice import search_or_advise

                search_or_advise(run)
            else:
                module.solve(run)
        except NoPlanFoundError:
            if run.feasible_start is None:
                raise
    effort = f"{run.iterations:,} iterations, ended by {run.stop_reason!r}"
    debug(f"method {method!r}: {run.standing} after {effort}", since=started)
    return run.plan()


def _reduction(flat: FlatProblem) -> str:
    optional = flat.size - 1 - flat.required_count
    return (
        f"reduced {len(flat.problem.ids):,} places to {flat.required_count:,} visits that must be made, "
        f"{optional:,} to choose from and {len(flat.site_rows):,} sites to cover"
    )
