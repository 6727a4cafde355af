"""From first plans to a good one: race them, then evolve a pool or cool the winner."""

import math
from dataclasses import replace
from functools import partial

from mctp._core.instance import Instance
from mctp._solver.search import tuning
from mctp._solver.search.budget import Budget
from mctp._solver.search.cool import cool
from mctp._solver.search.crew import Crew
from mctp._solver.search.evolve import evolve, job_length
from mctp._solver.search.jobs import Candidate, Job
from mctp._solver.search.neighbours import spacings
from mctp._solver.search.tours import closed_routes, typical_leg


def improve(crew: Crew, budget: Budget, first: list[Candidate], stop_count: int) -> None:
    if budget.spent >= 1 or crew.run.is_unbeatable:
        return
    length = job_length(stop_count)
    raced = _race(crew, budget, _entrants(crew, budget, first, stop_count), stop_count)
    effort = budget.likely_iterations_left(crew.iterations_per_second * crew.run.threads)
    winner = min(raced, key=lambda plan: plan.rank)
    leg = typical_leg(crew.instance, winner.tour)
    if winner.feasible and 0 < leg < crew.scale / tuning.RESCALING_RATIO:  # the first plans were far off
        crew.scale = leg
    least_jobs = tuning.LEAST_JOBS_TO_EVOLVE if winner.feasible else tuning.LEAST_JOBS_WITHOUT_A_PLAN
    if effort >= length * least_jobs:
        evolve(crew, budget, raced, length, effort / length)
        return
    per_stop = effort / max(stop_count, 1)
    hot = min(max(tuning.HOT_PER_ROOT_EFFORT * math.sqrt(per_stop), tuning.LEAST_HOT), tuning.MOST_HOT)
    if crew.run.start is not None and winner is raced[0]:
        hot = min(hot, tuning.START_HOT)
    firm = crew.instance.vehicles == 0 and crew.instance.balance >= crew.instance.max_stops
    whole = Job(tour=winner.tour, hot=hot, cold=tuning.COLD, firm=firm, longest_string=tuning.COOLING_STRING)
    if winner.feasible and stop_count >= tuning.LEAST_RENTED_STOPS and _suits_rents(crew.instance):
        whole = replace(whole, firm=False, rented=(0.0, 1.0))
    crew.spacings = spacings(crew.instance, crew.neighbours, winner.tour)
    cool(crew, budget, whole, rounds=int(min(max(per_stop / tuning.EFFORT_PER_ROUND, 1), tuning.MOST_ROUNDS)))


def _suits_rents(instance: Instance) -> bool:
    """The stop counts are limited, a stop costs a few legs at most, and routes may swap their numbers."""
    is_limited = instance.vehicles != 1 and min(instance.balance, instance.max_stops) < instance.size
    is_smooth = instance.missing_arc_price == math.inf and not (instance.longest or instance.has_prizes)
    return is_limited and is_smooth and instance.base_count == 1


def _entrants(crew: Crew, budget: Budget, first: list[Candidate], stop_count: int) -> list[Candidate]:
    """Long routes in zones, which come last, begin rough and end best. Too brief a race would not show it."""
    effort = tuning.RACE_SHARE * budget.likely_iterations_left(tuning.ITERATIONS_PER_SECOND)
    has_long_routes = stop_count > tuning.FULL_PULL_STOPS * len(closed_routes(first[-1].tour))
    is_built = crew.run.start is None and crew.instance.base_count == 1 and not crew.instance.has_windows
    if (
        is_built
        and has_long_routes
        and first[-1].feasible
        and effort < tuning.LEAST_RACE_PER_STOP * stop_count
    ):
        return first[-1:]
    return first


def _race(crew: Crew, budget: Budget, first: list[Candidate], stop_count: int) -> list[Candidate]:
    """Cool each plan briefly: that tells their worth far better than their first cost does."""
    iterations, seconds = budget.part(tuning.RACE_SHARE * len(first), len(first))
    enough = tuning.RACE_ITERATIONS_PER_STOP * stop_count + tuning.RACE_ITERATIONS
    iterations = min(iterations, enough, job_length(stop_count))
    brief = partial(Job, hot=tuning.RACE_HOT, cold=tuning.RACE_COLD, iterations=iterations, seconds=seconds)
    jobs = [brief(tour=plan.tour, firm=plan.feasible) for plan in first]
    return [outcome.best for outcome in crew.work(jobs)]
