"""The default search: build first plans, and share the budget among the ways to better them."""

import contextlib
from functools import partial

import numpy as np

from mctp._core.support import Strategy
from mctp._model.plan.sketch import Sketch
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.kerbs import with_kerbs
from mctp._solver.run import Run
from mctp._solver.search import tuning
from mctp._solver.search.breed import breed, can_breed
from mctp._solver.search.budget import Budget, default_iterations
from mctp._solver.search.construct import first_tours, nearest_vehicles, stationed
from mctp._solver.search.cool import cool
from mctp._solver.search.improve import improve
from mctp._solver.search.jobs import Candidate, Job
from mctp._solver.search.lin_kernighan import is_one_tour, reorder, suits_lin_kernighan
from mctp._solver.search.neighbours import nearest_nodes, spatial_order
from mctp._solver.search.timed_start import timed_nodes
from mctp._solver.search.tours import joined, typical_leg
from mctp._solver.search.untimed import has_time_to_spare, search_untimed
from mctp._solver.search.workers import Stopped, Workers
from mctp._support.types import Ints


def prepare(flat: FlatProblem) -> FlatProblem:
    """A smaller form of the problem, numbered so that near nodes share cache lines."""
    flat = with_kerbs(flat.without_implied_sites())
    return flat.renumbered(spatial_order(flat)) if flat.size >= tuning.LEAST_NODES_TO_RENUMBER else flat


def solve(run: Run) -> None:
    neighbours = nearest_nodes(run.flat, run.should_stop)
    if neighbours is None:
        return
    with (
        contextlib.closing(Workers(run, neighbours, spatial_order(run.flat))) as workers,
        contextlib.suppress(Stopped),
    ):
        with run.trying("first plans"):
            first = (_grown_plans if workers.instance.has_prizes else _first_plans)(workers, neighbours)
        may_ignore_clock = has_time_to_spare(workers, min(first, key=lambda plan: plan.rank))
        if not (may_ignore_clock and search_untimed(workers, first, _search)):
            _search(workers, first)
        if not run.is_unbeatable:
            run.stop_reason = "iterations" if run.seconds_left > 0 else "time_limit"


def _search(workers: Workers, first: list[Candidate]) -> None:
    run, iterations = workers.run, workers.run.iteration_limit
    counted = min(first, key=lambda plan: plan.rank) if workers.instance.has_prizes else first[0]
    stop_count = int(np.count_nonzero(counted.tour))
    if iterations is None and run.time_limit is None:
        iterations = default_iterations(workers.instance, stop_count, run.threads)
        _spend(workers, iterations, first, stop_count)
        # The caller set no limit, so a hard problem gets a second, longer try before it is given up.
        longer = min(tuning.SECOND_TRY_FACTOR * iterations, tuning.MOST_SECOND_TRY_ITERATIONS)
        iterations = longer if run.best_routes is None else 0
    _spend(workers, iterations, first, stop_count)


def _first_plans(workers: Workers, neighbours: Ints) -> list[Candidate]:
    """The caller's start, if there is one, and then the constructions."""
    run = workers.run
    workers.scale = typical_leg(workers.instance, np.arange(workers.instance.size, dtype=np.int32)) or 1.0
    plans = []
    if run.start is not None:
        plans.append(workers.completed(tour_of(run.flat, run.start)))
    rough = plans[0] if plans else workers.completed(workers.empty_tour())
    stops = rough.tour[rough.tour > 0]
    if len(stops):
        plans += [
            workers.completed(stationed(run.flat, tour)) for tour in first_tours(run.flat, neighbours, stops)
        ]
    if not plans or (run.start is None and Strategy.CONSTRUCTION not in workers.instance.strategies):
        plans.append(rough)
    workers.scale = (
        typical_leg(workers.instance, min(plans, key=lambda plan: plan.rank).tour) or workers.scale
    )
    return plans


