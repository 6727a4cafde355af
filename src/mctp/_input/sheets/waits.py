"""In rounds, what a call serves depends on when it is made. A sheet's times hint at what it was meant for."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from mctp._model.fields.windows import Span, nearest_span
from mctp._model.plan.check import judge
from mctp._model.plan.service import Calls, Service
from mctp._model.plan.sketch import Sketch
from mctp._model.problem.model import Model
from mctp._model.route.drive import Drive
from mctp._support.types import Floats

_ROUNDING = 0.501  # seconds


def with_waits(model: Model, sketch: Sketch, hints: Sequence[Sequence[float | None]]) -> Sketch:
    """The timetable that the sheet shows, if that still holds. Otherwise the best that can be found."""
    if not (model.has_clock and model.duties.depend_on_time):
        return sketch
    stated = list(chain(*hints))
    ranked = []
    for each in _timetables(model, sketch, stated):
        drives = each.drives_in(model)
        report, is_served = judge(model, drives), Service(model, Calls.of(drives)).is_served
        begins = [at for drive in drives for at in drive.begins]
        is_as_stated = len(begins) == len(stated) and all(
            hint is not None and abs(at - hint) <= _ROUNDING for at, hint in zip(begins, stated, strict=True)
        )
        worth = math.fsum(model.places.worths[model.duties.rows[is_served]].tolist())
        ranked.append(((len(report.violations), not is_as_stated, -worth, report.cost), each))
    return min(ranked, key=lambda pair: pair[0])[1]


def _timetables(model: Model, sketch: Sketch, hints: list[float | None]) -> Iterator[Sketch]:
    def within(spans: Sequence[Span]) -> Sketch:
        each = iter(spans)
        return dataclasses.replace(sketch, windows=[list(islice(each, len(own))) for own in sketch.routes])

    yield sketch
    drives = sketch.drives_in(model)
    calls = Calls.of(drives)
    places = model.places
    known = [places.stopping_row(stop) not in (None, *places.bases) for stop in chain(*sketch.routes)]

    def of_all(spans: Sequence[Span]) -> list[Span]:
        """With the calls at places that the problem no longer has."""
        each = iter(spans)
        return [next(each) if is_known else (0.0, math.inf) for is_known in known]

    own = [hint for hint, is_known in zip(hints, known, strict=True) if is_known]
    edges = np.unique([span for duty in range(len(model.duties)) for span in model.duties.spans_of(duty)])
    snapped = [None if hint is None else _edge_near(edges, hint) for hint in own]
    begins = [
        at if hint is None else hint if edge is None else edge
        for at, hint, edge in zip(calls.begins.tolist(), own, snapped, strict=True)
    ]
    spans = Service(model, calls._replace(begins=np.array(begins, dtype=np.float64))).spans()
    yield within(of_all(spans))
    # A car may have waited longer than it had to.
    yield within(
        of_all(
            [(edge or span[0], max(edge or 0.0, span[1])) for edge, span in zip(snapped, spans, strict=True)]
        )
    )
    yield within(of_all(_waiting_for_what_is_unserved(model, drives)))


def _edge_near(edges: Floats, time: float) -> float | None:
    """The opening or closing time that this was before it was rounded, if any."""
    at = np.searchsorted(edges, time - _ROUNDING)
    return float(edges[at]) if at < len(edges) and edges[at] <= time + _ROUNDING else None


def _waiting_for_what_is_unserved(model: Model, drives: list[Drive]) -> list[Span]:
    """Needs no hints: for each sighting that is lacking, the last call that comes too early for it waits."""
    calls, duties = Calls.of(drives), model.duties
    service = Service(model, calls)
    spans = service.spans()
    lacking: dict[float, list[int]] = {}  # by when they open
    for duty in np.flatnonzero(~service.is_served).tolist():
        for opens, _ in duties.spans_of(duty):
            lacking.setdefault(opens, []).append(duty)
    settled = set[int]()
    for opens, own in sorted(lacking.items()):
        seen, seers = duties.sighted(calls.rows, calls.is_stop, np.full((len(spans), 2), opens))
        for duty in set(own) - settled:
            able = [
                call for call in seers[seen == duty].tolist() if calls.begins[call] <= opens <= spans[call][1]
            ]
            if able:
                call = max(able, key=calls.begins.item)
                spans[call] = opens, min(spans[call][1], nearest_span(duties.spans_of(duty), opens)[1])
                settled.add(duty)
    return spans
