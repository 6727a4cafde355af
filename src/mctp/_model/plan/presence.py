"""How long places go unseen."""

from typing import NamedTuple

import numpy as np

from mctp._model.fields.field import Role
from mctp._model.fields.limits import TOLERANCE
from mctp._model.plan.service import Calls
from mctp._model.problem.model import Model
from mctp._support.ragged import ranges, starts_of
from mctp._support.types import Floats, Ints


class Sights(NamedTuple):
    """The windows of the required places and watched sites, cut to the shifts. A base's sites have none."""

    rows: Ints  # in order
    opens: Floats
    closes: Floats
    weights: Floats  # by which the squares of the gaps sum to the mean time unseen

    @classmethod
    def of(cls, model: Model) -> "Sights":
        places, hours, duties = model.places, model.hours, model.duties
        counts = np.zeros(len(places.ids), dtype=np.intp)
        counts[duties.rows[~duties.at_base]] = 1
        several = {row: spans for row, spans in hours.windows.items() if counts[row]}
        counts[list(several)] = list(map(len, several.values()))
        rows = np.arange(len(counts), dtype=np.int32).repeat(counts)
        spans = np.column_stack([hours.opens[rows], hours.closes[rows]])
        for own, first in zip(several.values(), starts_of(counts)[list(several)], strict=True):
            spans[first : first + len(own)] = own
        opens, closes = np.clip(spans, model.fleet.first_departure, model.fleet.last_due).T
        rows, opens, closes = (column[opens < closes] for column in (rows, opens, closes))
        # A must counts as the highest priority.
        highest = places.worths[duties.rows].max(initial=0) or 1.0
        worths = np.where(places.worths > 0, places.worths, highest)
        open_for, total = np.bincount(rows, closes - opens)[rows], worths[np.unique(rows)].sum()
        return cls(rows, opens, closes, worths[rows] / (2 * open_for * total))

    def seen_from(self, model: Model, rows: Ints, is_stop: np.ndarray) -> tuple[Ints, Ints]:
        """Pairs of a sight and a call that would see it, at any time."""
        visits = np.flatnonzero(is_stop & (model.places.roles[rows] == Role.REQUIRED))
        parts = [(rows[visits], visits), *model.duties.in_view(rows, is_stop)]
        seen, calls = map(np.concatenate, zip(*parts, strict=True))
        counts = np.bincount(self.rows, minlength=len(model.places.ids))
        sights = ranges(starts_of(counts)[seen], counts[seen])
        return sights.astype(np.int32), calls.repeat(counts[seen]).astype(np.int32)

    def are_seen_in_time(self, seen: Ints, calls: Ints, spans: Floats) -> np.ndarray:
        """Per call, from those pairs: whether it sees one that is open, whenever in its span it begins."""
        found = np.zeros(len(spans), dtype=bool)
        is_open = self.opens[seen] <= spans[calls, 0] * (1 + TOLERANCE)
        found[calls[is_open & (spans[calls, 1] <= self.closes[seen] * (1 + TOLERANCE))]] = True
        return found


def mean_time_unseen(model: Model, calls: Calls) -> float:
    """At a random moment of a place's hours, how long ago it was seen. Each window begins as if just seen."""
    sights = Sights.of(model)
    seen, seers = sights.seen_from(model, calls.rows, calls.is_stop)
    every = np.arange(len(sights.rows))
    times = np.clip(calls.begins[seers], sights.opens[seen], sights.closes[seen])
    owners, times = np.concatenate([every, seen, every]), np.concatenate([sights.opens, times, sights.closes])
    order = np.lexsort((times, owners))
    owners, gaps = owners[order], np.diff(times[order])
    return float((sights.weights[owners[1:]] * gaps**2)[np.diff(owners) == 0].sum())
