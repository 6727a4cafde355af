"""Each visit and each sighting that is owed, and what would serve it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import Role
from mctp._model.fields.limits import TOLERANCE
from mctp._model.fields.windows import Span
from mctp._model.problem.coverage import Coverage
from mctp._model.problem.hours import Hours
from mctp._model.problem.places import Places
from mctp._support.ragged import ranges, starts_of
from mctp._support.types import Floats, Ints

_PAIRS_AT_ONCE = 200_000
_Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Duties:
    """They are in the order of their rows, and so are their windows. A duty is served in any of its own."""

    places: Places
    hours: Hours
    in_passing: NDArray[np.bool_]  # per row
    may_be_passed: NDArray[np.bool_]  # per row

    @cached_property
    def counts(self) -> _Indices:
        """Per row."""
        counts = self.places.is_duty.astype(np.intp)
        for row, slots in self.hours.slots.items():
            counts[row] = len(slots)
        return counts

    @cached_property
    def firsts(self) -> Ints:
        """Per row, its first duty."""
        return starts_of(self.counts).astype(np.int32)

    @cached_property
    def rows(self) -> Ints:
        return np.repeat(np.arange(len(self.counts), dtype=np.int32), self.counts)

    @cached_property
    def numbers(self) -> _Indices:
        """Among those of its row, from 0."""
        return np.arange(len(self.rows)) - self.firsts[self.rows]

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def has_site_hours(self) -> bool:
        return bool(self.hours.is_limited[self.places.roles == Role.WATCHED].any())

    @cached_property
    def depend_on_time(self) -> bool:
        """Whether what a call serves depends on when it begins. Otherwise a late one is only late."""
        return bool(self.hours.slots or self.hours.windows) or self.has_site_hours

    @cached_property
    def window_counts(self) -> _Indices:
        """Per row."""
        counts = self.counts.copy()
        for row, spans in self.hours.windows.items():
            counts[row] = len(spans) * (counts[row] > 0)
        return counts

    @cached_property
    def windows(self) -> tuple[_Indices, Floats]:
        """The duty of each, and when it opens and closes."""
        rows, firsts = np.arange(len(self.counts)).repeat(self.window_counts), starts_of(self.window_counts)
        duties = self.firsts[rows] + ranges(0 * firsts, self.window_counts) * (self.counts[rows] > 1)
        spans = np.column_stack([self.hours.opens[rows], self.hours.closes[rows]])
        for row, own in (self.hours.windows | self.hours.slots).items():
            if self.counts[row]:
                spans[firsts[row] : firsts[row] + len(own)] = own
        return duties, spans

    def spans_of(self, duty: int) -> tuple[Span, ...]:
        row = self.rows.item(duty)
        slots = self.hours.slots.get(row)
        return (slots[self.numbers[duty]],) if slots else self.hours.windows_of(row)

    @cached_property
    def at_base(self) -> NDArray[np.bool_]:
        """Per duty: a base sees its sites at all hours."""
        coverage = self.places.coverage
        is_seen = np.zeros(len(self.counts), dtype=bool)
        is_seen[coverage.sites[coverage.pairs_at(self.places.roles == Role.BASE)[0]]] = True
        return is_seen[self.rows]

    @cached_property
    def passing(self) -> Coverage:
        """The sites that a car sees as it drives through a place."""
        found = self.places.coverage_from(self.may_be_passed)
        kept = self.in_passing[found.sites][found.pair_site]
        return Coverage(found.sites, found.pair_site[kept], found.pair_place[kept])

    def sighted(self, rows: Ints, is_stop: NDArray[np.bool_], spans: Floats) -> tuple[Ints, Ints]:
        """Pairs of a site's duty and a call that serves it, whenever in its span that call begins."""
        parts = [(np.zeros(0, dtype=np.int32),) * 2]
        parts += [self.in_time(sites, calls, spans) for sites, calls in self.in_view(rows, is_stop)]
        duties, seers = map(np.concatenate, zip(*parts, strict=True))
        return duties, seers

    def in_view(self, rows: Ints, is_stop: NDArray[np.bool_]) -> Iterator[tuple[Ints, _Indices]]:
        """Pairs of a site's row and a call that is near enough to see it, some at a time."""
        for stops in (True, False) if len(self.places.coverage.sites) else ():
            if not len(calls := np.flatnonzero(is_stop == stops)):
                continue
            coverage = self.places.coverage if stops else self.passing
            calls = calls[np.argsort(rows[calls], kind="stable")]
            counts = np.bincount(rows[calls], minlength=len(self.counts))
            firsts, (sites, places) = starts_of(counts), coverage.pairs_at(counts > 0)
            is_single = counts.max() == 1
            for first in range(0, len(sites), _PAIRS_AT_ONCE):
                at, seen = places[first : first + _PAIRS_AT_ONCE], sites[first : first + _PAIRS_AT_ONCE]
                if is_single:
                    yield coverage.sites[seen], calls[firsts[at]]
                else:
                    yield coverage.sites[seen].repeat(counts[at]), calls[ranges(firsts[at], counts[at])]

    def in_time(self, rows: Ints, calls: _Indices, spans: Floats) -> tuple[Ints, Ints]:
        """Pairs of a row and a call, as those of its duties in which the call's span lies."""
        if not self.depend_on_time:
            return self.firsts[rows], calls.astype(np.int32)
        duties, hours = self.windows
        counts = self.window_counts[rows]
        windows, calls = ranges(starts_of(self.window_counts)[rows], counts), calls.repeat(counts)
        fits = hours[windows, 0] <= spans[calls, 0] * (1 + TOLERANCE)
        fits &= spans[calls, 1] <= hours[windows, 1] * (1 + TOLERANCE)
        found, calls = duties[windows[fits]].astype(np.int32), calls[fits].astype(np.int32)
        is_new = np.ones(len(found), dtype=bool)  # two windows of one duty may touch
        is_new[1:] = (found[1:] != found[:-1]) | (calls[1:] != calls[:-1])
        return found[is_new], calls[is_new]
