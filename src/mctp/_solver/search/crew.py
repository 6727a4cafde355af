"""Running annealing jobs on one thread or several, while the calling thread keeps the `Run` informed."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mctp._core.search.anneal import Annealer
from mctp._solver.flat import FlatProblem
from mctp._solver.run import Run
from mctp._solver.search import tuning
from mctp._solver.search.tours import EMPTY_TOUR, used_routes
from mctp._support.threads import run_side_by_side
from mctp._support.types import Ints

_SECONDS_PER_SLICE = 0.02


class Stopped(Exception):
    """The time is up, or the callback has asked to stop."""


@dataclass(frozen=True, kw_only=True)
class Job:
    """One cooling of one tour. Temperatures are in typical legs."""

    tour: Ints
    hot: float = 1.0
    cold: float = 1.0
    iterations: int = 0
    seconds: float = math.inf
    firm: bool = False
    stop_weight: float = tuning.SOFT
    window_shift: int = 0
    frozen_routes: Ints | None = None
    # Under the objective `longest`: how hard to press routes to be alike, or else to stay within a measure.
    stiffness: float = 1.0
    held_longest: float | None = None
    # With prizes: the least price of a unit over a limit. They weigh as much more, and so does the heat.
    pressure: float = tuning.PRESSURE
    is_polish: bool = False  # the heat does not grow with the pressure, so only the cost changes
    prepare: Callable[[Annealer], None] | None = None  # for a day of a rotation, which sets no record


@dataclass(frozen=True)
class Candidate:
    tour: Ints
    cost: float
    total: float  # of the routes' measures, which decides between equal costs
    feasible: bool
    missed: float = 0.0

    @property
    def rank(self) -> tuple[bool, float, float, float]:
        return not self.feasible, self.missed, self.cost, self.total


@dataclass(frozen=True)
class Outcome:
    last: Candidate  # where the job ended, at its cost with penalties
    best: Candidate  # the best feasible tour on the way, or else `last`
    stop_weight: float
    prize_rate: float
    repeat_weight: float


class Crew:
    """The outcome of a job does not depend on the thread that runs it, so results can be repeated."""

    def __init__(self, run: Run, neighbours: Ints, spatial_order: Ints) -> None:
        self.run = run
        self.instance = run.flat.instance
        self.rng = np.random.default_rng(run.seed)
        self.scale = 1.0  # a typical leg
        # The legs that an average node's prize is worth at the limits, as the last jobs found it.
        self.prize_rate = tuning.FIRST_PRIZE_RATE
        self._node_prize = _node_prize(run.flat)
        self._stay = float(run.flat.hours[:, 2].mean()) if self.instance.timed else 0.0
        self._new_annealer = partial(Annealer, self.instance, neighbours, spatial_order)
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

    def close(self) -> None:
        self._offer_record()
        if self.best is None and self._last is not None:
            self.run.near_miss = self.run.by_id(*used_routes(self._last.tour))

    def empty_tour(self) -> Ints:
        """No stops, and where the fleet is to be shared out, a random base for each route."""
        if self.instance.base_count == 1 or self.instance.has_quotas:
            return EMPTY_TOUR
        return -self.rng.integers(self.instance.base_count, size=self.instance.vehicles).astype(np.int32)

    def completed(self, tour: Ints) -> Candidate:
        """`tour` with everything served that it left out."""
        return self.work([Job(tour=tour, firm=True)])[0].best

    def offer(self, tour: Ints) -> None:
        """Show the caller feasible routes from one base. This may come at any moment, so it draws no seed."""
        cost = float(self.instance.distances(np.roll(tour, 1), tour).sum())
        self.run.offer(used_routes(tour)[0], cost * (1 + 1e-9) * self.run.flat.cost_unit)

    def work(self, jobs: Sequence[Job]) -> list[Outcome]:
        seeded = [(job, int(self.rng.bit_generator.random_raw())) for job in jobs]
        lanes = min(self.run.threads, len(jobs))
        while len(self._annealers) < lanes:
            self._annealers.append(self._new_annealer())
        outcomes = self._do_lane(0, seeded, self._report) if lanes == 1 else self._do_lanes(lanes, seeded)
        self._record_key = (*self._record_key[:3], 0)  # it now wins a tie against any later job
        self._last = outcomes[-1].last
        if self.instance.has_prizes and jobs[-1].pressure <= tuning.MOST_PRESSURE:
            self.prize_rate = min(
                math.sqrt(self.prize_rate * outcomes[-1].prize_rate), tuning.MOST_PRIZE_RATE
            )
        return outcomes

    def _do_lanes(self, lanes: int, seeded: list[tuple[Job, int]]) -> list[Outcome]:
        tasks = [partial(self._do_lane, lane, seeded[lane::lanes], self._obey) for lane in range(lanes)]
        by_lane = run_side_by_side(tasks, look=self._report, halt=self._halt.set)
        self._report()
        return [by_lane[index % lanes][index // lanes] for index in range(len(seeded))]

    def _do_lane(self, lane: int, seeded: list[tuple[Job, int]], pause: Callable[[], None]) -> list[Outcome]:
        return [self._do(lane, job, seed, pause) for job, seed in seeded]

    def _do(self, lane: int, job: Job, seed: int, pause: Callable[[], None]) -> Outcome:
        annealer = self._annealers[lane]
        stop_weight = tuning.FIRM if job.firm else job.stop_weight
        pressure = job.pressure + min(
            tuning.PRESSURE_PER_STAY * self._stay / self.scale, tuning.MOST_STAY_PRESSURE
        )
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
        )
        if job.frozen_routes is not None:
            annealer.freeze(job.frozen_routes)
        if job.window_shift:
            annealer.displace_window(job.window_shift)
        if job.held_longest is not None:
            annealer.hold_longest(job.held_longest, tuning.HOLD_WEIGHT * job.stiffness)
        elif self.instance.longest:
            annealer.stiffen(job.stiffness)
        if job.prepare is not None:
            job.prepare(annealer)
        heat = 1 if job.is_polish else boost
        annealer.schedule(
            job.hot * heat, job.cold * heat, job.iterations, min(job.seconds, self.run.seconds_left)
        )
        while not self._advance(lane, sets_records=job.prepare is None):
            pause()
        pause()
        last = Candidate(annealer.tour(), annealer.cost, annealer.cost, feasible=False)
        best = _best_of(annealer) if annealer.best_cost < math.inf else last
        return Outcome(
            last, best, annealer.stop_weight / boost, annealer.prize_weight / per_rate, annealer.repeat_weight
        )

    def _advance(self, lane: int, *, sets_records: bool) -> bool:
        annealer = self._annealers[lane]
        began, done = time.perf_counter(), annealer.iterations
        over = annealer.advance(_SECONDS_PER_SLICE)
        with self._lock:
            self._busy_seconds += time.perf_counter() - began
            self.run.iterations += annealer.iterations - done
            # Of two equal costs the lower lane's wins, whichever thread got there first.
            key = annealer.best_missed, annealer.best_cost, annealer.best_total, lane + 1
            if sets_records and key < self._record_key:
                self.best = self._record = _best_of(annealer)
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
            routes, bases = used_routes(record.tour)
            self.run.offer(
                routes, record.cost * self.run.flat.cost_unit, bases, record.missed * self.run.flat.prize_unit
            )


def _best_of(annealer: Annealer) -> Candidate:
    return Candidate(
        annealer.best_tour(), annealer.best_cost, annealer.best_total, True, annealer.best_missed
    )


def _node_prize(flat: FlatProblem) -> float:
    """What a node wins if it is the only stop, on average over those that win any."""
    if flat.prizes is None:
        return 1.0
    prizes = np.bincount(flat.pair_node, np.where(flat.is_must, 0, flat.prizes)[flat.pair_site])
    return float(prizes[prizes > 0].mean() / flat.prize_unit)
