"""The search for a rotation: each day in turn is annealed against the times of the others, as all cool."""

import contextlib
import dataclasses
import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from mctp._core.pairs import sorted_by
from mctp._core.search.anneal import Annealer
from mctp._core.search.timing.clock import begins_of
from mctp._model.plan.plan import Plan, missed_rows
from mctp._model.plan.sightings import sightings_of
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.problem import model_of
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.flatten import flatten
from mctp._solver.flat.nodes import seen_by
from mctp._solver.run import Run
from mctp._solver.search import tuning
from mctp._solver.search.annealing.budget import Budget, default_iterations
from mctp._solver.search.annealing.jobs import Candidate, Job, best_of
from mctp._solver.search.annealing.workers import Stopped, Workers
from mctp._solver.search.driver import prepare
from mctp._solver.search.first_plans.start import tour_of
from mctp._solver.search.neighbours import nearest_nodes, spatial_order
from mctp._solver.search.tours import typical_leg
from mctp._support.ragged import first_alike
from mctp._support.types import Floats, Ints

# The core's sums may differ by this share from those of `check`.
_ROUNDING = 1e-11


def timed_flat(best: Plan) -> FlatProblem:
    """If the best plan serves all that can be served, so does every day."""
    model = model_of(best.problem)
    in_full = set(missed_rows(best)) <= set(model.places.coverage.sites[model.coverer_counts() == 0].tolist())
    flat = prepare(flatten(best.problem, in_full=in_full))
    return dataclasses.replace(flat, other_goal=dataclasses.replace(flat.goal, needs_times=True))


class _Sights:
    """The required places and watched sites, with those that are seen from the same nodes as one."""

    def __init__(self, flat: FlatProblem) -> None:
        count, (seen, nodes) = len(flat.model.duties), seen_by(flat.model, flat.nodes)
        is_timed = ~flat.model.duties.at_base[seen]  # what a base sees has no time
        seen, nodes = seen[is_timed], nodes[is_timed]
        alike = first_alike(seen, nodes, count)
        self.rows, sizes = np.unique(alike[np.bincount(seen, minlength=count) > 0], return_counts=True)
        sight_of = np.full(count, -1, dtype=np.int32)
        sight_of[self.rows] = np.arange(len(self.rows))
        seen = sight_of[seen]
        seen, nodes = seen[seen >= 0], nodes[seen >= 0]
        self.pair_sight, self.pair_node = (sorted_by(seen, each, len(self.rows)) for each in (seen, nodes))
        self.sizes = sizes.astype(np.float64)


