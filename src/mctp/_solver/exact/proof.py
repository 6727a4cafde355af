"""What `exact` and `lower_bound` share: a plan from the search, then the tree."""

import math

from mctp._solver.exact.incumbent import Incumbent
from mctp._solver.exact.network import Network
from mctp._solver.exact.subproblem import whole_problem
from mctp._solver.exact.tree import Tree
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.run import Progress, Run
from mctp._solver.search import driver as search
from mctp._support.errors import InfeasibleError
from mctp._support.threads import run_side_by_side

_SEARCH_ITERATIONS_PER_STOP = 2000
_SHARE_OF_TIME_FOR_ANY_PLAN = 0.8  # a plan matters more than its bound


def search_for_start(run: Run, share_of_time: float) -> None:
    """Offers the search's plan to `run`, if it finds one."""
    search_form = search.prepare(run.flat)
    out_of_time = _search_for(run, search_form, share_of_time).stop_reason == "time_limit"
    if out_of_time and run.best_routes is None and not run.should_stop():
        _search_for(run, search_form, _SHARE_OF_TIME_FOR_ANY_PLAN)


def _search_for(run: Run, search_form: FlatProblem, share_of_time: float) -> Run:
    flat = run.flat
    stops = min(flat.required_count + len(flat.site_rows) + (flat.problem.vehicles or 1), flat.size)

    def pass_on(_: Progress | None = None) -> bool:
        if inner.best_routes is not None and inner.best_cost < run.best_cost:
            run.offer(flat.node_routes(inner.flat.id_routes(inner.best_routes)), inner.best_cost)
        return run.should_stop()

    inner = run.like(
        search_form,
        method="search",
        time_limit=None if run.time_limit is None else run.seconds + share_of_time * max(run.seconds_left, 0),
        iteration_limit=stops * min(100 * stops, _SEARCH_ITERATIONS_PER_STOP),
        callback=pass_on,
    )
    with inner:
        search.solve(inner)
    pass_on()
    return inner


def prove(run: Run) -> None:
    """Raises `run.lower_bound` and betters its plan, until the two meet or `run` says to stop."""
    if run.should_stop():
        return
    network = Network(run.flat)
    band = network.whole_band()
    if band is None:
        raise no_plan_exists(run)
    incumbent = Incumbent(network)
    if run.best_routes is not None:
        incumbent.offer(run.best_routes)
    root = whole_problem(incumbent, band, run.lower_bound or 0.0)
    tree = Tree(incumbent, root, math.inf if run.iteration_limit is None else run.iteration_limit)

    def report() -> None:
        run.iterations, run.lower_bound = tree.rounds, tree.bound()
        if best := incumbent.best:
            run.offer(*best)

    def look() -> None:
        report()
        if run.should_stop():
            tree.halt()

    # The work is in other threads, so that this one is free for the callback, the clock and Ctrl-C.
    run_side_by_side([tree.work] * run.threads, look=look, halt=tree.halt)
    report()
    if tree.is_settled():
        if incumbent.best is None:
            raise no_plan_exists(run)
        run.proven_optimal, run.stop_reason = True, "finished"
    elif run.stop_reason == "finished" and tree.rounds == run.iteration_limit:
        run.stop_reason = "iterations"


def no_plan_exists(run: Run) -> InfeasibleError:
    problem = run.flat.problem
    remedies = {
        "a larger max_length": problem.max_length is not None,
        "a larger max_stops": problem.max_stops is not None,
        "a smaller min_stops": problem.min_stops > 1,
        "a larger balance": problem.balance is not None and problem.vehicles != 1,
        "another number of vehicles": problem.vehicles is not None,
        "padding": not problem.padding and bool(problem.optional),
        "fewer missing arcs": run.flat.instance.missing_arc_price < math.inf,
    }
    advice = ", ".join(remedy for remedy, applies in remedies.items() if applies)
    return InfeasibleError(
        f"the integer model proves that no plan keeps all the rules; what may help: {advice}"
    )
