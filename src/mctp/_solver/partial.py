"""The rule `partial`: a brief look at how much fits, and then the search that suits."""

from mctp._solver.advice import search_or_advise
from mctp._solver.feasibility import refuse_if_infeasible
from mctp._solver.flat import FlatProblem
from mctp._solver.run import Run
from mctp._solver.search import driver as search
from mctp._solver.search import tuning
from mctp._support.errors import InfeasibleError


def serve_most(run: Run, in_full: FlatProblem) -> None:
    """`in_full` demands everything. If that may fit, it gets the same search as without the rule."""
    if _may_fit(in_full) and _nearly_fits(run) and not run.should_stop():
        patience = run.seconds + tuning.FULL_TRY_SHARE * run.seconds_left
        with run.stage(search.prepare(in_full), patience=patience) as stage:
            search.solve(stage)
        if stage.best_routes is not None:
            return
    if run.stop_reason != "callback":
        search_or_advise(run)


def _may_fit(in_full: FlatProblem) -> bool:
    try:
        refuse_if_infeasible(in_full)
    except InfeasibleError:
        return False
    return True


def _nearly_fits(run: Run) -> bool:
    """Whether a short search serves nearly everything."""
    flat = run.flat
    assert flat.prizes is not None
    iterations = tuning.LOOK_ITERATIONS + tuning.LOOK_ITERATIONS_PER_NODE * flat.size
    if run.iteration_limit is not None:
        iterations = min(iterations, run.iteration_limit)
    deadline = run.seconds + tuning.LOOK_SHARE * run.seconds_left
    limits = {"iteration_limit": iterations, "time_limit": run.time_limit and deadline}
    with run.stage(flat, ends_once_served=True, **limits) as stage:
        search.solve(stage)
    return run.best_routes is None or run.best_missed <= tuning.NEARLY_ALL * flat.prizes[~flat.is_must].sum()
