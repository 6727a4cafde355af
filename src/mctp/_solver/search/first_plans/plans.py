"""The first plans, from which the workers also learn how long a typical leg is."""

from functools import partial

import numpy as np

from mctp._core.support import Strategy
from mctp._solver.search import tuning
from mctp._solver.search.annealing.jobs import Candidate, Job, best_of
from mctp._solver.search.annealing.workers import Workers
from mctp._solver.search.first_plans.construct import first_tours, with_nearest_vehicles
from mctp._solver.search.first_plans.start import tour_of
from mctp._solver.search.tours import typical_leg


def first_plans(workers: Workers) -> list[Candidate]:
    """The caller's start, if there is one, and then the constructions."""
    if workers.instance.has_prizes:
        return _grown_plans(workers)
    run = workers.run
    workers.scale = typical_leg(workers.instance, np.arange(workers.instance.size, dtype=np.int32)) or 1.0
    plans = []
    if run.start is not None:
        plans.append(workers.completed(tour_of(run.flat, run.start)))
    rough = plans[0] if plans else workers.completed(workers.empty_tour())
    stops = rough.tour[rough.tour > 0]
    if len(stops):
        tours = first_tours(run.flat, workers.neighbours, stops)
        plans += [workers.completed(with_nearest_vehicles(run.flat, tour)) for tour in tours]
    if not plans or (run.start is None and Strategy.CONSTRUCTION not in workers.instance.strategies):
        plans.append(rough)
    workers.scale = typical_leg(workers.instance, best_of(plans).tour) or workers.scale
    return plans


def _grown_plans(workers: Workers) -> list[Candidate]:
    """With prizes: the caller's start, and routes that an anneal has grown until they met the limits."""
    run, nodes = workers.run, np.arange(workers.instance.size, dtype=np.int32)
    near = workers.neighbours[nodes, min(tuning.NEIGHBOUR_A_LEG_AWAY, max(workers.instance.size - 2, 0))]
    workers.scale = typical_leg(workers.instance, np.column_stack([nodes, near, 0 * nodes]).ravel()) or 1.0
    plans = [workers.completed(workers.empty_tour() if run.start is None else tour_of(run.flat, run.start))]
    size = min(run.flat.size, tuning.MANY_NODES)
    iterations = tuning.GROWTH_ITERATIONS + tuning.GROWTH_ITERATIONS_PER_NODE * size
    is_simple = workers.instance.vehicles == 1 and not workers.instance.has_windows
    pressures = tuning.GROWTH_PRESSURES[: 1 if is_simple else None]
    share = tuning.GROWTH_SHARE / len(pressures)
    if run.iteration_limit is not None:
        iterations = min(iterations, int(share * run.iteration_limit))
    heat, seconds = tuning.GROWTH_HEAT, share * run.seconds_left
    growth = partial(Job, tour=plans[0].tour, hot=heat, cold=heat, iterations=iterations, seconds=seconds)
    grown = [result.best for result in workers.work([growth(pressure=p) for p in pressures])]
    workers.scale = typical_leg(workers.instance, best_of(grown).tour) or workers.scale
    return grown if run.start is None else [plans[0], *grown]
