"""Which call serves which duty."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import Role
from mctp._model.fields.windows import Span, nearest_span, span_text
from mctp._model.problem.fleet import Route
from mctp._model.problem.model import Model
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
        rows, begins, passed = list[int](), list[float](), list[int]()
        for drive in drives:
            passed += [len(rows) + k for k in drive.route.passed]
            rows += drive.route.stops
            begins += drive.begins
        is_stop = np.ones(len(rows), dtype=bool)
        is_stop[passed] = False
        return cls(np.array(rows, dtype=np.int32), np.array(begins, dtype=np.float64), is_stop)


def calls_on(drive: Drive) -> list[tuple[int, float, bool]]:
    return list(zip(*(column.tolist() for column in Calls.of([drive])), strict=True))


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
        gaps = self._gaps(self.calls.rows[calls], duties.rows[served])
        best_last = np.lexsort((-gaps, self.calls.is_stop[calls], served))
        return dict(zip(served[best_last].tolist(), calls[best_last].tolist(), strict=True))

    def watchers(self) -> dict[int, int]:
        """By a site's row: that of the nearest base or call that serves its first duty to be served."""
        places, duties, (served, calls) = self.model.places, self.model.duties, self.pairs
        kept = places.roles[duties.rows[served]] == Role.WATCHED
        served, calls = served[kept], calls[kept]
        indices, bases = places.coverage.pairs_at(places.roles == Role.BASE)
        sites = np.append(duties.rows[served], places.coverage.sites[indices])
        rows, nothing = np.append(self.calls.rows[calls], bases), np.zeros(len(bases), dtype=np.intp)
        ranks = np.append(2 * duties.numbers[served] + ~self.calls.is_stop[calls], nothing)
        best_last = np.lexsort((rows, -self._gaps(rows, sites), -ranks, sites))
        return dict(zip(sites[best_last].tolist(), rows[best_last].tolist(), strict=True))

    @cached_property
    def sites_watched(self) -> tuple[dict[int, list[int]], list[list[int]]]:
        """Their rows, by a base's row and per call. A site is there once for each sighting that it gets."""
        rows = self.calls.rows.tolist()
        call_at = {row: call for call, row in enumerate(rows)}
        seers: dict[int, set[int]] = {}
        for duty, call in self.nearest_calls().items():
            seers.setdefault(self.model.duties.rows.item(duty), set()).add(call)
        at_base: dict[int, list[int]] = {base: [] for base in self.model.places.bases}
        at_call: list[list[int]] = [[] for _ in rows]
        for site, watcher in self.watchers().items():
            if watcher in at_base:
                at_base[watcher].append(site)
                continue
            own = seers.get(site, set())
            # `watchers` settles a tie, and may name a stop for a site that a base sees too.
            for call in own if any(rows[call] == watcher for call in own) else [call_at[watcher]]:
                at_call[call].append(site)
        return at_base, at_call

    def _gaps(self, rows: Ints, sites: Ints) -> Floats:
        places = self.model.places
        return np.zeros(len(rows)) if places.coordinates is None else places.sight(rows, sites)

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
        """The rows at which a stop does not serve one duty of its own, nor could be for another time."""
        places, (served, calls) = self.model.places, self.pairs
        is_visit = places.roles[self.model.duties.rows[served]] == Role.REQUIRED
        served, calls = served[is_visit], calls[is_visit]
        is_right = np.bincount(calls, minlength=len(self.calls.rows)) == 1
        is_right[calls[np.bincount(served)[served] > 1]] = False
        rows, _, is_stop = self.calls
        is_surplus = (places.roles[rows] == Role.REQUIRED) & ~is_right
        if not self.model.duties.depend_on_time:
            is_surplus |= is_stop & (np.bincount(rows, is_stop)[rows] > 1)
        return np.unique(rows[is_surplus])

    def padding(self) -> Ints:
        """The optional stops that alone see no site without hours, and get no sighting of their own."""
        model, (rows, _, is_stop), (served, calls) = self.model, self.calls, self.pairs
        duties, roles = model.duties, model.places.roles
        doubtful = is_stop & model.places.may_be_chosen[rows]
        if not doubtful.any():
            return rows[:0]
        if model.rules.padding:
            doubtful &= np.bincount(rows[doubtful], minlength=len(roles))[rows] > 1
        sites = duties.rows[served]
        counts = (roles[sites] == Role.WATCHED) & ~duties.in_passing[sites] & ~duties.at_base[served]
        is_timed = model.hours.is_limited[sites]
        doubtful[calls[counts & ~is_timed & (np.bincount(served)[served] == 1)]] = False
        if (usable := counts & is_timed & doubtful[calls]).any():
            doubtful[_matched(calls[usable], served[usable])] = False
        return np.unique(rows[doubtful])


def with_windows(drives: Sequence[Drive]) -> list[Route]:
    """Their routes, each stop with the times at which it serves what it does now."""
    spans = iter(Service(drives[0].model, Calls.of(drives)).spans() if drives else ())
    return [drive.route._replace(windows=list(islice(spans, len(drive.route.stops)))) for drive in drives]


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
    if np.isin(calls, calls[is_sole]).all():  # the usual case, which spares importing SciPy
        return list(calls.tolist())
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import maximum_bipartite_matching

    graph = csr_matrix((np.ones(len(calls), dtype=np.int8), (calls, duties)))
    return list(np.flatnonzero(maximum_bipartite_matching(graph, perm_type="column") >= 0).tolist())
