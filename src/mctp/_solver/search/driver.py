"""The default search: build first plans, and share the budget among the ways to better them."""

import contextlib

from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.kerbs import with_kerbs
from mctp._solver.run import Run
from mctp._solver.search import tuning
from mctp._solver.search.annealing.jobs import best_of
from mctp._solver.search.annealing.workers import Stopped, Workers
from mctp._solver.search.first_plans.plans import first_plans
from mctp._solver.search.neighbours import nearest_nodes, spatial_order
from mctp._solver.search.strategies.spend import spend
from mctp._solver.search.strategies.untimed import has_time_to_spare, search_untimed


def prepare(flat: FlatProblem) -> FlatProblem:
    """A smaller form of the problem, numbered so that near nodes share cache lines."""
    flat = with_kerbs(flat.without_implied_sites())
    return flat.renumbered(spatial_order(flat)) if flat.size >= tuning.LEAST_NODES_TO_RENUMBER else flat


def solve(run: Run) -> None:
    neighbours = nearest_nodes(run.flat, run.should_stop)
    if neighbours is None:
        return
    workers = Workers(run, neighbours, spatial_order(run.flat))
    with contextlib.closing(workers), contextlib.suppress(Stopped):
        with run.trying("first plans"):
            first = first_plans(workers)
        may_ignore_clock = has_time_to_spare(workers, best_of(first))
        if not (may_ignore_clock and search_untimed(workers, first)):
            spend(workers, first)
        if not run.is_unbeatable:
            run.stop_reason = "iterations" if run.seconds_left > 0 else "time_limit"
