"""When a plan sees each place, and how often the days of a rotation do so at about the same time."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from mctp._model.places import Places, Role
from mctp._model.plan import Plan
from mctp._model.problem import model_of
from mctp._support.types import Floats, Id


def stop_times(plan: Plan) -> dict[Id, float]:
    routes = zip(plan.routes, plan.times or (), strict=True)
    return {stop: time for route, times in routes for stop, time in zip(route, times, strict=True)}


def sightings(places: Places, begins: Mapping[Id, float]) -> Floats:
    """Per row: when a required place is visited, or a site first watched. NaN if a base covers it."""
    times = np.full(len(places.ids), np.inf)
    for stop, time in begins.items():
        if stop in places.row_of:
            times[places.row_of[stop]] = time
    coverage = places.coverage
    times[list(places.bases)], times[coverage.sites] = -np.inf, np.inf
    sites, watchers = coverage.pairs_at(times < np.inf)
    np.minimum.at(times, coverage.sites[sites], times[watchers])
    return np.where(np.isfinite(times) & (places.roles != Role.OPTIONAL), times, np.nan)


def sightings_of(plan: Plan) -> Floats:
    return sightings(model_of(plan.problem).places, stop_times(plan))


def repeat_rate(days: Sequence[Floats], apart: float) -> float:
    """Over all pairs of days and the places seen on both, the share that is seen less than `apart` apart."""
    repeats = pairs = 0
    for first, second in combinations(days, 2):
        gaps = np.abs(first - second)
        repeats += int(np.count_nonzero(gaps < apart))
        pairs += int(np.count_nonzero(gaps >= 0))
    return repeats / max(pairs, 1)
