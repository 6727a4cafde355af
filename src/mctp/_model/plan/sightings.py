"""When a plan sees each place, and how often the days of a rotation do so at about the same time."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from mctp._model.fields.field import Role
from mctp._model.plan.plan import Plan, drives_of
from mctp._model.plan.service import Calls, Service
from mctp._model.problem.model import Model
from mctp._model.problem.problem import model_of
from mctp._support.types import Floats, Ints


def sight_rows(model: Model) -> Ints:
    """The row of each item of `sightings`. With rounds, each visit is compared by itself."""
    return model.duties.rows if model.has_rounds else np.arange(len(model.places.ids), dtype=np.int32)


def sightings(model: Model, calls: Calls) -> Floats:
    """When a required place is visited, or a site first watched. NaN if a base covers it."""
    if model.has_rounds:
        return Service(model, calls).first_times
    places, coverage = model.places, model.places.coverage
    times = np.full(len(places.ids), np.inf)
    times[calls.rows] = calls.begins
    times[list(places.bases)], times[coverage.sites] = -np.inf, np.inf
    sites, watchers = coverage.pairs_at(times < np.inf)
    np.minimum.at(times, coverage.sites[sites], times[watchers])
    return np.where(np.isfinite(times) & (places.roles != Role.OPTIONAL), times, np.nan)


def sightings_of(plan: Plan) -> Floats:
    return sightings(model_of(plan.problem), Calls.of(drives_of(plan)))


def repeat_rate(days: Sequence[Floats], apart: float) -> float:
    """Over all pairs of days and the places seen on both, the share that is seen less than `apart` apart."""
    repeats = pairs = 0
    for first, second in combinations(days, 2):
        gaps = np.abs(first - second)
        repeats += int(np.count_nonzero(gaps < apart))
        pairs += int(np.count_nonzero(gaps >= 0))
    return repeats / max(pairs, 1)
