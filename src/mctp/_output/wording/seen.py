"""When each place is seen, and for how long it is not."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mctp._model.plan.plan import Plan, service_of, timetables
from mctp._model.problem.problem import model_of
from mctp._output.one_route import OneRoute
from mctp._output.wording.captions import Clock
from mctp._output.wording.words import say
from mctp._support.units import duration_text


class Seen(NamedTuple):
    row: int
    owed: int
    times: list[float]  # within its hours
    longest_gap: float  # between two of them, or from the start or to the end of its hours in the shifts


def times_seen(plan: Plan) -> list[Seen]:
    """For the required places and the watched sites of a problem with rounds, but those that a base sees."""
    model, tables = model_of(plan.problem), timetables(plan)
    if not model.has_rounds or tables is None or isinstance(plan, OneRoute):
        return []
    duties, service = model.duties, service_of(plan)
    times: dict[int, set[float]] = {row: set() for row in duties.rows[~duties.at_base].tolist()}
    for row, at in zip(
        duties.rows[service.pairs[0]].tolist(), service.calls.begins[service.pairs[1]].tolist(), strict=True
    ):
        times.get(row, set()).add(at)
    first = model.fleet.first_departure
    last = model.fleet.last_due or max((table.back for table in tables), default=first)
    opens, closes = (np.clip(ends, first, last).tolist() for ends in (model.hours.opens, model.hours.closes))

    def seen(row: int, own: list[float]) -> Seen:
        gaps = (after - before for before, after in pairwise([opens[row], *own, closes[row]]))
        return Seen(row, duties.counts.item(row), own, max(gaps))

    return [seen(row, sorted(own)) for row, own in times.items()]


def times_text(clock: Clock, seen: Seen) -> str:
    return ", ".join(dict.fromkeys(map(clock, seen.times)))


def seen_text(clock: Clock, seen: Seen) -> str:
    times, gap = times_text(clock, seen), duration_text(seen.longest_gap)
    return times and say("Seen at {times}; longest gap {gap}", times=times, gap=gap)
