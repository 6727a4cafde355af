"""How much effort a search may spend, in iterations, in time or in both."""

import math

from mctp._core.instance import Instance
from mctp._core.support import Strategy
from mctp._solver.run import Run
from mctp._solver.search import tuning

UNLIMITED = 2**62


def default_iterations(instance: Instance, stop_count: int, threads: int) -> int:
    """A few milliseconds for a toy, about 2 s for a town of 120 stops, and about a minute at most."""
    is_rugged = Strategy.BRIEF_SEARCH not in instance.strategies
    least = tuning.LEAST_RUGGED_ITERATIONS if is_rugged else tuning.LEAST_ITERATIONS
    iterations = min(
        least + stop_count**3 // tuning.STOPS_CUBED_PER_ITERATION,
        tuning.TOWN_ITERATIONS + tuning.TOWN_ITERATIONS_PER_STOP * stop_count,
    )
    if not instance.vehicles and instance.has_windows and instance.balance <= 1:
        iterations *= tuning.TIGHT_FLEET_FACTOR
    iterations = min(iterations, tuning.MOST_ITERATIONS)
    return iterations * min(threads, 1 + iterations // tuning.ITERATIONS_PER_THREAD)


class Budget:
    """Iterations count over all threads together. Without a time limit, nothing here reads the clock."""

    def __init__(self, run: Run, iterations: int | None, share: float = 1.0) -> None:
        """`share` of those iterations and of the time that is left."""
        self._run = run
        self._first_iteration = run.iterations
        self._iterations = iterations if share == 1 or iterations is None else int(iterations * share)
        self._began = run.seconds
        self._reserve = 0.0 if run.time_limit is None else (1 - share) * max(run.seconds_left, 0.0)

    @property
    def spent(self) -> float:
        """The share that is gone, from 0 to 1."""
        share = 0.0
        if self._iterations is not None:
            share = 1 - self.iterations_left / max(self._iterations, 1)
        if self._run.time_limit is not None:
            seconds = self._run.time_limit - self._reserve - self._began
            share = max(share, 1 - self.seconds_left / max(seconds, 1e-9))
        return share

    @property
    def iterations_left(self) -> int:
        if self._iterations is None:
            return UNLIMITED
        return max(self._iterations - (self._run.iterations - self._first_iteration), 0)

    @property
    def iteration_limit(self) -> int | None:
        """For a budget that takes over what is left."""
        return None if self._iterations is None else self.iterations_left

    @property
    def seconds_left(self) -> float:
        return max(self._run.seconds_left - self._reserve, 0.0)

    def likely_iterations_left(self, iterations_per_second: float) -> float:
        timed = math.inf if self._run.time_limit is None else self.seconds_left * iterations_per_second
        return min(self.iterations_left, timed)

    def part(self, share: float, jobs: int) -> tuple[int, float]:
        """The iterations and seconds for each of `jobs` jobs that together use `share` of what is left."""
        turns = -(-jobs // self._run.threads)
        return int(self.iterations_left * share) // jobs, self.seconds_left * share / turns
