"""The default search: build first plans, and share the budget among the ways to better them."""

import contextlib

import numpy as np

from mctp._solver.flat import FlatProblem
from mctp._solver.kerbs import with_kerbs
from mctp._solver.numbering import Routes
from mctp._solver.run import Run
from mctp._solver.search import tuning
from mctp._solver.search.breed import breed, can_breed
from mctp._solver.search.budget import Budget, default_iterations
from mctp._solver.search.construct import first_tours, stationed
from mctp._solver.search.cool import cool
from mctp._solver.search.crew import Crew, Stopped
from mctp._solver.search.improve import improve
from mctp._solver.search.jobs import Candidate, Job
from mctp._solver.search.long_routes import has_long_routes, is_one_tour, reorder
from mctp._solver.search.neighbours import nearest_nodes, spatial_order
from mctp._solver.search.tours import joined, typical_leg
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
        contextlib.closing(Crew(run, neighbours, spatial_order(run.flat))) as crew,
        contextlib.suppress(Stopped),
    ):
        first = (_grown_plans if crew.instance.has_prizes else _first_plans)(crew, neighbours)
        stop_count = int(np.count_nonzero(first[0].tour))
        iterations = run.iteration_limit
        if iterations is None and run.time_limit is None:
            iterations = default_iterations(crew.instance, stop_count, run.threads)
            _spend(crew, iterations, first, stop_count)
            # The caller set no limit, so a hard problem gets a second, longer try before it is given up.
            longer = min(tuning.SECOND_TRY_FACTOR * iterations, tuning.MOST_SECOND_TRY_ITERATIONS)
            iterations = longer if run.best_routes is None else 0
        _spend(crew, iterations, first, stop_count)
        if not run.is_unbeatable:
            run.stop_reason = "iterations" if run.seconds_left > 0 else "time_limit"


def _first_plans(crew: Crew, neighbours: Ints) -> list[Candidate]:
    """The caller's start, if there is one, and then the constructions."""
    run = crew.run
    crew.scale = typical_leg(crew.instance, np.arange(crew.instance.size, dtype=np.int32)) or 1.0
    plans = []
    if run.start is not None:
        plans.append(crew.completed(tour_of(run.flat, run.start)))
    rough = plans[0] if plans else crew.completed(crew.empty_tour())
    stops = rough.tour[rough.tour > 0]
    if len(stops):
        plans += [
            crew.completed(stationed(run.flat, tour)) for tour in first_tours(run.flat, neighbours, stops)
        ]
    # The constructions know nothing of windows or of several bases.
    if not plans or (run.start is None and (crew.instance.has_windows or crew.instance.base_count > 1)):
        plans.append(rough)
    crew.scale = typical_leg(crew.instance, min(plans, key=lambda plan: plan.rank).tour) or crew.scale
    return plans


def _grown_plans(crew: Crew, neighbours: Ints) -> list[Candidate]:
    """With prizes: the caller's start, and routes that an anneal has grown until they met the limits."""
    run, nodes = crew.run, np.arange(crew.instance.size, dtype=np.int32)
    near = neighbours[nodes, min(tuning.NEIGHBOUR_A_LEG_AWAY, max(crew.instance.size - 2, 0))]
    crew.scale = typical_leg(crew.instance, np.column_stack([nodes, near, 0 * nodes]).ravel()) or 1.0
    plans = [crew.completed(crew.empty_tour() if run.start is None else tour_of(run.flat, run.start))]
    iterations = tuning.GROWTH_ITERATIONS + tuning.GROWTH_ITERATIONS_PER_NODE * min(
        run.flat.size, tuning.MANY_NODES
    )
    if run.iteration_limit is not None:
        iterations = min(iterations, int(tuning.GROWTH_SHARE * run.iteration_limit))
    seconds = tuning.GROWTH_SHARE * run.seconds_left
    growth = Job(
        tour=plans[0].tour,
        hot=tuning.GROWTH_HEAT,
        cold=tuning.GROWTH_HEAT,
        iterations=iterations,
        seconds=seconds,
    )
    grown = crew.work([growth])[0].best
    crew.scale = typical_leg(crew.instance, grown.tour) or crew.scale
    return [grown] if run.start is None else [plans[0], grown]


def tour_of(flat: FlatProblem, start: Routes) -> Ints:
    """If there are too many routes, the smallest are dissolved."""
    places = flat.model.places
    number = {places.ids[row]: base for base, row in enumerate(places.bases)}
    bases = [number.get(base) for base in start.bases or ()]
    routes = flat.node_routes(start.stops)
    order = sorted(
        (index for index, route in enumerate(routes) if route), key=lambda index: -len(routes[index])
    )
    if len(bases) != len(routes) or None in bases:
        return stationed(flat, joined(routes[index] for index in order))
    return joined((routes[index] for index in order), (bases[index] or 0 for index in order))


def _spend(crew: Crew, iterations: int | None, first: list[Candidate], stop_count: int) -> None:
    whole = Budget(crew.run, iterations)
    best = min(first, key=lambda plan: plan.rank)
    if best.feasible and can_breed(crew, whole, stop_count):
        breed(crew, whole, stop_count)
        best, iterations = crew.best or best, whole.iteration_limit
        first, whole = [best], Budget(crew.run, iterations)
    if has_long_routes(crew.instance, best.tour):
        if not (is_one_tour(crew.instance) and best.feasible):
            improve(crew, Budget(crew.run, iterations, 1 - tuning.REORDER_SHARE), first, stop_count)
        if crew.best is not None and whole.spent < 1 and has_long_routes(crew.instance, crew.best.tour):
            reorder(crew, whole, crew.best.tour)
        elif whole.spent < 1:
            improve(crew, whole, [crew.best] if crew.best else first, stop_count)
        return
    if not (crew.instance.longest or crew.instance.has_prizes):
        improve(crew, whole, first, stop_count)
        return
    improve(crew, Budget(crew.run, iterations, 1 - tuning.POLISH_SHARE), first, stop_count)
    if crew.best is not None and whole.spent < 1 and not crew.run.is_unbeatable:
        # The priority and the longest route are settled; now the total is made as small as they allow.
        polish = Job(
            tour=crew.best.tour,
            hot=tuning.POLISH_HOT,
            cold=tuning.POLISH_COLD,
            held_longest=crew.best.cost if crew.instance.longest else None,
            pressure=tuning.POLISH_PRESSURE,
            is_polish=True,
        )
        cool(crew, whole, polish, rounds=1)
