"""Running annealing jobs on one thread or several, while the calling thread keeps the `Run` informed."""

import dataclasses
import math
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from mctp._core.search.anneal import Annealer
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.run import Run
from mctp._solver.search import tuning
from mctp._solver.search.annealing.jobs import Candidate, Job, JobResult
from mctp._solver.search.tours import EMPTY_TOUR
from mctp._support.log import debug
from mctp._support.ragged import sums_by
from mctp._support.threads import run_side_by_side
from mctp._support.types import Floats, Ints

SECONDS_PER_SLICE = 0.02
Pause = Callable[[], None]  # to be called after each slice of work; it raises `Stopped`
_Result = TypeVar("_Result")


class Stopped(Exception):
    """The time is up, or the callback has asked to stop."""


class Workers:
    """The result of a job does not depend on the thread that runs it, so a solve can be repeated."""

    def __init__(self, run: Run, neighbours: Ints, spatial_order: Ints) -> None:
        self.run = run
        self.instance = run.flat.instance
        self.rng = np.random.default_rng(run.seed)
        self.neighbours = neighbours
        self.scale = 1.0  # a typical leg
        self.spacings = np.ones(self.instance.size, dtype=np.float32)  # per node, a factor on it
        self.multipliers: Floats | None = None  # by node, as long anneals left them for the pool's children
        # The legs that an average node's prize is worth at the limits, as the last jobs found it.
        self.prize_rate = tuning.FIRST_PRIZE_RATE
        self._node_prize = _node_prize(run.flat)
        self._stay = float(run.flat.visit_table["stay"].mean())
        self._spatial_order = spatial_order
        self._annealers: list[Annealer] = []
        self._halt = threading.Event()
        self._lock = threading.Lock()
        self._busy_seconds = 0.0
        self.best: Candidate | None = None
        self._record: Candidate | None = None  # the best, until it is offered
        self._last: Candidate | None = None
        self._record_key = (math.inf, math.inf, math.inf, 0)

    @property
    def iterations_per_second(self) -> float:
        """On one thread."""
        return max(self.run.iterations, 1) / max(self._busy_seconds, 1e-9)

    def like(self, run: Run) -> "Workers":
        """For another form of the problem, with the same nodes and distances."""
        workers = Workers(run, self.neighbours, self._spatial_order)
        workers.scale = self.scale
        return workers

    def forget(self) -> None:
        """All records, and the seeds drawn."""
        self.rng, self.best, self._record = np.random.default_rng(self.run.seed), None, None
        self._record_key = (math.inf, math.inf, math.inf, 0)
        self.run.best_cost = math.inf

    def log_moves(self) -> None:
        for alike in zip(*(annealer.moves for annealer in self._annealers), strict=True):
            if tries := sum(move.tries for move in alike):
                gains = sum(move.gains for move in alike)
                debug(
                    f"move {type(alike[0]).__name__}: {gains:,} gains in {tries:,} tries",
                    since=self.run.started,
                )

    def close(self) -> None:
        self.log_moves()
        self._offer_record()
        if self.best is None and self._last is not None:
            self.run.near_miss = self.run.flat.routes(*self.run.flat.used_routes(self._last.tour))

    def empty_tour(self) -> Ints:
        """No stops, and where the fleet is to be shared out, a random vehicle for each route."""
        quotas, count = [kind.count or 0 for kind in self.run.flat.kinds.vehicles], self.instance.vehicles
        if 0 < count < sum(quotas):
            return -self.rng.permutation(np.arange(len(quotas), dtype=np.int32).repeat(quotas))[:count]
        if self.instance.kind_count == 1 or self.instance.has_quotas:
            return EMPTY_TOUR
        return -self.rng.integers(self.instance.kind_count, size=self.instance.vehicles).astype(np.int32)

    def completed(self, tour: Ints) -> Candidate:
        """`tour` with everything served that it left out."""
        return self.work([Job(tour=tour, firm=True)])[0].best

    def offer(self, tour: Ints) -> None:
        """Show the caller feasible routes from one base. This may come at any moment, so it draws no seed."""
        cost = float(self.instance.distances(np.roll(tour, 1), tour).sum())
        self.run.offer(self.run.flat.used_routes(tour)[0], cost * (1 + 1e-9) * self.run.flat.cost_unit)

    def seed(self) -> int:
        return int(self.rng.bit_generator.random_raw())

    def share_out(self, tasks: Sequence[Callable[[int, Pause], _Result]]) -> list[_Result]:
        """The threads take the tasks in turn. Each is told its thread's lane."""
        lanes = min(self.run.threads, len(tasks))

        def do_lane(lane: int) -> list[_Result]:
            return [task(lane, self._report if lanes == 1 else self._obey) for task in tasks[lane::lanes]]

        if lanes == 1:
            return do_lane(0)
        work = [partial(do_lane, lane) for lane in range(lanes)]
        by_lane = run_side_by_side(work, look=self._report, halt=self._halt.set)
        self._report()
        return [by_lane[index % lanes][index // lanes] for index in range(len(tasks))]

    def work(self, jobs: Sequence[Job]) -> list[JobResult]:
        while len(self._annealers) < min(self.run.threads, len(jobs)):
            self._annealers.append(Annealer(self.instance, self.neighbours, self._spatial_order))
        results = self.share_out([partial(self._do, job, self.seed()) for job in jobs])
        self._record_key = (*self._record_key[:3], 0)  # it now wins a tie against any later job
        self._last = results[-1].last
        if self.instance.has_prizes and not jobs[-1].is_polish:
            self.prize_rate = min(math.sqrt(self.prize_rate * results[-1].prize_rate), tuning.MOST_PRIZE_RATE)
        return results

    def _do(self, job: Job, seed: int, lane: int, pause: Pause) -> JobResult:
        annealer = self._annealers[lane]
        annealer.spacings = self.spacings
        stop_weight = tuning.FIRM if job.firm else job.stop_weight
        pressure = job.pressure
        pressure += min(tuning.PRESSURE_PER_STAY * self._stay / self.scale, tuning.MOST_STAY_PRESSURE)
        boost = 1 + tuning.PRESSURE_FELT * pressure if self.instance.has_prizes else 1
        per_rate = self.scale / self._node_prize * boost
        annealer.load(
            job.tour,
            scale=self.scale,
            stop_weight=stop_weight * boost,
            firm=job.firm,
            seed=seed,
            prize_weight=self.prize_rate * per_rate,
            pressure=pressure,
            most_routes=job.most_routes,
            longest_string=job.longest_string,
        )
        iterations = _set_up(annealer, job)
        heat, seconds = 1 if job.is_polish else boost, min(job.seconds, self.run.seconds_left)
        annealer.schedule(job.hot * heat, job.cold * heat, iterations, seconds)
        while not self._advance(lane, sets_records=job.prepare is None):
            pause()
        pause()
        last = Candidate(annealer.tour(), annealer.cost, annealer.cost, feasible=False)
        best = _recorded(annealer) if annealer.record.cost < math.inf else last
        best = dataclasses.replace(best, pressure=job.pressure)
        weights = annealer.stop_weight / boost, annealer.prize_weight / per_rate, annealer.repeats.weight
        multipliers = None if job.multiplier_span is None else annealer.multipliers.by_node()
        return JobResult(last, best, *weights, multipliers)

    def _advance(self, lane: int, *, sets_records: bool) -> bool:
        annealer = self._annealers[lane]
        began, done = time.perf_counter(), annealer.iterations
        over = annealer.advance(SECONDS_PER_SLICE)
        with self._lock:
            self._busy_seconds += time.perf_counter() - began
            self.run.iterations += annealer.iterations - done
            # Of two equal costs the lower lane's wins, whichever thread got there first.
            key = annealer.record.missed, annealer.record.cost, annealer.record.total, lane + 1
            if sets_records and key < self._record_key:
                self.best = self._record = _recorded(annealer)
                self._record_key = key
        return over

    def _obey(self) -> None:
        if self._halt.is_set():
            raise Stopped

    def _report(self) -> None:
        self._offer_record()
        if self.run.should_stop():
            raise Stopped

    def _offer_record(self) -> None:
        with self._lock:
            record, self._record = self._record, None
        if record is not None:
            flat = self.run.flat
            routes, kinds = flat.used_routes(record.tour)
            self.run.offer(routes, record.cost * flat.cost_unit, kinds, record.missed * flat.prize_unit)


def _set_up(annealer: Annealer, job: Job) -> int:
    """Returns the iterations to anneal for."""
    if job.frozen_routes is not None:
        annealer.freeze(job.frozen_routes)
    if job.multiplier_span is not None:
        annealer.multipliers.charge(job.multipliers, *job.multiplier_span)
    if job.band_shift:
        annealer.displace_band(job.band_shift)
    if job.held_longest is not None:
        annealer.hold_longest(job.held_longest, tuning.HOLD_WEIGHT * job.stiffness)
    else:
        annealer.stiffen(job.stiffness)
    if job.spots is not None:
        annealer.confine(job.spots)
    if prepare := job.prepare or job.patrol:
        prepare(annealer)
    if job.donor is not None and job.donor_region is not None:
        annealer.adopt(job.donor, job.donor_region)
    elif job.donor is not None:
        annealer.confine(ends := annealer.cross(job.donor))
        return min(job.iterations, int(tuning.MENDING_PER_ARC * len(ends) / 2))
    return job.iterations


def _recorded(annealer: Annealer) -> Candidate:
    record = annealer.record
    return Candidate(annealer.best_tour(), record.cost, record.total, True, record.missed)


def _node_prize(flat: FlatProblem) -> float:
    """What a node wins if it is the only stop, on average over those that win any."""
    if flat.prizes is None:
        return 1.0
    prizes = sums_by(flat.pair_node, flat.pair_site, np.where(flat.is_must, 0, flat.prizes), flat.size)
    return float(prizes[prizes > 0].mean() / flat.prize_unit)
