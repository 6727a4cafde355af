"""For a tight budget: one long anneal, which threads share by taking a group of routes each."""

from dataclasses import replace

import numpy as np

from mctp._solver.search import tuning
from mctp._solver.search.budget import Budget
from mctp._solver.search.crew import Crew, Job, Outcome
from mctp._solver.search.tours import closed_routes
from mctp._support.types import Ints


def cool(crew: Crew, budget: Budget, whole: Job, rounds: int) -> None:
    """Anneal `whole` with all that is left of the budget; with several threads, in `rounds` rounds."""
    if crew.run.threads > 1:
        temperatures = np.geomspace(whole.hot, whole.cold, rounds + 1).tolist()
        for done in range(rounds):
            share = tuning.SHARED_PART / (rounds - tuning.SHARED_PART * done)
            stage = replace(whole, hot=temperatures[done], cold=temperatures[done + 1])
            whole = _shared_round(crew, budget, stage, share)
        whole = replace(whole, hot=whole.cold)
    crew.work([replace(whole, iterations=budget.iterations_left, seconds=budget.seconds_left)])


def _shared_round(crew: Crew, budget: Budget, stage: Job, share: float) -> Job:
    routes = [route for route in closed_routes(stage.tour) if len(route) > 1 or crew.instance.vehicles]
    group_count = min(crew.run.threads, len(routes) // tuning.LEAST_ROUTES_PER_THREAD)
    if group_count < 2:  # too few routes to divide: all threads try, and the luckiest goes on
        iterations, seconds = budget.part(share, crew.run.threads)
        outcomes = crew.work([replace(stage, iterations=iterations, seconds=seconds)] * crew.run.threads)
        luckiest = min(outcomes, key=lambda outcome: outcome.last.cost)
        return replace(stage, tour=luckiest.last.tour, stop_weight=luckiest.stop_weight)

    iterations, seconds = budget.part(share, group_count)
    stage = replace(stage, tour=np.concatenate(routes), iterations=iterations, seconds=seconds)
    groups = np.array_split(_side_by_side(crew, [route[:-1] for route in routes]), group_count)
    frozen = [np.setdiff1d(np.arange(len(routes)), group).astype(np.int32) for group in groups]
    outcomes = crew.work([replace(stage, frozen_routes=others) for others in frozen])
    # Where two groups both took a stop or both left a site, the next job's load puts it right.
    merged = [
        route for outcome, others in zip(outcomes, frozen, strict=True) for route in _own(outcome, others)
    ]
    return replace(
        stage, tour=np.concatenate(merged), stop_weight=max(outcome.stop_weight for outcome in outcomes)
    )


def _own(outcome: Outcome, frozen: Ints) -> list[Ints]:
    others = set(frozen.tolist())
    return [route for index, route in enumerate(closed_routes(outcome.last.tour)) if index not in others]


def _side_by_side(crew: Crew, routes: list[Ints]) -> Ints:
    """The route numbers in order along a random direction, found from distances alone."""
    stops = np.concatenate(routes)
    poles = [np.full_like(stops, pole) for pole in crew.rng.choice(stops, 2)]
    position = crew.instance.distances(poles[0], stops) - crew.instance.distances(poles[1], stops)
    sizes = [len(route) for route in routes]
    totals = np.bincount(np.repeat(np.arange(len(routes)), sizes), position, len(routes))
    return np.argsort(totals / np.maximum(sizes, 1), kind="stable").astype(np.int32)
