"""When a plan sees each place, and how often the days of a rotation do so at about the same time."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from mctp._model.plan.plan import Plan, service_of
from mctp._support.types import Floats


def sightings_of(plan: Plan) -> Floats:
    """Per duty, when it is served. NaN if it is not, or a base serves it."""
    return service_of(plan).first_times


def repeat_rate(days: Sequence[Floats], apart: float) -> float:
    """Over all pairs of days and the places seen on both, the share that is seen less than `apart` apart."""
    repeats = pairs = 0
    for first, second in combinations(days, 2):
        gaps = np.abs(first - second)
        repeats += int(np.count_nonzero(gaps < apart))
        pairs += int(np.count_nonzero(gaps >= 0))
    return repeats / max(pairs, 1)
