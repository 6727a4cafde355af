"""The words that maps and sheets share."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from mctp._model.drive import Drive
from mctp._model.places import Places
from mctp._model.plan import (
    Plan,
    drives_of,
    has_several_starts,
    missed_notes,
    missed_rows,
    priority_served,
    replanning_of,
    route_names,
    stop_counts,
    timetables,
)
from mctp._model.problem import Problem, model_of
from mctp._output.changes import change_summaries
from mctp._support.errors import counted
from mctp._support.units import clock_text

OSM_CREDIT = "© OpenStreetMap contributors"
OSM_LICENCE_URL = "https://www.openstreetmap.org/copyright"

Clock: TypeAlias = Callable[[float], str]

_SHORTEST_IN_MINUTES = 1800  # seconds
_OUTSIDE_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def storable(text: str) -> str:
    """`text` with a replacement mark for each character that XML or UTF-8 cannot hold."""
    return _OUTSIDE_XML.sub("\N{REPLACEMENT CHARACTER}", text)


def given_name(places: Places, row: int) -> str | None:
    return (places.names[row] or None) if places.names else None


def name_or_id(places: Places, row: int) -> str:
    return given_name(places, row) or str(places.ids[row])


def title(plan: Plan) -> str:
    return plan.problem.name or "Patrol plan"


def in_metres(problem: Problem) -> bool:
    return model_of(problem).travel.in_metres


def length_text(problem: Problem, length: float) -> str:
    if in_metres(problem):
        return f"{length:.0f} m" if length < 999.5 else f"{length / 1000:,.1f} km"
    return f"{length:,.0f}" if 1000 <= length < 1e12 else f"{length:.4g}"


def clock_of(plan: Plan) -> Clock:
    """Writes the times of this plan: to the minute, unless every route is short."""
    return partial(clock_text, exact=max(plan.durations or (), default=0) < _SHORTEST_IN_MINUTES)


def route_titles(plan: Plan) -> list[str]:
    return [f"Route {name}" if isinstance(name, int) else name for name in route_names(plan)]


def route_summaries(plan: Plan) -> list[str]:
    model, clock, changes = model_of(plan.problem), clock_of(plan), change_summaries(plan)
    says_start, summaries = has_several_starts(plan.problem), []
    for name, drive in zip(route_names(plan), drives_of(plan), strict=True):
        vehicle = drive.route.vehicle
        parts = [counted(len(drive.route.true_stops), "stop"), length_text(plan.problem, drive.legs.length)]
        parts += [f"from {name_or_id(model.places, vehicle.start)}"] * says_start
        if vehicle.end not in (None, vehicle.start):
            parts.append(f"ends at {name_or_id(model.places, drive.route.rows[-1])}")
        if vehicle.capacity is not None:
            parts.append(f"load {load_of(drive):,.10g}")
        if model.has_clock:
            parts.append(f"{clock(drive.times.start)} to {clock(drive.times.back)}")
            parts += (f"break at {clock(rest.begins)}" for rest in drive.times.rests)
        summaries.append(", ".join(parts) + (f"; {changes[name]}" if name in changes else ""))
    return summaries


def load_of(drive: Drive) -> float:
    return math.fsum(drive.model.places.loads[drive.route.true_stops])


def plan_summary(plan: Plan) -> str:
    parts = [
        counted(len(plan.routes), "route"),
        counted(sum(stop_counts(plan)), "stop"),
        f"total length {length_text(plan.problem, math.fsum(plan.lengths))}",
    ]
    if tables := timetables(plan):
        parts.append(f"all back by {clock_of(plan)(max(times.back for times in tables))}")
    if plan.problem.partial:
        parts.append(missed_summary(plan))
    if plan.status == "optimal":
        parts.append("proven optimal")
    if plan.problem.skipped:
        parts.append(f"{counted(len(plan.problem.skipped), 'site')} skipped")
    if how := replanning_of(plan):
        parts.append(f"planned again at {clock_text(how['now'])}")
        parts += (f"without {name}" for name in how["without"])
    return ", ".join(parts)


def missed_names(plan: Plan) -> list[str]:
    places, missed = model_of(plan.problem).places, zip(missed_rows(plan), missed_notes(plan), strict=True)
    return [name_or_id(places, row) + f" ({note})" * bool(note) for row, note in missed]


def missed_summary(plan: Plan) -> str:
    if not (count := len(missed_rows(plan))):
        return "nothing missed"
    served, total = priority_served(plan)
    return f"{count:,} missed, priority {served:,.10g} of {total:,.10g}"
