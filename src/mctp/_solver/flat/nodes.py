"""The nodes of a problem. Each is a place with a window, at which a car stops or which it passes.

A duty is then a site that some of these cover, whenever in their window they are reached. So the core need
not know what a time is for, and the reductions that compare coverers are as safe as ever.
"""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import Role
from mctp._model.fields.limits import TOLERANCE
from mctp._model.fields.windows import Span
from mctp._model.problem.model import Model
from mctp._solver.flat.narrow_windows import narrow_windows
from mctp._support.ragged import ranges, starts_of
from mctp._support.types import Floats, Ints

if TYPE_CHECKING:
    from mctp._solver.flat.keeping import Keeping

# Hours in bands touch everywhere, and a stop that must begin on the dot is seldom worth a node.
_MOST_STEMS_WITH_MOMENTS = 200


class Nodes(NamedTuple):
    """Per node."""

    rows: Ints
    spans: Floats
    is_stop: NDArray[np.bool_]
    duties: Ints  # of a required place: the one that it is for. Otherwise -1

    def take(self, nodes: NDArray[np.integer] | NDArray[np.bool_]) -> "Nodes":
        return Nodes._make(column[nodes] for column in self)

    @classmethod
    def joined(cls, *parts: "Nodes") -> "Nodes":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Cover(NamedTuple):
    nodes: Nodes  # the first is the base
    is_open: NDArray[np.bool_]  # per duty: no base serves it, nor any visit that is sure to be made
    pair_duty: Ints  # of the open ones
    pair_node: Ints


def cover_of(
    model: Model, usable: NDArray[np.bool_], is_must: NDArray[np.bool_], keeping: "Keeping | None"
) -> Cover:
    """`usable` is per row, and `is_must` per duty."""
    nodes, is_open = _stems(model, usable), ~(keeping.service.is_served if keeping else model.duties.at_base)
    if model.duties.depend_on_time:
        is_visit = nodes.duties >= 0
        is_open &= ~_seen_anyway(model, nodes.take(np.flatnonzero(is_visit)[is_must[nodes.duties[is_visit]]]))
        nodes = Nodes.joined(nodes, _narrower(model, nodes, is_open))
    served, seers = seen_by(model, nodes, needed_only=model.has_passing)
    if not (kept := is_open[served]).all():
        served, seers = served[kept], seers[kept]
    return Cover(nodes, is_open, served, seers)


def may_idle(model: Model, nodes: Nodes, keeping: "Keeping | None") -> NDArray[np.bool_]:
    """Per node: whether it may be padding. A place that may get several stops may not."""
    found = np.asarray(model.places.may_be_chosen[nodes.rows] & nodes.is_stop & model.rules.padding)
    if model.rules.padding and model.duties.has_site_hours:
        coverage, is_timed = model.places.coverage, model.hours.is_limited & ~model.duties.in_passing
        found &= ~np.isin(nodes.rows, coverage.pair_place[is_timed[coverage.sites][coverage.pair_site]])
    return (
        found & ~np.isin(nodes.rows, keeping.service.calls.rows[keeping.service.calls.is_stop])
        if keeping
        else found
    )


def seen_by(model: Model, nodes: Nodes, *, needed_only: bool = False) -> tuple[Ints, Ints]:
    """Pairs of a duty and a node that is sure to serve it.

    A site that needs no stop is no reason for one, so with `needed_only` it is left to the node that passes.
    """
    served, seers = model.duties.sighted(nodes.rows, nodes.is_stop, within_shifts(model, nodes.spans))
    if needed_only:
        kept = ~(
            model.duties.in_passing[model.duties.rows[served]] & (nodes.is_stop & (nodes.duties < 0))[seers]
        )
        served, seers = served[kept], seers[kept]
    visits = np.flatnonzero(nodes.duties >= 0).astype(np.int32)
    return np.append(served, nodes.duties[visits]), np.append(seers, visits)


def within_shifts(model: Model, spans: Floats) -> Floats:
    if not (model.duties.depend_on_time or model.is_patrol):
        return spans
    last = np.inf if model.fleet.last_due is None else model.fleet.last_due
    clipped = np.column_stack(
        [np.maximum(spans[:, 0], model.fleet.first_departure), np.minimum(spans[:, 1], last)]
    )
    return np.where(clipped[:, :1] <= clipped[:, 1:], clipped, spans)


