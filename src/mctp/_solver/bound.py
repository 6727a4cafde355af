"""`lower_bound`: a cost that no plan can beat."""

import math
import time

from mctp._model.fields.keywords import Duration
from mctp._model.problem.problem import Problem, as_problem
from mctp._solver.diagnosis.feasibility import refuse_if_infeasible, refuse_later_features
from mctp._solver.flat.flatten import flatten
from mctp._solver.flat.kerbs import with_kerbs
from mctp._solver.run import Run
from mctp._support.extras import require
from mctp._support.units import DURATION

_DEFAULT_SECONDS = 10.0
_MOST_NODES_IN_PROGRAM = 2000
_SEARCH_SHARE_OF_TIME = 0.05
# These only forbid plans, so a bound on the length without them holds with them.
_CLOCK = ("speed", "durations", "stop_time", "shift")


def lower_bound(problem: Problem, *, time_limit: Duration | None = None) -> float:
    """Return a number that no feasible plan's cost is below. Needs the `exact` extra.

    The bound rises for `time_limit` seconds, 10 by default, or until it meets the cost of a plan.
    Raises `InfeasibleError` if it proves that there is no plan.
    """
    started = time.perf_counter()
    from mctp._solver.exact.proof import no_plan_exists, prove, search_for_start
    from mctp._solver.exact.quick_bound import quick_bound

    seconds = _DEFAULT_SECONDS if time_limit is None else DURATION.of(time_limit, "time_limit")
    refuse_later_features(as_problem(problem), "lower_bound", harmless=_CLOCK)
    flat = flatten(problem)
    require("highspy", extra="exact", purpose="lower_bound")
    refuse_if_infeasible(flat)
    if flat.needs_no_route:
        return 0.0
    if flat.model.has_clock:
        flat = flatten(problem.replace(speed=None, durations=None, stop_time=None, shift=None))
    flat = with_kerbs(flat.without_implied_sites()).without_estimates()
    run = Run(flat=flat, method="exact", started=started, time_limit=seconds)
    run.lower_bound = quick_bound(run.flat)
    if run.lower_bound == math.inf:
        raise no_plan_exists(run)
    if run.flat.size <= _MOST_NODES_IN_PROGRAM and not run.should_stop():
        search_for_start(run, _SEARCH_SHARE_OF_TIME)
        prove(run)
    return float(run.lower_bound)
