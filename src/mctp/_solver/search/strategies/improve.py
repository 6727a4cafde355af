"""From first plans to a good one: race them, then evolve a pool or cool the winner."""

import math
from dataclasses import replace
from functools import partial

from mctp._core.instance import Instance
from mctp._core.support import Strategy
from mctp._solver.search import tuning
from mctp._solver.search.annealing.budget import Budget
from mctp._solver.search.annealing.jobs import Candidate, Job, best_of, mean_multipliers
from mctp._solver.search.annealing.workers import Workers
from mctp._solver.search.neighbours import spacings
from mctp._solver.search.strategies.cool import cool
from mctp._solver.search.strategies.evolve import evolve, job_length
from mctp._solver.search.tours import closed_routes, typical_leg


def improve(workers: Workers, budget: Budget, first: list[Candidate], stop_count: int) -> None:
    if budget.spent >= 1 or workers.run.is_unbeatable:
        return
    is_choosy = workers.instance.has_prizes and workers.instance.has_windows
    length = job_length(stop_count + is_choosy * workers.instance.size // tuning.NODES_PER_JOB_STOP)
    with workers.run.trying("racing the first plans"):
        raced = _race(workers, budget, _entrants(workers, budget, first, stop_count), stop_count)
    effort = budget.likely_iterations_left(workers.iterations_per_second * workers.run.threads)
    winner = best_of(raced)
    leg = typical_leg(workers.instance, winner.tour)
    if winner.feasible and 0 < leg < workers.scale / tuning.RESCALING_RATIO:  # the first plans were far off
        workers.scale = leg
    least_jobs = tuning.LEAST_JOBS_TO_EVOLVE if winner.feasible else tuning.LEAST_JOBS_WITHOUT_A_PLAN
    if winner.feasible and workers.instance.has_loads:
        least_jobs = tuning.LEAST_JOBS_WITH_LOADS
    job_count, is_start = effort / length, workers.run.start is not None and winner is raced[0]
    if not is_start and _suits_cooled_pool(workers.instance, winner, stop_count, job_count):
        with workers.run.trying("cooling a pool"):
            pool = _cooled_pool(workers, budget, winner, stop_count, effort)
        with workers.run.trying("evolving a pool"):
            evolve(workers, budget, [*pool, winner], length, len(pool), tuning.COOLED_POOL_SHARE)
    elif job_count >= least_jobs:
        with workers.run.trying("evolving a pool"):
            largest = min(job_count * tuning.FILLING_SHARE, tuning.LARGEST_POOL)
            evolve(workers, budget, raced, length, largest, tuning.FILLING_SHARE)
    else:
        rounds = int(min(max(effort / max(stop_count, 1) / tuning.EFFORT_PER_ROUND, 1), tuning.MOST_ROUNDS))
        with workers.run.trying("cooling"):
            cool(workers, budget, _cooling(workers, winner, stop_count, effort, is_start=is_start), rounds)


def _cooled_pool(
    workers: Workers, budget: Budget, plan: Candidate, stop_count: int, effort: float
) -> list[Candidate]:
    count = max(round(tuning.COOLED_PER_ROOT_JOB * math.sqrt(effort / job_length(stop_count))), 3)
    count += -count % workers.run.threads
    iterations, seconds = budget.part(tuning.COOLED_POOL_SHARE, count)
    job = _cooling(workers, plan, stop_count, effort * tuning.COOLED_POOL_SHARE / count)
    results = workers.work([replace(job, iterations=iterations, seconds=seconds)] * count)
    workers.multipliers = mean_multipliers(results)
    return [result.best for result in results]


def _cooling(
    workers: Workers, plan: Candidate, stop_count: int, effort: float, *, is_start: bool = False
) -> Job:
    """One long anneal, as hot as that many iterations can cool from."""
    instance, per_stop = workers.instance, effort / max(stop_count, 1)
    hot = min(max(tuning.HOT_PER_ROOT_EFFORT * math.sqrt(per_stop), tuning.LEAST_HOT), tuning.MOST_HOT)
    job = Job(
        tour=plan.tour,
        hot=min(hot, tuning.START_HOT) if is_start else hot,
        cold=tuning.LOADED_COLD if instance.has_loads else tuning.COLD,
        firm=instance.vehicles == 0 and instance.balance >= instance.max_stops,
        pressure=plan.pressure,
        longest_string=tuning.COOLING_STRING,
    )
    workers.spacings = spacings(instance, workers.neighbours, plan.tour)
    if _suits_multipliers(instance, plan, stop_count):
        return replace(job, hot=job.hot * tuning.MULTIPLIER_HEAT, firm=False, multiplier_span=(0.0, 1.0))
    return job


def _suits_cooled_pool(instance: Instance, plan: Candidate, stop_count: int, job_count: float) -> bool:
    """Brief anneals leave the multipliers no time to settle. With windows, their variety is worth more."""
    fewest, most = tuning.COOLED_POOL_JOBS
    is_large = stop_count >= tuning.LEAST_COOLED_POOL_STOPS
    is_worthwhile = fewest <= job_count < most and is_large and not instance.has_windows
    return is_worthwhile and _suits_multipliers(instance, plan, stop_count)


def _suits_multipliers(instance: Instance, plan: Candidate, stop_count: int) -> bool:
    """Only where the stop counts are limited."""
    is_limited = instance.vehicles != 1 and min(instance.balance, instance.max_stops) < instance.size
    is_large = stop_count >= tuning.LEAST_STOPS_FOR_MULTIPLIERS
    return plan.feasible and is_limited and is_large and Strategy.MULTIPLIERS in instance.strategies


def _entrants(workers: Workers, budget: Budget, first: list[Candidate], stop_count: int) -> list[Candidate]:
    """Routes in zones, which come last, begin rough and end best. Too brief a race would not show it."""
    effort = tuning.RACE_SHARE * budget.likely_iterations_left(tuning.ITERATIONS_PER_SECOND)
    suits_zones = stop_count > tuning.FULL_PULL_STOPS * len(closed_routes(first[-1].tour))
    is_built = workers.run.start is None and Strategy.CONSTRUCTION in workers.instance.strategies
    if is_built and suits_zones and first[-1].feasible and effort < tuning.LEAST_RACE_PER_STOP * stop_count:
        return first[-1:]
    return first


def _race(workers: Workers, budget: Budget, first: list[Candidate], stop_count: int) -> list[Candidate]:
    """Cool each plan briefly: that tells their worth far better than their first cost does."""
    iterations, seconds = budget.part(tuning.RACE_SHARE * len(first), len(first))
    enough = tuning.RACE_ITERATIONS_PER_STOP * stop_count + tuning.RACE_ITERATIONS
    iterations = min(iterations, enough, job_length(stop_count))
    brief = partial(Job, hot=tuning.RACE_HOT, cold=tuning.RACE_COLD, iterations=iterations, seconds=seconds)
    jobs = [brief(tour=plan.tour, firm=plan.feasible, pressure=plan.pressure) for plan in first]
    return [result.best for result in workers.work(jobs)]
