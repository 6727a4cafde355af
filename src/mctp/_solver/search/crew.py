"""Running annealing jobs on one thread or several, while the calling thread keeps the `Run` informed."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mctp._core.search.anneal import Annealer
from mctp._solver.run import Run
from mctp._solver.search import tuning
from mctp._solver.search.tours import used_routes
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


@dataclass(frozen=True)
class Candidate:
    tour: Ints
    cost: float
    feasible: bool

    @property
    def rank(self) -> tuple[bool, float]:
        return not self.feasible, self.cost


@dataclass(frozen=True)
class Outcome:
    last: Candidate  # where the job ended, at its cost with penalties
    best: Candidate  # the best feasible tour on the way, or else `last`
    stop_weight: float


class Crew:
    """The outcome of a job does not depend on the thread that runs it, so results can be repeated."""

    def __init__(self, run: Run, neighbours: Ints, spatial_order: Ints) -> None:
        self.run = run
        self.instance = run.flat.instance
        self.rng = np.random.default_rng(run.seed)
        self.scale = 1.0  # a typical leg
        self._new_annealer = partial(Annealer, self.instance, neighbours, spatial_order)
        self._annealers: list[Annealer] = []
        self._halt = threading.Event()
        self._lock = threading.Lock()
        self._busy_seconds = 0.0
        self._record: Candidate | None = None
        self._record_key = (math.inf, 0)

    @property
    def iterations_per_second(self) -> float:
        """On one thread."""
        return max(self.run.iterations, 1) / max(self._busy_seconds, 1e-9)

    def close(self) -> None:
        self._offer_record()

    def completed(self, tour: Ints) -> Candidate:
        """`tour` with everything served that it left out."""
        return self.work([Job(tour=tour, firm=True)])[0].best

    def work(self, jobs: Sequence[Job]) -> list[Outcome]:
        seeded = [(job, int(self.rng.bit_generator.random_raw())) for job in jobs]
        lanes = min(self.run.threads, len(jobs))
        while len(self._annealers) < lanes:
            self._annealers.append(self._new_annealer())
        outcomes = self._do_lane(0, seeded, self._report) if lanes == 1 else self._do_lanes(lanes, seeded)
        self._record_key = (self._record_key[0], 0)  # it now wins a tie against any later job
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
        annealer.load(job.tour, scale=self.scale, stop_weight=stop_weight, firm=job.firm, seed=seed)
        if job.frozen_routes is not None:
            annealer.freeze(job.frozen_routes)
        if job.window_shift:
            annealer.displace_window(job.window_shift)
        annealer.schedule(job.hot, job.cold, job.iterations, min(job.seconds, self.run.seconds_left))
        while not self._advance(lane):
            pause()
        pause()
        last = Candidate(annealer.tour(), annealer.cost, feasible=False)
        best = _best_of(annealer) if annealer.best_cost < math.inf else last
        return Outcome(last, best, annealer.stop_weight)

    def _advance(self, lane: int) -> bool:
        annealer = self._annealers[lane]
        began, done = time.perf_counter(), annealer.iterations
        over = annealer.advance(_SECONDS_PER_SLICE)
        with self._lock:
            self._busy_seconds += time.perf_counter() - began
            self.run.iterations += annealer.iterations - done
            # Of two equal costs the lower lane's wins, whichever thread got there first.
            if (annealer.best_cost, lane + 1) < self._record_key:
                self._record, self._record_key = _best_of(annealer), (annealer.best_cost, lane + 1)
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
            self.run.offer(used_routes(record.tour), record.cost)


def _best_of(annealer: Annealer) -> Candidate:
    return Candidate(annealer.best_tour(), annealer.best_cost, feasible=True)
