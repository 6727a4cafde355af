"""The legs of a route. On streets they depend on each other, through the visit chosen at each stop."""

import math
from collections.abc import Iterator
from itertools import islice, pairwise, product
from typing import NamedTuple

import numpy as np

from mctp._model.fleet import Route, Vehicle
from mctp._model.model import Model
from mctp._model.rules import is_over
from mctp._model.visits import Visit, Visits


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


class _Label(NamedTuple):
    """One way to get through the stops so far."""

    length: float
    leaves: float
    visit: Visit
    before: "_Label | None"


_Amounts = dict[tuple[int, int], tuple[float, float]]  # from two kerbs to a length and a time


def legs_of(model: Model, route: Route) -> Legs:
    """The best legal drive through the stops in order, among those that keep the rules if any does."""
    counts, visits = Visits.every(model, route.rows)
    if not route.stops:
        return Legs(list(visits), [0.0], [0.0])
    if len(visits.rows) == len(counts):
        return Legs(list(visits), *_measured(model, visits.kerbs[:-1], visits.kerbs[1:]))
    each = iter(visits)
    choices = [list(islice(each, count)) for count in counts]
    pairs = [(a.kerb, b.kerb) for here, there in pairwise(choices) for a, b in product(here, there)]
    amounts = dict(zip(pairs, zip(*_measured(model, *np.array(pairs).T), strict=True), strict=True))
    label = _best(model, route.vehicle, choices, amounts, strict=True)
    label = label or _best(model, route.vehicle, choices, amounts, strict=False)
    chosen = list(_visits_backwards(label))[::-1]
    lengths, times = zip(*(amounts[a.kerb, b.kerb] for a, b in pairwise(chosen)), strict=True)
    return Legs(chosen, list(lengths), list(times))


def _measured(model: Model, origins: object, targets: object) -> tuple[list[float], list[float]]:
    lengths = model.travel.kerb_lengths(origins, targets)
    times = (
        model.travel.kerb_times(origins, targets, model.rules.speed)
        if model.has_clock
        else np.zeros(len(lengths))
    )
    return lengths.tolist(), times.tolist()


def _best(
    model: Model, vehicle: Vehicle, choices: list[list[Visit]], amounts: _Amounts, *, strict: bool
) -> _Label | None:
    labels = [_Label(0.0, vehicle.leaves, choices[0][0], None)]
    for visits in choices[1:]:
        reached = []
        for visit in visits:
            found = []
            for label in labels:
                length, time = amounts[label.visit.kerb, visit.kerb]
                length, begins = label.length + length, max(label.leaves + time, visit.opens)
                if not (strict and (is_over(begins, visit.closes) or is_over(length, vehicle.max_length))):
                    found.append(_Label(length, begins + visit.stay, visit, label))
            reached += _unbeaten(found)
        labels = reached
    in_time = [label for label in labels if not (strict and is_over(label.leaves, vehicle.due))]
    return min(in_time, key=lambda label: label[1::-1] if model.measures_time else label[:2], default=None)


def _unbeaten(labels: list[_Label]) -> list[_Label]:
    """Those that no other is both as short and as early as."""
    kept: list[_Label] = []
    for label in sorted(labels, key=lambda label: label[:2]):
        if not kept or label.leaves < kept[-1].leaves:
            kept.append(label)
    return kept


def _visits_backwards(label: _Label | None) -> Iterator[Visit]:
    while label is not None:
        yield label.visit
        label = label.before
