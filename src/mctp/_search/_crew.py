"""Running annealing jobs on one thread or several, while the calling thread keeps the `Run` informed."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from mctp._core.search.anneal import Annealer
from mctp._run import Run
from mctp._search._knobs import P
from mctp._search._tours import EMPTY_TOUR, used_routes
from mctp._types import Floats, Ints

_SECONDS_PER_SLICE = 0.02


class Stopped(Exception):
    """The time is up, or the callback has asked to stop."""


@dataclass(frozen=True)
class State:
    """Where an annealer got to, which may break the soft rules."""

    tour: Ints
    weights: Floats | None = None
    cost: float = math.inf  # with the penalties


@dataclass(frozen=True, kw_only=True)
class Job:
    start: State
    hot: float
    cold: float
    iterations: int
    seconds: float = math.inf
    shift: int = 0
    frozen_routes: Ints | None = None


@dataclass(frozen=True)
class Outcome:
    last: State
    best: State | None  # the best feasible one on the way
    iterations: int


class Crew:
    """The outcome of a job does not depend on the thread that runs it, so results can be repeated."""

    def __init__(self, run: Run, neighbours: Ints, spatial_order: Ints) -> None:
        self.run = run
        self.scale = 1.0
        self.best: State | None = None
        self._new_annealer = lambda: Annealer(run.flat.instance, neighbours, spatial_order)
        self._annealers = [self._new_annealer()]
        self._seeds = np.random.PCG64(run.seed)
        self._pool: ThreadPoolExecutor | None = None
        self._halt = threading.Event()
        self._news: list[tuple[float, Ints]] = []

    def close(self) -> None:
        self._halt.set()
        if self._pool is not None:
            self._pool.shutdown()
        self._offer_news()

    def completed(self, start: State) -> State:
        """`start` with everything served that it left out."""
        return self.work([Job(start=start, hot=1, cold=1, iterations=0)])[0].last

    def work(self, jobs: Sequence[Job]) -> list[Outcome]:
        seeded = [(job, int(self._seeds.random_raw())) for job in jobs]
        lanes = min(self.run.threads, len(jobs))
        if lanes == 1:
            outcomes = [self._do(self._annealers[0], job, seed, self._report) for job, seed in seeded]
        else:
            outcomes = self._work_in_lanes(seeded, lanes)
        for outcome in outcomes:
            if outcome.best is not None and (self.best is None or outcome.best.cost < self.best.cost):
                self.best = outcome.best
        return outcomes

    def _work_in_lanes(self, seeded: list[tuple[Job, int]], lanes: int) -> list[Outcome]:
        def lane(index: int) -> list[Outcome]:
            return [self._do(self._annealers[index], job, seed, self._obey) for job, seed in seeded[index::lanes]]

        while len(self._annealers) < lanes:
            self._annealers.append(self._new_annealer())
        self._pool = self._pool or ThreadPoolExecutor(self.run.threads, thread_name_prefix="mctp")
        futures = [self._pool.submit(lane, index) for index in range(lanes)]
        while wait(futures, timeout=_SECONDS_PER_SLICE).not_done:
            self._report()
        self._report()
        by_lane = [future.result() for future in futures]
        return [by_lane[index % lanes][index // lanes] for index in range(len(seeded))]

    def _do(self, annealer: Annealer, job: Job, seed: int, between_slices: Callable[[], None]) -> Outcome:
        annealer.load(job.start.tour, self.scale, seed, job.start.weights)
        if job.frozen_routes is not None:
            annealer.freeze(job.frozen_routes)
        annealer.pinned = job.shift != 0
        if job.shift:
            annealer.pin_window(annealer.window + job.shift)
        annealer.outside_share = min(0.8, P.get("out", 0.35) / (1 if P.get("wglobal", 1) else len(annealer.weights) / 2))
        annealer.schedule(job.hot, job.cold, job.iterations, job.seconds)
        over, counted = False, 0
        while not over:
            over = annealer.advance(_SECONDS_PER_SLICE)
            self.run.iterations += annealer.iterations - counted
            counted = annealer.iterations
            if annealer.best_cost < self.run.best_cost:
                self._news.append((annealer.best_cost, annealer.tour(best=True)))
            between_slices()
        weights = annealer.weights
        best = State(annealer.tour(best=True), weights, annealer.best_cost) if annealer.best_cost < math.inf else None
        return Outcome(State(annealer.tour(best=False), weights, annealer.penalised_cost), best, counted)

    def _obey(self) -> None:
        if self._halt.is_set():
            raise Stopped

    def _report(self) -> None:
        self._offer_news()
        if self.run.should_stop():
            raise Stopped

    def _offer_news(self) -> None:
        best = (self.run.best_cost, EMPTY_TOUR)
        while self._news:
            best = min(best, self._news.pop(), key=lambda news: news[0])
        if best[0] < self.run.best_cost:
            self.run.offer(used_routes(best[1]), best[0])
