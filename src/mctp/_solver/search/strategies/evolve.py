"""For a generous budget: a pool of plans, each from a short anneal, that are crossed and annealed again."""

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise
from statistics import fmean

import numpy as np

from mctp._solver.search import tuning
from mctp._solver.search.annealing.budget import UNLIMITED, Budget
from mctp._solver.search.annealing.jobs import Candidate, Job
from mctp._solver.search.annealing.workers import Workers
from mctp._solver.search.strategies.fleet_sizes import FleetSizes
from mctp._solver.search.strategies.patches import changed_patch, has_patches, random_patch
from mctp._solver.search.tours import nonempty_routes
from mctp._support.types import Ints


def job_length(stop_count: int) -> int:
    """The iterations in which an anneal gets to a good plan, if not to the best."""
    growth = stop_count * (tuning.JOB_EXTRA_STOPS + stop_count) // tuning.JOB_DIVISOR
    return tuning.JOB_LEAST_ITERATIONS + growth


def evolve(
    workers: Workers, budget: Budget, first: list[Candidate], length: int, largest: float, filling: float
) -> None:
    """Fill the pool until `filling` of the budget is spent, then shrink it to its best member."""
    pool, stop_weight, sizes = list(first), tuning.SOFT, FleetSizes(workers)
    while (spent := budget.spent) < 1 and not workers.run.is_unbeatable:
        size = max(1, round(largest * min(1, (1 - spent) / (1 - filling)) ** tuning.SHRINKING_POWER))
        pool = _distinct(pool)[:size]
        count = min(workers.run.threads, budget.iterations_left)
        parents = [_parent(workers, pool) if len(pool) + k >= size else None for k in range(count)]
        may_cross = len(pool) > 1 and None not in parents and workers.instance.vehicles != 1
        crosses = may_cross and workers.rng.random() < tuning.CROSSING_CHANCE
        cold = tuning.JOB_COLD * (1 - tuning.JOB_COLD_FALL * spent)
        usual = Job(tour=first[0].tour, iterations=length, cold=cold, stop_weight=stop_weight)
        newcomer = partial(_newcomer, workers, first, usual)
        jobs = [newcomer() if k is None else _child(workers, pool, k, crosses, usual) for k in parents]
        if workers.instance.has_prizes:
            jobs = [replace(job, pressure=_pressure(workers, pool, parents[k])) for k, job in enumerate(jobs)]
        if pool and sizes.matter:
            jobs = [sizes.capped(job, pool[0], is_child=parents[k] is not None) for k, job in enumerate(jobs)]
            if fewer := sizes.with_fewer(newcomer(), pool[0]):
                jobs[0], parents[0] = fewer, None
        results = workers.work(_fitted(workers, budget, jobs))
        for job, parent, result in zip(jobs, parents, results, strict=True):
            sizes.note(job, result.best)
            # An anneal may be too short to raise its weights far enough, so the next one starts higher.
            factor = tuning.WEIGHT_FALL if result.best.feasible else tuning.WEIGHT_RISE
            stop_weight = min(max(stop_weight * factor, tuning.SOFT), tuning.FIRM)
            if parent is None:
                pool.append(result.best)
            elif result.best.rank < pool[parent].rank:
                pool[parent] = result.best


def _fitted(workers: Workers, budget: Budget, jobs: list[Job]) -> list[Job]:
    if len(jobs) > 1 and budget.iterations_left == UNLIMITED:
        # Jobs of equal time leave no thread waiting for another.
        seconds = fmean(job.iterations for job in jobs) / workers.iterations_per_second
        return [replace(job, iterations=UNLIMITED, seconds=seconds) for job in jobs]
    most = budget.iterations_left // len(jobs)
    return [replace(job, iterations=min(job.iterations, most), seconds=budget.seconds_left) for job in jobs]


def _distinct(pool: list[Candidate]) -> list[Candidate]:
    """The feasible members, best first, and one for each cost."""
    ranked = sorted((member for member in pool if member.feasible), key=lambda member: member.rank)
    return ranked[:1] + [
        member
        for better, member in pairwise(ranked)
        if member.missed != better.missed or not math.isclose(member.total, better.total)
    ]


def _parent(workers: Workers, pool: list[Candidate]) -> int | None:
    return int(len(pool) * min(workers.rng.random(), workers.rng.random())) if pool else None


def _newcomer(workers: Workers, first: list[Candidate], usual: Job) -> Job:
    from_nothing = workers.rng.random() < tuning.FROM_NOTHING_CHANCE
    tour = workers.empty_tour() if from_nothing else first[workers.rng.integers(len(first))].tour
    return _varied(workers, replace(usual, tour=tour, hot=tuning.NEW_MEMBER_HOT), None)