class Days:
    def __init__(
        self, run: Run, best: Plan, count: int, slack: float, apart: float, earlier: list[Floats]
    ) -> None:
        self.run, self.best, self.count, self.slack = run, best, count, slack
        self.sights = _Sights(run.flat)
        self.apart = apart / run.flat.time_unit * (1 + tuning.APART_MARGIN)
        # Per sight and day, in the core's time. The days to be planned come first.
        times = np.column_stack([sightings_of(best)] * count + earlier)[self.sights.rows]
        self.times = ((times - run.flat.model.fleet.first_departure) / run.flat.time_unit).astype(np.float32)
        self.weight = 0.0
        # Over all pairs of days of which one at least is to be planned. Those are all the same at first.
        seen = self.sights.sizes @ ~np.isnan(self.times[:, 0])
        with_earlier = count * self._repeats(0, self.times[:, count:])
        self.repeats = float(count * (count - 1) // 2 * seen + with_earlier)

    def vary(self, adopt: Callable[[list[Ints], Plan], None]) -> None:
        """`adopt` is given each better rotation, and the best plan that it is measured against."""
        run, routes = self.run, Sketch.of(self.best, "plan")
        if (neighbours := nearest_nodes(run.flat, run.should_stop)) is None:
            return
        tour = tour_of(run.flat, routes)
        self.workers = Workers(run, neighbours, spatial_order(run.flat))
        self.workers.scale = typical_leg(self.workers.instance, tour) or 1.0
        self.weight = tuning.FIRST_REPEAT_WEIGHT * self.workers.scale
        with contextlib.suppress(Stopped):
            self.reference = self.workers.completed(tour)
            if not self.reference.feasible:  # it keeps a limit only within the tolerance of `check`
                return
            self.days = [self.reference] * self.count
            self._cool(int(np.count_nonzero(tour > 0)), adopt)
            run.stop_reason = "iterations" if run.seconds_left > 0 else "time_limit"
        self.workers.log_moves()

    def _cool(self, stop_count: int, adopt: Callable[[list[Ints], Plan], None]) -> None:
        run, workers = self.run, self.workers
        iterations = None if run.iteration_limit is None else max(run.iteration_limit - run.iterations, 0)
        if run.iteration_limit is None and run.time_limit is None:
            per_day = default_iterations(workers.instance, stop_count, 1)
            iterations = min(self.count * per_day, tuning.MOST_ITERATIONS)
        budget, least = Budget(run, iterations), self._rank()
        effort = budget.likely_iterations_left(tuning.VARIATIONS_PER_SECOND * run.threads) / self.count
        affordable = effort / (tuning.ROUND_ITERATIONS_PER_STOP * stop_count)
        rounds = int(np.clip(affordable, tuning.FEWEST_ROUNDS, tuning.MOST_ROTATION_ROUNDS))
        # Days that are planned side by side do not see each other's changes, so most must stand still.
        width = max(min(run.threads, self.count // tuning.DAYS_PER_THREAD), 1)
        groups = [range(day, min(day + width, self.count)) for day in range(0, self.count, width)]
        heats = np.geomspace(tuning.ROTATION_HOT, tuning.ROTATION_COLD, rounds).tolist()
        for done, heat in enumerate(heats):
            is_last = done == rounds - 1
            for index, group in enumerate(groups):
                left = (rounds - done) * len(groups) - index
                self._anneal(group, heat, *budget.part(1 / left, len(group)), keeps_latest=not is_last)
                if (rank := self._rank()) < least:
                    least = rank
                    adopt([day.tour for day in self.days], self.best)

    def _anneal(
        self, group: range, heat: float, iterations: int, seconds: float, *, keeps_latest: bool
    ) -> None:
        workers = self.workers
        heat *= max(1.0, self.weight / (tuning.WARMING_WEIGHT * workers.scale))
        cold = heat * (1 if keeps_latest else tuning.LAST_COOLING)
        job = partial(Job, hot=heat, cold=cold, iterations=iterations, seconds=seconds)
        set_up = partial(self._prepare, keeps_latest)
        jobs = [job(tour=self.days[day].tour, prepare=partial(set_up, day)) for day in group]
        for day, result in zip(group, workers.work(jobs), strict=True):
            weight = math.sqrt(self.weight * result.repeat_weight)
            self.weight = min(weight, tuning.MOST_REPEAT_WEIGHT * workers.scale)
            if result.best.feasible:
                self._change(day, result.best)
        if (better := best_of(self.days)).rank[:3] < self.reference.rank[:3]:
            self._measure_against(better)

    def _prepare(self, keeps_latest: bool, day: int, annealer: Annealer) -> None:
        annealer.repeats.watch(self.sights.pair_sight, self.sights.pair_node, self.sights.sizes, self.apart)
        annealer.avoid(
            np.ascontiguousarray(np.delete(self.times, day, axis=1)),
            weight=self.weight,
            most_cost=self._most_cost,
            most_missed=self._most_missed,
            keeps_latest=keeps_latest,
        )

    @property
    def _most_cost(self) -> float:
        return self.reference.cost * (1 + self.slack) * (1 + _ROUNDING)

    @property
    def _most_missed(self) -> float:
        missed = self.reference.missed
        return missed + self.slack * (self.workers.instance.total_prize - missed)

    def _measure_against(self, better: Candidate) -> None:
        """A day has beaten the best plan, so the others may now be beyond the slack."""
        self.reference = better
        self.best = self.run.plan_of(self.run.flat.routes(*self.run.flat.used_routes(better.tour)))
        for index, day in enumerate(self.days):
            if day.cost > self._most_cost or day.missed > self._most_missed:
                self._change(index, better)

    def _change(self, day: int, candidate: Candidate) -> None:
        others = np.delete(self.times, day, axis=1)
        self.repeats -= self._repeats(day, others)
        self.days[day], self.times[:, day] = candidate, self._sightings(candidate.tour)
        self.repeats += self._repeats(day, others)

    def _repeats(self, day: int, others: NDArray[np.float32]) -> float:
        return float(self.sights.sizes @ (np.abs(others - self.times[:, [day]]) < self.apart).sum(axis=1))

    def _sightings(self, tour: Ints) -> Floats:
        first = np.full(len(self.sights.rows), np.inf)
        begins = begins_of(self.workers.instance, tour)
        np.minimum.at(first, self.sights.pair_sight, begins[self.sights.pair_node])
        return np.where(first < np.inf, first, np.nan)

    def _rank(self) -> tuple[float, ...]:
        """The repeats first. Before them comes the best plan, as older rotations may be beyond its slack."""
        missed, cost = sum(day.missed for day in self.days), sum(day.cost for day in self.days)
        return *self.reference.rank[1:3], self.repeats, missed, cost
