"""When each place is seen, and for how long it is not."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mctp._model.fields.field import Role
from mctp._model.plan.plan import Plan, service_of, timetables
from mctp._model.problem.problem import model_of
from mctp._output.one_route import OneRoute
from mctp._output.wording.captions import Clock, wait_text
from mctp._output.wording.words import say


class Seen(NamedTuple):
    row: int
    owed: int
    times: list[float]  # within its hours
    longest_gap: float  # between two of them, or from the start or to the end of its hours in the shifts


def times_seen(plan: Plan) -> list[Seen]:
    """For the required places and the sites that no base sees. Only in rounds, or with passing."""
    model, tables = model_of(plan.problem), timetables(plan)
    hours, sites = model.hours, model.places.rows(Role.WATCHED)
    is_telling = model.has_passing or hours.slots or hours.windows or hours.is_limited[sites].any()
    if not is_telling or tables is None or isinstance(plan, OneRoute):
        return []
    duties, service = model.duties, service_of(plan)
    times: dict[int, set[float]] = {row: set() for row in duties.rows[~duties.at_base].tolist()}
    served, calls = service.pairs
    for row, at in zip(duties.rows[served].tolist(), service.calls.begins[calls].tolist(), strict=True):
        times.get(row, set()).add(at)
    first = model.fleet.first_departure
    last = model.fleet.last_due or max((table.back for table in tables), default=first)
    opens, closes = (np.clip(ends, first, last).tolist() for ends in (hours.opens, hours.closes))

    def seen(row: int, own: list[float]) -> Seen:
        gaps = (after - before for before, after in pairwise([opens[row], *own, closes[row]]))
        return Seen(row, duties.counts.item(row), own, max(gaps))

    return [seen(row, sorted(own)) for row, own in times.items()]


def times_text(clock: Clock, seen: Seen) -> str:
    return ", ".join(dict.fromkeys(map(clock, seen.times)))


def seen_text(clock: Clock, seen: Seen) -> str:
    times, gap = times_text(clock, seen), wait_text(seen.longest_gap) or "0 s"
    return times and say("Seen at {times}; longest gap {gap}", times=times, gap=gap)
