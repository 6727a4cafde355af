"""For one or two routes: a population bred by edge assembly crossover, after Nagata and Kobayashi."""

import math
from functools import partial

import numpy as np

from mctp._core.support import Strategy
from mctp._solver.search import tuning
from mctp._solver.search.annealing.budget import Budget
from mctp._solver.search.annealing.jobs import Candidate, Job
from mctp._solver.search.annealing.workers import Workers
from mctp._solver.search.strategies.lin_kernighan import Ordering, advance, is_one_tour
from mctp._solver.search.strategies.regions import can_merge
from mctp._support.types import Ints


def can_breed(workers: Workers, budget: Budget, stop_count: int) -> bool:
    """Whether a large enough population would come to agree within the budget."""
    instance = workers.instance
    has_few_routes = 0 < instance.vehicles <= tuning.MOST_BRED_ROUTES
    has_enough_stops = tuning.LEAST_BRED_STOPS * instance.vehicles <= stop_count
    is_loose = instance.vehicles == 1 or instance.balance >= tuning.LEAST_BRED_BALANCE
    if not (has_few_routes and has_enough_stops and is_loose and can_merge(instance)):
        return False
    effort = budget.likely_iterations_left(tuning.ITERATIONS_PER_SECOND * workers.run.threads)
    return effort >= tuning.LEAST_POPULATION * sum(_efforts(workers, stop_count))


def breed(workers: Workers, budget: Budget, stop_count: int) -> None:
    """One population after another. What is too little for a further one is left of the budget."""
    founding, breeding = _efforts(workers, stop_count)
    while can_breed(workers, budget, stop_count) and not workers.run.is_unbeatable:
        part = Budget(workers.run, budget.iteration_limit)
        population = _founders(workers, part, founding / (founding + breeding), stop_count)
        if workers.run.start is not None and workers.best is not None:
            population.append(workers.best)
        _converge(workers, part, population, stop_count)


def _is_bare_order(workers: Workers) -> bool:
    """Lin-Kernighan then makes the founders, and children need no mending."""
    return is_one_tour(workers.instance) and Strategy.LIN_KERNIGHAN in workers.instance.strategies


def _efforts(workers: Workers, stop_count: int) -> tuple[float, float]:
    """The iterations that a member takes to found, and then to breed."""
    if _is_bare_order(workers):
        return tuning.DESCENT_PER_STOP * stop_count, stop_count**2 / tuning.TOUR_BREEDING_DIVISOR
    return tuning.FOUNDER_PER_STOP * stop_count, stop_count**2 / tuning.BREEDING_DIVISOR


def _founders(workers: Workers, budget: Budget, share: float, stop_count: int) -> list[Candidate]:
    nodes = np.arange(workers.instance.size, dtype=np.int32)
    ordering = Ordering(workers.run.flat, nodes) if _is_bare_order(workers) else None
    brief = Job(
        tour=workers.empty_tour(),
        hot=tuning.FOUNDER_HOT,
        cold=tuning.FOUNDER_COLD,
        iterations=int(tuning.FOUNDER_PER_STOP * stop_count),
        longest_string=tuning.BRED_STRING,
    )
    population: list[Candidate] = []
    count = min(workers.run.threads, tuning.LEAST_POPULATION)
    while len(population) < (tuning.LARGEST_POPULATION if budget.spent < share else tuning.LEAST_POPULATION):
        tours = [] if ordering is None else _descents(workers, ordering, count)
        jobs = [Job(tour=tour) for tour in tours] or [brief] * count
        population += [result.best for result in workers.work(jobs)]
    return population


def _descents(workers: Workers, ordering: Ordering, count: int) -> list[Ints]:
    """From random orders. Any construction would give them all the same flaws."""
    size = workers.instance.size
    orders = (workers.rng.permutation(size).astype(np.int32) for _ in range(count))
    chains = [ordering.chain(order, workers.seed()) for order in orders]
    workers.share_out([partial(advance, 1, math.inf, 0.0, chain) for chain in chains])
    workers.run.iterations += int(tuning.DESCENT_PER_STOP * size) * count
    return [ordering.route(chain) for chain in chains]


def _converge(workers: Workers, budget: Budget, population: list[Candidate], stop_count: int) -> None:
    """Each member is crossed with another, and gives way to a better child. Late on, the worst leave."""
    largest, stale = len(population), 0
    crossing = tuning.CROSSING_ITERATIONS + stop_count // tuning.STOPS_PER_CROSSING_ITERATION
    mend = partial(Job, hot=tuning.MENDING_HOT, cold=tuning.MENDING_COLD, longest_string=tuning.BRED_STRING)
    while stale < tuning.MOST_STALE_GENERATIONS and (spent := budget.spent) < 1:
        size = max(round(largest * min((1 - spent) / tuning.SHRINKING_SHARE, 1)), 2)
        ranked = sorted(population, key=lambda member: member.rank)[:size]
        parents = [ranked[index] for index in workers.rng.permutation(len(ranked))]
        workers.run.iterations += min(crossing * len(parents), budget.iterations_left)
        most = 0 if _is_bare_order(workers) else budget.iterations_left // len(parents)
        tours = [parent.tour for parent in parents]
        jobs = [mend(tour=tour, donor=tours[k - 1], iterations=most) for k, tour in enumerate(tours)]
        population = [result.best for result in workers.work(jobs)]
        pairs = zip(parents, population, strict=True)
        has_gained = any(child.feasible and child.cost < parent.cost * (1 - 1e-9) for parent, child in pairs)
        stale = 0 if has_gained else stale + 1