def _stems(model: Model, usable: NDArray[np.bool_]) -> Nodes:
    """The base, and the widest nodes: one for each window or slot of a place, and each pass."""
    places, duties, hours = model.places, model.duties, model.hours
    counts = (usable & places.may_be_stopped_at & (places.roles != Role.BASE)).astype(np.intp)
    several = {row: spans for row, spans in (hours.windows | hours.slots).items() if counts[row]}
    counts[list(several)] = list(map(len, several.values()))
    rows = np.append(places.base, np.arange(len(counts)).repeat(counts)).astype(np.int32)
    spans = np.column_stack([hours.opens[rows], hours.closes[rows]])
    own = np.where(places.roles[rows] == Role.REQUIRED, duties.firsts[rows], -1).astype(np.int32)
    for (row, windows), first in zip(several.items(), 1 + starts_of(counts)[list(several)], strict=True):
        spans[first : first + len(windows)] = _apart(windows) if row in hours.slots else windows
        own[first : first + len(windows)] += np.arange(len(windows)) * (row in hours.slots)
    stops = Nodes(rows, spans, np.ones(len(rows), dtype=bool), own)
    if not model.has_passing:
        return stops
    at = np.flatnonzero(usable & (np.bincount(duties.passing.pair_place, minlength=len(usable)) > 0))
    nothing, always = np.full(len(at), -1, dtype=np.int32), np.tile([0, np.inf], (len(at), 1))
    return Nodes.joined(stops, Nodes(at.astype(np.int32), always, nothing == 0, nothing))


def _apart(slots: Sequence[Span]) -> Floats:
    """Where two touch, a visit at that moment would be one for both."""
    opens, closes = np.array(slots).T
    touches = np.flatnonzero(opens[1:] <= closes[:-1] * (1 + 4 * TOLERANCE))
    opens[touches + 1] = np.minimum(opens[touches + 1] * (1 + 4 * TOLERANCE), closes[touches + 1])
    closes[touches] = np.maximum(closes[touches] * (1 - 4 * TOLERANCE), opens[touches])
    return np.column_stack([opens, closes])


def _seen_anyway(model: Model, certain: Nodes) -> NDArray[np.bool_]:
    """Per duty: whether some visit that must be made sees it, in whichever of its windows."""
    count, found = len(model.duties), np.zeros(len(model.duties), dtype=bool)
    served, seers = model.duties.sighted(certain.rows, certain.is_stop, within_shifts(model, certain.spans))
    keys, times = np.unique(served.astype(np.int64) * count + certain.duties[seers], return_counts=True)
    found[keys[times == np.bincount(certain.duties, minlength=count)[keys % count]] // count] = True
    return found


def _narrower(model: Model, stems: Nodes, is_open: NDArray[np.bool_]) -> Nodes:
    """The parts of the stems' windows in which they see sites with hours."""
    duties, (owners, spans) = model.duties, model.duties.windows
    sites = duties.rows[owners]
    is_timed = is_open[owners] & model.hours.is_limited[sites] & (model.places.roles[sites] == Role.WATCHED)
    distinct, numbers = np.unique(within_shifts(model, spans[is_timed]), axis=0, return_inverse=True)
    sites, numbers, windows = sites[is_timed], numbers.ravel(), list(map(tuple, distinct.tolist()))
    counts = np.bincount(sites, minlength=len(model.places.ids))
    near: dict[tuple[int, bool], tuple[int, ...]] = {}
    for is_stop, coverage in ((True, model.places.coverage), (False, duties.passing)):
        seen = coverage.sites[coverage.pair_site]
        kept = counts[seen] > 0
        if is_stop:
            kept &= ~duties.in_passing[seen] | (model.places.roles[coverage.pair_place] == Role.REQUIRED)
        seen, at = seen[kept], coverage.pair_place[kept].astype(np.int64)
        keys = np.unique(
            at.repeat(counts[seen]) * len(windows) + numbers[ranges(starts_of(counts)[seen], counts[seen])]
        )
        places, firsts = np.unique(keys // max(len(windows), 1), return_index=True)
        groups = np.split(keys % max(len(windows), 1), firsts[1:])
        near |= {
            (row, is_stop): tuple(group.tolist()) for row, group in zip(places.tolist(), groups, strict=False)
        }

    is_small = len(stems.rows) <= _MOST_STEMS_WITH_MOMENTS

    @cache
    def parts(opens: float, closes: float, among: tuple[int, ...]) -> list[tuple[float, float]]:
        return narrow_windows((opens, closes), (windows[number] for number in among), with_moments=is_small)

    calls = zip(stems.rows.tolist(), stems.is_stop.tolist(), strict=True)
    widest = zip(calls, within_shifts(model, stems.spans).tolist(), strict=True)
    stems_near = ((stem, own, near[call]) for stem, (call, own) in enumerate(widest) if stem and call in near)
    found = [(stem, *part) for stem, own, among in stems_near for part in parts(*own, among)]
    table = np.array(found).reshape(-1, 3)
    return stems.take(table[:, 0].astype(np.intp))._replace(spans=table[:, 1:])
