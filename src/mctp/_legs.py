"""The legs of a route. On streets they depend on each other, through the kerb taken at each stop."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from mctp._model import Model
from mctp._rules import is_over
from mctp._support.ragged import starts_of


class Legs(NamedTuple):
    kerbs: list[int]  # from the base to the base
    lengths: list[float]
    times: list[float]  # of driving; zeros without a clock

    @property
    def length(self) -> float:
        return math.fsum(self.lengths)


class _Drive(NamedTuple):
    """One way to get through the stops so far."""

    length: float
    leaves: float
    kerb: int
    before: "_Drive | None"


_Amounts = dict[tuple[int, int], tuple[float, float]]  # from two kerbs to a length and a time


def legs_of(model: Model, base: int, rows: Sequence[int]) -> Legs:
    """The best legal drive through the stops in order, among those that keep the rules if any does."""
    trip = [base, *rows, base]
    if not rows:
        return Legs(trip, [0.0], [0.0])
    counts, kerbs = model.travel.kerbs(trip)
    if len(kerbs) == len(trip):
        return Legs(kerbs.tolist(), *_measured(model, kerbs[:-1], kerbs[1:]))
    choices = [part.tolist() for part in np.split(kerbs, starts_of(counts)[1:])]
    pairs = [pair for here, there in pairwise(choices) for pair in product(here, there)]
    amounts = dict(zip(pairs, zip(*_measured(model, *np.array(pairs).T), strict=True), strict=True))
    drive = _best(model, trip, choices, amounts, strict=True) or _best(
        model, trip, choices, amounts, strict=False
    )
    chosen = list(_kerbs_backwards(drive))[::-1]
    lengths, times = zip(*(amounts[pair] for pair in pairwise(chosen)), strict=True)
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
    model: Model, trip: list[int], choices: list[list[int]], amounts: _Amounts, *, strict: bool
) -> _Drive | None:
    rules, hours = model.rules, model.hours if model.has_clock else None
    drives = [_Drive(0.0, rules.start, choices[0][0], None)]
    for row, kerbs in zip(trip[1:], choices[1:], strict=True):
        opens, closes, stay = (
            (0, None, 0) if hours is None else (hours.opens[row], hours.closes[row], hours.stays[row])
        )
        reached = []
        for kerb in kerbs:
            found = []
            for drive in drives:
                length, time = amounts[drive.kerb, kerb]
                length, begins = drive.length + length, max(drive.leaves + time, opens)
                if not (strict and (is_over(begins, closes) or is_over(length, rules.max_length))):
                    found.append(_Drive(length, begins + stay, kerb, drive))
            reached += _unbeaten(found)
        drives = reached
    in_time = [drive for drive in drives if not (strict and is_over(drive.leaves, rules.end))]
    return min(in_time, key=lambda drive: drive[1::-1] if model.measures_time else drive[:2], default=None)


def _unbeaten(drives: list[_Drive]) -> list[_Drive]:
    """Those that no other is both as short and as early as."""
    kept: list[_Drive] = []
    for drive in sorted(drives, key=lambda drive: drive[:2]):
        if not kept or drive.leaves < kept[-1].leaves:
            kept.append(drive)
    return kept


def _kerbs_backwards(drive: _Drive | None) -> Iterator[int]:
    while drive is not None:
        yield drive.kerb
        drive = drive.before
