"""Which call serves which duty, in a problem with rounds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.windows import Span, nearest_span, span_text
from mctp._model.problem.model import Model
from mctp._model.problem.places import Role
from mctp._model.route.drive import Drive
from mctp._support.types import Floats, Ints


class Calls(NamedTuple):
    """The stops and the places passed, of all routes end to end."""

    rows: Ints
    begins: Floats
    is_stop: NDArray[np.bool_]

    @classmethod
    def listing(cls, calls: Sequence[tuple[int, float, bool]]) -> "Calls":
        rows, begins, is_stop = np.array(calls, dtype=np.float64).reshape(-1, 3).T
        return cls(rows.astype(np.int32), begins, is_stop > 0)

    @classmethod
    def of(cls, drives: Sequence[Drive]) -> "Calls":
        return cls.listing([call for drive in drives for call in calls_on(drive)])


def calls_on(drive: Drive) -> list[tuple[int, float, bool]]:
    route, passed = drive.route, set(drive.route.passed)
    begins = [0.0] * len(route.stops)
    if drive.model.has_clock:
        begins = list(drive.stated.begins if drive.stated else drive.times.begins)
    return [(row, at, k not in passed) for k, (row, at) in enumerate(zip(route.stops, begins, strict=True))]


@dataclass(frozen=True, eq=False)
class Service:
    model: Model
    calls: Calls

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """Of a duty and a call that serves it."""
        duties, (rows, begins, is_stop) = self.model.duties, self.calls
        spans = np.column_stack([begins, begins])
        visits = np.flatnonzero(is_stop & (self.model.places.roles[rows] == Role.REQUIRED))
        both = zip(
            duties.sighted(rows, is_stop, spans), duties.in_time(rows[visits], visits, spans), strict=True
        )
        served, calls = map(np.concatenate, both)
        return served, calls

    @cached_property
    def is_served(self) -> NDArray[np.bool_]:
        """Per duty."""
        served = self.model.duties.at_base.copy()
        served[self.pairs[0]] = True
        return served

    @cached_property
    def first_times(self) -> Floats:
        """Per duty; NaN if it is not served, or a base serves it."""
        times = np.full(len(self.model.duties), np.inf)
        np.minimum.at(times, self.pairs[0], self.calls.begins[self.pairs[1]])
        return np.where(np.isfinite(times) & ~self.model.duties.at_base, times, np.nan)

    def nearest_calls(self) -> dict[int, int]:
        """By a site's duty: the call that serves it best, which is a stop if any is."""
        places, duties = self.model.places, self.model.duties
        served, calls = self.pairs
        kept = (places.roles[duties.rows[served]] == Role.WATCHED) & ~duties.at_base[served]
        served, calls = served[kept], calls[kept]
        gaps = (
            0 * calls
            if places.coordinates is None
            else places.sight(self.calls.rows[calls], duties.rows[served])
        )
        best_last = np.lexsort((-gaps, self.calls.is_stop[calls], served))
        return dict(zip(served[best_last].tolist(), calls[best_last].tolist(), strict=True))

    def spans(self) -> list[Span]:
        """Per call: the times at which it could begin and still serve the same."""
        found = [(0.0, np.inf)] * len(self.calls.rows)
        for call in np.flatnonzero(self.calls.is_stop).tolist():
            found[call] = nearest_span(
                self.model.hours.windows_of(self.calls.rows.item(call)), self.calls.begins[call]
            )
        for duty, call in zip(*(each.tolist() for each in self.pairs), strict=True):
            opens, closes = nearest_span(self.model.duties.spans_of(duty), self.calls.begins[call])
            found[call] = min(max(found[call][0], opens), found[call][1]), min(found[call][1], closes)
        return [(min(span), span[1]) for span in found]

    def surplus_visits(self) -> Ints:
        """The rows of required places at which a call does not serve one duty of its own."""
        places, (served, calls) = self.model.places, self.pairs
        is_visit = places.roles[self.model.duties.rows[served]] == Role.REQUIRED
        served, calls = served[is_visit], calls[is_visit]
        is_right = np.bincount(calls, minlength=len(self.calls.rows)) == 1
        is_right[calls[np.bincount(served)[served] > 1]] = False
        return np.unique(self.calls.rows[(places.roles[self.calls.rows] == Role.REQUIRED) & ~is_right])

    def padding(self) -> Ints:
        """The optional stops that alone see no site without hours, and get no sighting of their own."""
        model, (rows, _, is_stop), (served, calls) = self.model, self.calls, self.pairs
        duties, roles = model.duties, model.places.roles
        doubtful = is_stop & (roles[rows] == Role.OPTIONAL)
        if model.rules.padding:
            doubtful &= np.bincount(rows[doubtful], minlength=len(roles))[rows] > 1
        sites = duties.rows[served]
        counts = (roles[sites] == Role.WATCHED) & ~duties.in_passing[sites] & ~duties.at_base[served]
        is_timed = model.hours.is_limited[sites]
        doubtful[calls[counts & ~is_timed & (np.bincount(served)[served] == 1)]] = False
        if (usable := counts & is_timed & doubtful[calls]).any():
            doubtful[_matched(calls[usable], served[usable])] = False
        return np.unique(rows[doubtful])


def duty_text(model: Model, duty: int) -> str:
    """Like `visit 2 of 3, 10:00-12:00`. Empty for the only duty of a place."""
    row = model.duties.rows.item(duty)
    if row not in model.hours.slots:
        return ""
    number = f"visit {model.duties.numbers[duty] + 1} of {model.duties.counts[row]}"
    return f"{number}, {span_text(model.duties.spans_of(duty)[0])}"


def _matched(calls: Ints, duties: Ints) -> list[int]:
    """As many of these calls as can each have a duty of their own."""
    is_sole = np.bincount(duties)[duties] == 1
    if len(np.unique(calls[is_sole])) == len(
        np.unique(calls)
    ):  # the usual case, which spares importing SciPy
        return list(calls.tolist())
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import maximum_bipartite_matching

    graph = csr_matrix((np.ones(len(calls), dtype=np.int8), (calls, duties)))
    return list(np.flatnonzero(maximum_bipartite_matching(graph, perm_type="column") >= 0).tolist())