def _grown_plans(workers: Workers, neighbours: Ints) -> list[Candidate]:
    """With prizes: the caller's start, and routes that an anneal has grown until they met the limits."""
    run, nodes = workers.run, np.arange(workers.instance.size, dtype=np.int32)
    near = neighbours[nodes, min(tuning.NEIGHBOUR_A_LEG_AWAY, max(workers.instance.size - 2, 0))]
    workers.scale = typical_leg(workers.instance, np.column_stack([nodes, near, 0 * nodes]).ravel()) or 1.0
    plans = [workers.completed(workers.empty_tour() if run.start is None else tour_of(run.flat, run.start))]
    iterations = tuning.GROWTH_ITERATIONS + tuning.GROWTH_ITERATIONS_PER_NODE * min(
        run.flat.size, tuning.MANY_NODES
    )
    is_simple = workers.instance.vehicles == 1 and not workers.instance.has_windows
    pressures = tuning.GROWTH_PRESSURES[: 1 if is_simple else None]
    share = tuning.GROWTH_SHARE / len(pressures)
    if run.iteration_limit is not None:
        iterations = min(iterations, int(share * run.iteration_limit))
    growth = partial(
        Job,
        tour=plans[0].tour,
        hot=tuning.GROWTH_HEAT,
        cold=tuning.GROWTH_HEAT,
        iterations=iterations,
        seconds=share * run.seconds_left,
    )
    grown = [outcome.best for outcome in workers.work([growth(pressure=p) for p in pressures])]
    workers.scale = (
        typical_leg(workers.instance, min(grown, key=lambda plan: plan.rank).tour) or workers.scale
    )
    return grown if run.start is None else [plans[0], *grown]


def tour_of(flat: FlatProblem, start: Sketch) -> Ints:
    """If there are too many routes, the smallest are dissolved."""
    vehicles = start.vehicles_in(flat.model)
    nodes = flat.usable_nodes(start.stops_in(flat.model)) if flat.cells is None else timed_nodes(flat, start)
    order = sorted((k for k, route in enumerate(nodes) if route), key=lambda k: -len(nodes[k]))
    routes = [nodes[k] for k in order]
    if flat.model.fleet.is_named and any(vehicles):  # the stops of a car that has left the fleet are free
        order = [k for k in order if vehicles[k]]
        routes = [nodes[k] for k in order]
    if not all(vehicles[k] for k in order):
        kinds = nearest_vehicles(flat, routes)
    else:
        kinds = [flat.model.fleet.kind_of[vehicle] for k in order if (vehicle := vehicles[k])]
    return joined(routes if flat.cells else flat.best_nodes(routes, kinds), kinds)


def _spend(workers: Workers, iterations: int | None, first: list[Candidate], stop_count: int) -> None:
    whole = Budget(workers.run, iterations)
    best = min(first, key=lambda plan: plan.rank)
    if best.feasible and can_breed(workers, whole, stop_count):
        with workers.run.trying("edge assembly"):
            breed(workers, whole, stop_count)
        best, iterations = workers.best or best, whole.iteration_limit
        first, whole = [best], Budget(workers.run, iterations)
    if suits_lin_kernighan(workers.instance, best.tour):
        if not (is_one_tour(workers.instance) and best.feasible):
            improve(workers, Budget(workers.run, iterations, 1 - tuning.REORDER_SHARE), first, stop_count)
        if (
            workers.best is not None
            and whole.spent < 1
            and suits_lin_kernighan(workers.instance, workers.best.tour)
        ):
            with workers.run.trying("Lin-Kernighan"):
                reorder(workers, whole, workers.best.tour)
        elif whole.spent < 1:
            improve(workers, whole, [workers.best] if workers.best else first, stop_count)
        return
    if not (workers.instance.longest or workers.instance.has_prizes):
        improve(workers, whole, first, stop_count)
        return
    improve(workers, Budget(workers.run, iterations, 1 - tuning.POLISH_SHARE), first, stop_count)
    if workers.best is not None and whole.spent < 1 and not workers.run.is_unbeatable:
        # The priority and the longest route are settled; now the total is made as small as they allow.
        polish = Job(
            tour=workers.best.tour,
            hot=tuning.POLISH_HOT,
            cold=tuning.POLISH_COLD,
            held_longest=workers.best.cost if workers.instance.longest else None,
            pressure=tuning.MOST_PRESSURE,
            is_polish=True,
        )
        with workers.run.trying("polishing"):
            cool(workers, whole, polish, rounds=1)
