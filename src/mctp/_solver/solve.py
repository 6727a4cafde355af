"""`solve`: from a problem, through a method, to a checked plan."""

import importlib
import time
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.keywords import Count, Duration
from mctp._model.plan.plan import Plan, PlanLike, rank_of
from mctp._model.problem.problem import Problem, as_problem, model_of
from mctp._solver.diagnosis.feasibility import refuse_if_infeasible, refuse_in_a_patrol, refuse_later_features
from mctp._solver.diagnosis.reach import out_of_reach
from mctp._solver.diagnosis.suitability import warn_of_unknown_skills
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.flatten import flatten
from mctp._solver.flat.kinds import Loyalty
from mctp._solver.options import Callback, Keep, Method, checked_keep, checked_options
from mctp._solver.run import Run
from mctp._support.errors import InputError, NoPlanFoundError, listing, reworded
from mctp._support.log import debug
from mctp._support.types import Id, NodeRoutes

if TYPE_CHECKING:
    from mctp._solver.flat.keeping import Keeping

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
    keep: Keep | None = None,
    callback: Callback | None = None,
) -> Plan:
    """Return a feasible plan, or raise `InfeasibleError` (proven) or `NoPlanFoundError` (not proven).

    `time_limit` is in seconds and includes set-up. `start` is any earlier routes, even unfit ones.
    `keep` maps a vehicle of the start, or its route's number, to how many first stops it keeps; None is all.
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
    if (kept := checked_keep(keep)) and method != "search":
        raise InputError(f"method {method!r} cannot keep stops; method 'search' can", rule="keep")
    return solve_checked(as_problem(problem), method, options, started, keep=kept)


def solve_checked(
    problem: Problem,
    method: str,
    options: Mapping[str, Any],
    started: float,
    *,
    keep: Mapping[Id, int | None],
    loyalty: Loyalty | None = None,
) -> Plan:
    """`options` are fields of a `Run`."""
    if options["start"] is not None:
        start = options["start"].read_in(model_of(problem), may_have_changed=True)
        options = {**options, "start": start, "callers_start": start}
    if method != "search":
        refuse_later_features(problem, f"method {method!r}")
    new_run = partial(Run, method=method, started=started, **options)
    if model_of(problem).is_patrol:
        from mctp._solver.presence import patrol

        def solve_list(listed: Problem, **changes: Any) -> Plan:
            return solve_checked(listed, method, {**options, **changes}, started, keep={})

        if keep or problem.vehicles is None:
            refuse_in_a_patrol(problem, "keep" if keep else "a free number of vehicles")
        return patrol(problem, new_run, solve_list)
    keeping, beyond = None, None
    if keep:
        from mctp._solver.flat.keeping import Keeping

        keeping = Keeping.of(model_of(problem), options["start"], keep)
    flat = flatten(problem, loyalty=loyalty)
    refuse_if_infeasible(flat)
    warn_of_unknown_skills(flat)
    if problem.partial:
        flat = flatten(problem, loyalty=loyalty, left_out=(beyond := out_of_reach(flat)))
        refuse_if_infeasible(flat)
    if keeping is None:
        return _solve_flat(flat, beyond, new_run)
    return _solve_keeping(keeping, partial(flatten, problem, loyalty=loyalty, left_out=beyond), new_run)


def _solve_keeping(keeping: "Keeping", flatten_it: partial[FlatProblem], new_run: partial[Run]) -> Plan:
    """A car with kept stops must drive, so the core cannot choose how many do. A free fleet tries counts."""
    limit, started = new_run.keywords["time_limit"], new_run.keywords["started"]
    plans, failures = list[Plan](), list[NoPlanFoundError]()

    def improves(tried: "Keeping") -> bool:
        spent = time.perf_counter() - started
        share = limit and (spent + (limit - spent) / 2 if keeping.is_free else limit)
        try:
            flat = flatten_it(keeping=tried)
            plans.append(
                _solve_flat(flat, flatten_it.keywords["left_out"], partial(new_run, time_limit=share))
            )
        except NoPlanFoundError as error:
            failures.append(error.with_traceback(None))
            return not plans
        return min(plans, key=rank_of) is plans[-1] and plans[-1].stop_reason != "callback"

    for more in (1, -1) if improves(keeping) else ():
        tried = keeping.with_cars(more)
        while tried and improves(tried):
            tried = tried.with_cars(more)
    if plans:
        return min(plans, key=rank_of)
    names = [kept.name for kept in keeping.kept]
    failures[0].vehicles = failures[0].vehicles or tuple(names)
    raise reworded(failures[0], f"with the stops that {listing(names)} keep, {failures[0]}")


def _solve_flat(flat: FlatProblem, left_out: NDArray[np.bool_] | None, new_run: partial[Run]) -> Plan:
    if flat.needs_no_route or flat.route_count == 0 or (flat.kinds.keeping and flat.size == 1):
        routes: NodeRoutes = [[] for _ in range(flat.route_count or 0)]
        kinds = [kind for kind, cars in enumerate(flat.kinds.members) for _ in cars][: len(routes)]
        run = new_run(flat=flat, best_routes=routes, best_kinds=kinds, best_cost=0.0)
        run.proven_optimal = flat.kinds.keeping is None
        return run.plan()
    if flat.kinds.keeping:
        _refuse_barred_sites(flat)
    module = importlib.import_module(METHODS[new_run.keywords["method"]])
    with new_run(flat=module.prepare(flat)) as run:
        debug(_reduction(run.flat), since=run.started)
        try:
            if flat.prizes is not None:
                from mctp._solver.partial import serve_most

                others: dict[str, Any] = {"loyalty": flat.kinds.loyalty, "keeping": flat.kinds.keeping}
                serve_most(run, flatten(flat.problem, left_out=left_out, in_full=True, **others))
            elif run.method == "search":
                from mctp._solver.advice import search_or_advise

                search_or_advise(run)
            else:
                module.solve(run)
        except NoPlanFoundError:
            if run.feasible_start is None:
                raise
    effort = f"{run.iterations:,} iterations, ended by {run.stop_reason!r}"
    debug(f"method {run.method!r}: {run.standing} after {effort}", since=run.started)
    return run.plan()


def _refuse_barred_sites(flat: FlatProblem) -> None:
    for site in np.flatnonzero(np.bincount(flat.pair_site, minlength=len(flat.site_rows)) == 0)[:1].tolist():
        row = flat.site_rows.item(site)
        text = f"each stop that would serve {flat.model.places.label(row)} would leave one of them needless"
        raise NoPlanFoundError(
            f"{text}; keep fewer, or allow padding", rule="padding", places=[flat.problem.ids[row]]
        )


def _reduction(flat: FlatProblem) -> str:
    optional = flat.size - 1 - flat.required_count
    return (
        f"reduced {len(flat.problem.ids):,} places to {flat.required_count:,} visits that must be made, "
        f"{optional:,} to choose from and {len(flat.site_rows):,} sites to cover"
    )
