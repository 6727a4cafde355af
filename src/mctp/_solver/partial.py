"""The rule `partial`: a brief look at how much fits, and then the search that suits."""

from statistics import fmean

import numpy as np

from mctp._model.problem.fleet import Route
from mctp._model.route.drive import Drive
from mctp._solver.advice import search_or_advise
from mctp._solver.diagnosis.feasibility import refuse_if_infeasible
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.run import Run
from mctp._solver.search import driver as search
from mctp._solver.search import tuning
from mctp._support.errors import InfeasibleError
from mctp._support.log import debug


def serve_most(run: Run, in_full: FlatProblem) -> None:
    """`in_full` demands everything. If that may fit, it gets the same search as without the rule."""
    if _may_fit(in_full) and _nearly_fits(run, in_full) and not run.should_stop():
        debug("everything may fit, so that is tried first")
        patience = run.seconds + tuning.FULL_TRY_SHARE * run.seconds_left
        with run.stage(search.prepare(in_full), patience=patience) as stage:
            search.solve(stage)
        if stage.best_routes is not None:
            return
    if run.stop_reason != "callback":
        search_or_advise(run)


def _may_fit(in_full: FlatProblem) -> bool:
    if in_full.kinds.keeping:  # the proofs know nothing of kept stops
        return bool(np.bincount(in_full.pair_site, minlength=len(in_full.site_rows)).all())
    try:
        refuse_if_infeasible(in_full)
    except InfeasibleError:
        return False
    return True


def _nearly_fits(run: Run, in_full: FlatProblem) -> bool:
    """Whether a short search serves nearly everything, or else first routes through all nearly fit."""
    flat = run.flat
    assert flat.prizes is not None
    iterations = tuning.LOOK_ITERATIONS + tuning.LOOK_ITERATIONS_PER_NODE * flat.size
    if run.iteration_limit is not None:
        iterations = min(iterations, run.iteration_limit)
    deadline = run.seconds + tuning.LOOK_SHARE * run.seconds_left
    limits = {"iteration_limit": iterations, "time_limit": run.time_limit and deadline}
    with run.stage(flat, ends_once_served=True, **limits) as stage:
        search.solve(stage)
    missed = run.best_missed / flat.prizes[~flat.is_must].sum()
    if missed <= tuning.NEARLY_ALL or run.should_stop():
        return True
    # A look at a large problem may end before its routes have grown to the limits.
    used = _use_of_limits(run, run.best()) if run.best_routes else 0
    if missed > tuning.FAR_FROM_ALL and used > tuning.AT_THE_LIMITS:
        return False
    with run.stage(search.prepare(in_full), iteration_limit=0) as stage:
        search.solve(stage)
    return stage.near_miss is None or _use_of_limits(run, stage.near_miss) < tuning.NEAR_THE_LIMITS


def _use_of_limits(run: Run, routes: list[Route]) -> float:
    """Of the limit on length, time, stops or load that the routes use most, on average."""
    uses = [_uses(Drive(run.flat.model, route)) for route in routes]
    return max(map(fmean, zip(*uses, strict=True)), default=0)


def _uses(drive: Drive) -> tuple[float, ...]:
    vehicle = drive.route.vehicle
    amounts = (
        (drive.legs.length, vehicle.max_length),
        (drive.times.duration, vehicle.hours_allowed),
        (vehicle.stops_made + len(drive.route.true_stops), vehicle.max_stops),
        (drive.model.places.loads[drive.route.true_stops].sum(), vehicle.capacity),
    )
    return tuple(used / limit if limit else 0 for used, limit in amounts)