def _child(workers: Workers, pool: list[Candidate], parent: int, crosses: bool, usual: Job) -> Job:
    rng, own = workers.rng, pool[parent].tour
    is_patched = has_patches(workers.instance, own)
    if crosses:
        tour = crossed(pool[(parent + rng.integers(1, len(pool))) % len(pool)].tour, own, rng)
        patch = changed_patch(own, tour) if is_patched else None
        hot, per_stop = tuning.CROSSING_HOT, tuning.PATCH_MENDING_PER_STOP
        iterations = _crossing_length(usual.iterations, rng)
    else:
        tour, patch = own, random_patch(workers.instance, own, rng) if is_patched else None
        hot = tuning.REHEAT * tuning.REHEAT_RANGE ** rng.uniform(-1, 1)
        iterations, per_stop = usual.iterations, tuning.PATCH_REHEAT_PER_STOP
    job = _varied(workers, replace(usual, tour=tour, hot=hot, iterations=iterations), pool[parent])
    if workers.multipliers is not None:
        job = replace(
            job,
            hot=job.hot * (1 if crosses else tuning.INHERITED_HEAT),
            firm=False,
            band_shift=0,
            multipliers=workers.multipliers,
            multiplier_span=(tuning.INHERITED_PROGRESS, 1.0),
        )
    if patch is None:
        return job
    iterations = max(per_stop * len(patch), tuning.LEAST_CROSSING_ITERATIONS)
    return replace(job, spots=patch, iterations=iterations, band_shift=0)


def _crossing_length(length: int, rng: np.random.Generator) -> int:
    """A child needs only mending, so many can be tried in the time of one anneal."""
    share = tuning.CROSSING_SHARE * tuning.CROSSING_SHARE_RANGE ** rng.uniform(-1, 1)
    return min(max(int(share * length), tuning.LEAST_CROSSING_ITERATIONS), length)


def _varied(workers: Workers, job: Job, parent: Candidate | None) -> Job:
    """With the rules pressed in one of several ways, as none suits every problem."""
    rng, instance = workers.rng, workers.instance
    heat = tuning.CHOICE_HEAT if instance.has_prizes or instance.has_window_choice else 1
    if instance.has_windows and not instance.has_window_choice:
        heat = tuning.WINDOW_HEAT
    firm = instance.vehicles == 0 and rng.random() < tuning.FIRM_CHANCE
    job = replace(job, hot=job.hot * heat, firm=firm, band_shift=_band_shift(rng))
    if not instance.longest:
        return job
    stiffness = tuning.STIFFNESS_RANGE ** rng.uniform(-1, 1)
    if parent is not None and rng.random() < tuning.HOLD_CHANCE:
        level = parent.cost - workers.scale * tuning.HOLD_BELOW * rng.random() * int(rng.integers(2))
        return replace(job, held_longest=level, stiffness=stiffness)
    return replace(job, stiffness=stiffness)


def _pressure(workers: Workers, pool: list[Candidate], parent: int | None) -> float:
    """Mostly near that which made a good plan. Too little lets a rich route starve the others."""
    rng, model = workers.rng, _parent(workers, pool) if parent is None else parent
    if model is None or rng.random() < tuning.ANY_PRESSURE_CHANCE:
        return float(tuning.PRESSURE * (tuning.MOST_PRESSURE / tuning.PRESSURE) ** rng.random())
    pressure = pool[model].pressure * tuning.PRESSURE_RANGE ** rng.uniform(-1, 1)
    return float(np.clip(pressure, tuning.PRESSURE, tuning.MOST_PRESSURE))


def _band_shift(rng: np.random.Generator) -> int:
    """The best plan may have longer routes throughout, which an anneal seldom gets to by itself."""
    if rng.random() < tuning.UNSHIFTED_CHANCE:
        return 0
    return -1 if rng.random() < tuning.LOWER_BAND_CHANCE else int(rng.geometric(tuning.BAND_RISE_END_CHANCE))


def crossed(donor: Ints, receiver: Ints, rng: np.random.Generator) -> Ints:
    """The receiver, with some neighbouring routes of the donor in the place of those most like them.

    The donor's routes come first, so that they keep a stop that is listed twice.
    """
    given, own = nonempty_routes(donor), nonempty_routes(receiver)
    if min(len(given), len(own)) < 2:
        return receiver
    own_route = np.full(max(donor.max(), receiver.max()) + 1, len(own))
    for index, route in enumerate(own):
        own_route[route[:-1]] = index
    shared = np.array([np.bincount(own_route[route[:-1]], minlength=len(own) + 1)[:-1] for route in given])
    count = rng.integers(1, min(len(given), len(own), 2 * tuning.MOST_CROSSED_ROUTES) // 2 + 1)
    chosen = [int(rng.integers(len(given)))]
    while len(chosen) < count:
        kinship = shared @ shared[chosen].sum(axis=0) + rng.random(len(given))
        kinship[chosen] = -1
        chosen.append(int(kinship.argmax()))
    kept = np.argsort(shared[chosen].sum(axis=0), kind="stable")[:-count]
    return np.concatenate([given[index] for index in chosen] + [own[index] for index in kept])
