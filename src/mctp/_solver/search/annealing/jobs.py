"""What an anneal is asked to do, and what comes of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mctp._core.search.anneal import Annealer
from mctp._solver.search import tuning
from mctp._support.types import Floats, Ints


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
    # With multipliers: the part of the whole cooling that this job is.
    multiplier_span: tuple[float, float] | None = None
    multipliers: Floats | None = None  # to begin with, by node
    band_shift: int = 0
    most_routes: int = 0  # of a free fleet; the first ones of the tour stay
    frozen_routes: Ints | None = None
    longest_string: int = 0  # if not the usual; short ones gain more in a brief anneal
    spots: Ints | None = None  # nodes near which all the work is done
    # To cross with, and the cooling then only mends the child; or to take a region from, given per node.
    donor: Ints | None = None
    donor_region: NDArray[np.uint8] | None = None
    # Under the objective `longest`: how hard to press routes to be alike, or else to stay within a measure.
    stiffness: float = 1.0
    held_longest: float | None = None
    # With prizes: the least price of a unit over a limit. They weigh as much more, and so does the heat.
    pressure: float = tuning.PRESSURE
    is_polish: bool = False  # the heat does not grow with the pressure, so only the cost changes
    prepare: Callable[[Annealer], None] | None = None  # for a day of a rotation, which sets no record
    patrol: Callable[[Annealer], None] | None = None  # sets it up for the objective `presence`


@dataclass(frozen=True)
class Candidate:
    """A tour with what it costs."""

    tour: Ints
    cost: float
    total: float  # of the routes' measures, which decides between equal costs
    feasible: bool
    missed: float = 0.0
    pressure: float = tuning.PRESSURE  # of the job that made it

    @property
    def rank(self) -> tuple[bool, float, float, float]:
        return not self.feasible, self.missed, self.cost, self.total


def best_of(plans: list[Candidate]) -> Candidate:
    return min(plans, key=lambda plan: plan.rank)


@dataclass(frozen=True)
class JobResult:
    last: Candidate  # where the job ended, at its cost with penalties
    best: Candidate  # the best feasible tour on the way, or else `last`
    stop_weight: float
    prize_rate: float
    repeat_weight: float
    multipliers: Floats | None


def mean_multipliers(results: list[JobResult]) -> Floats | None:
    known = [result.multipliers for result in results if result.multipliers is not None]
    return np.nansum(known, axis=0) / np.maximum(np.isfinite(known).sum(axis=0), 1) if known else None
