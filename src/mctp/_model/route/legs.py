"""The legs of a route. On streets they depend on each other, through the visit chosen at each stop."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, product
from typing import Any, NamedTuple

import numpy as np

from mctp._model.fields.limits import WIDE_LEEWAY, is_over
from mctp._model.fields.windows import nearest_span
from mctp._model.problem.fleet import Route, Vehicle
from mctp._model.problem.model import Model
from mctp._model.route.segments import FlexibleClock
from mctp._model.route.visits import Visit, Visits
from mctp._support.types import Ints


class Legs(NamedTuple):
    visits: list[Visit]  # from the start to the end
    lengths: list[float]
    times: list[float]  # of driving; zeros without a clock

    @property
    def length(self) -> float:
        return math.fsum(self.lengths)

    @property
    def kerbs(self) -> list[int]:
        return [visit.kerb for visit in self.visits]


class _FixedClock(NamedTuple):
    """For a vehicle that leaves at once and takes no break. Its state is when it leaves the last stop."""

    vehicle: Vehicle
    is_strict: bool

    def start(self) -> float:
        return self.vehicle.leaves

    def after(self, state: float, drive: float, visit: Visit) -> float | None:
        begins = max(state + drive, visit.opens)
        return None if self.is_strict and is_over(begins, visit.closes) else begins + visit.stay

    def beats(self, state: float, other: float) -> bool:
        return state <= other

    def duration(self, state: float, drive: float) -> float | None:
        return None if self.is_strict and is_over(state + drive, self.vehicle.due) else state + drive


class _Label(NamedTuple):
    """One way to get through the stops so far."""

    length: float
    state: Any  # of the clock
    visit: Visit
    before: "_Label | None"


_Amounts = dict[tuple[int, int], tuple[float, float]]  # from two kerbs to a length and a time


def legs_of(model: Model, route: Route, begins: Sequence[float] | None = None) -> Legs:
    """The best legal drive through the stops in order, among those that keep the rules if any does.

    Where there is a choice, it is one with which the stops can begin at these times.
    """
    vehicle = route.vehicle
    choices = _choices(model, route, begins)
    terminals = [row for row in (vehicle.start, vehicle.end) if row is not None]
    start, *end = Visits.at_terminals(model.profile_of(vehicle).travel, terminals)
    chosen = [start, *(visits[0] for visits in choices), *end]
    if sum(map(len, choices)) > len(choices):
        chosen = _best_visits(model, vehicle, [[start], *choices, *([visit] for visit in end)], begins)
    if not end:
        chosen.append(chosen[-1]._replace(opens=0.0, closes=math.inf, stay=0.0))
    kerbs = np.array([visit.kerb for visit in chosen])
    # A stop that is repeated where that cannot serve anything pays a matrix's diagonal.
    may_stand = np.full(len(kerbs) - 1, model.has_rounds)
    may_stand[[0, -1]] = True
    return Legs(chosen, *_measured(model, vehicle, kerbs[:-1], kerbs[1:], may_stand))


def _choices(model: Model, route: Route, begins: Sequence[float] | None) -> list[list[Visit]]:
    """Per stop: a visit for each kerb and window."""
    counts, visits = Visits.every(model, model.profile_of(route.vehicle).travel, route.stops)
    each = iter(visits)
    choices = [list(islice(each, count)) for count in counts]
    passed = set(route.passed)
    for k, row in enumerate(route.stops if model.hours.windows or route.windows or passed else ()):
        spans = ((0.0, math.inf),) if k in passed else model.hours.windows_of(row)
        if begins is not None:
            spans = (nearest_span(spans, begins[k]),)
        elif route.windows is not None:
            spans = (route.windows[k],)
        stay = 0.0 if k in passed else choices[k][0].stay
        choices[k] = [Visit(row, visit.kerb, *span, stay) for span in spans for visit in choices[k]]
    return choices


def _measured(
    model: Model, vehicle: Vehicle, origins: Ints, targets: Ints, may_stand: Any = True
) -> tuple[list[float], list[float]]:
    profile, stands = model.profile_of(vehicle), (origins == targets) & may_stand
    lengths = profile.kerb_lengths(origins, targets)
    times = profile.kerb_times(origins, targets) if model.has_clock else 0.0
    return np.where(stands, 0.0, lengths).tolist(), np.where(stands, 0.0, times).tolist()


def _best_visits(
    model: Model, vehicle: Vehicle, choices: list[list[Visit]], begins: Sequence[float] | None
) -> list[Visit]:
    pairs = [(a.kerb, b.kerb) for here, there in pairwise(choices) for a, b in product(here, there)]
    amounts = dict(zip(pairs, zip(*_measured(model, vehicle, *np.array(pairs).T), strict=True), strict=True))
    clock = FlexibleClock(vehicle, WIDE_LEEWAY) if vehicle.is_flexible else _FixedClock(vehicle, True)
    if begins is not None:
        pinned = [
            [visit._replace(opens=at, closes=at) for visit in visits]
            for visits, at in zip(choices[1:], begins, strict=False)
        ]
        pinned = [choices[0], *pinned, *choices[len(begins) + 1 :]]
        if found := _best(model, clock, pinned, amounts, vehicle.max_length):
            return [
                visits[own.index(visit)] for visits, own, visit in zip(choices, pinned, found, strict=True)
            ]
    found = _best(model, clock, choices, amounts, vehicle.max_length)
    return found or _best(model, _FixedClock(vehicle, False), choices, amounts, None)


def _best(
    model: Model, clock: Any, choices: list[list[Visit]], amounts: _Amounts, max_length: float | None
) -> list[Visit]:
    """Empty if no choice keeps the rules."""
    labels, has_end = [_Label(0.0, clock.start(), choices[0][0], None)], clock.vehicle.end is not None
    for visits in choices[1 : len(choices) - has_end]:
        reached = []
        for visit in visits:
            found = []
            for label in labels:
                length, time = amounts[label.visit.kerb, visit.kerb]
                state = clock.after(label.state, time, visit)
                if state is not None and not is_over(label.length + length, max_length):
                    found.append(_Label(label.length + length, state, visit, label))
            reached += _unbeaten(clock, found)
        labels = reached
    whole = []
    for label in labels:
        length, time = amounts[label.visit.kerb, choices[-1][0].kerb] if has_end else (0.0, 0.0)
        length, duration = label.length + length, clock.duration(label.state, time)
        if duration is not None and not is_over(length, max_length):
            whole.append(((duration, length) if model.measures_time else (length, duration), label))
    if not whole:
        return []
    return list(_visits_backwards(min(whole, key=lambda pair: pair[0])[1]))[::-1] + choices[-1] * has_end


def _unbeaten(clock: Any, labels: list[_Label]) -> list[_Label]:
    """Those that no other is both as short and as early as."""
    kept: list[_Label] = []
    for label in sorted(labels, key=lambda label: label[:2]):
        if not kept or not any(clock.beats(other.state, label.state) for other in reversed(kept)):
            kept.append(label)
    return kept


def _visits_backwards(label: _Label | None) -> Iterator[Visit]:
    while label is not None:
        yield label.visit
        label = label.before
