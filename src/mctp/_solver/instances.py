"""The core's `Instance` of a flat problem, with every time in the unit of its distances."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mctp._model import Model
from mctp._rules import TOLERANCE
from mctp._support.types import Floats, Ints

# The core keeps half of the tolerance in hand for its own rounding.
_LEEWAY = 1 + TOLERANCE / 2


@dataclass(frozen=True)
class Goal:
    """What to minimise, and within which limits. It is the problem's own, unless a rule is being lifted."""

    measures_time: bool
    longest: bool
    max_length: float | None
    end: float | None
    seeks_prizes: bool = False
    needs_times: bool = False  # even if no rule or cost depends on them

    @classmethod
    def of(cls, model: Model) -> "Goal":
        rules = model.rules
        return cls(
            model.measures_time, rules.objective == "longest", rules.max_length, rules.end, rules.partial
        )


@dataclass(frozen=True)
class Measures:
    arguments: dict[str, Any]  # of `Instance`; no matrix if the points will do
    cost_unit: float  # what a cost of 1 in the core is to the problem
    time_unit: float


def measures(model: Model, goal: Goal, rows: Ints, kerbs: Ints) -> Measures:
    travel, per_metre, per_second = model.travel, 1.0, model.rules.speed or 1.0
    matrix = second = None
    if travel.has_own_times and model.has_clock:
        lengths = travel.kerb_lengths(kerbs[:, None], kerbs)
        times = travel.kerb_times(kerbs[:, None], kerbs, model.rules.speed)
        missing = np.isinf(lengths) | np.isinf(times)
        lengths[missing] = times[missing] = np.inf
        usual_speed = _usual_speed(lengths, times)
        if goal.measures_time:
            matrix, per_second, per_metre = times, 1.0, 1 / usual_speed
            second = None if goal.max_length is None else np.multiply(lengths, per_metre, out=lengths)
        else:
            matrix, per_second, second = lengths, usual_speed, np.multiply(times, usual_speed, out=times)
    elif not travel.is_straight:
        matrix = travel.kerb_lengths(kerbs[:, None], kerbs)
    arguments = {
        "matrix": matrix,
        "second": second,
        "max_length": np.inf if goal.max_length is None else goal.max_length * _LEEWAY * per_metre,
        "hours": _hours(model, goal, rows, per_second),
        "measures_time": goal.measures_time,
        "longest": goal.longest,
    }
    return Measures(arguments, 1 / per_second if goal.measures_time else 1.0, 1 / per_second)


def _usual_speed(lengths: Floats, times: Floats) -> float:
    """Scaled by this, times and lengths are alike in size, so that one set of weights suits both."""
    sample = np.s_[:: 1 + len(lengths) // 100]
    lengths, times = lengths[sample], times[sample]
    moving = (lengths > 0) & (times > 0) & (times < np.inf)
    if not moving.any():
        return 1.0
    return float(np.clip(np.median(lengths[moving]) / np.median(times[moving]), 1e-100, 1e100))


def _hours(model: Model, goal: Goal, rows: Ints, per_second: float) -> Floats | None:
    """None if the clock can change no choice, which spares the search all work on it."""
    if not model.has_clock:
        return None
    hours, start = model.hours, model.rules.start
    closes = hours.closes[rows]
    if goal.end is not None:
        closes[np.isin(rows, model.places.bases)] = goal.end
    if not (goal.measures_time or goal.needs_times) and np.isinf(closes).all():
        return None
    columns = np.maximum(hours.opens[rows] - start, 0), closes * _LEEWAY - start, hours.stays[rows]
    # A place that closes before the shift is late whenever it is reached.
    return np.asarray(np.column_stack([np.minimum(columns[0], columns[1]), *columns[1:]]) * per_second)
