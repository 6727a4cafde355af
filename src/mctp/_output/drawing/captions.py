"""The words that maps and sheets share."""

import re

from mctp._places import Places
from mctp._plan import Plan
from mctp._problem import Problem, model_of
from mctp._support.errors import counted

OSM_CREDIT = "© OpenStreetMap contributors"
OSM_LICENCE_URL = "https://www.openstreetmap.org/copyright"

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


def route_summaries(plan: Plan) -> list[str]:
    return [
        f"{counted(len(route), 'stop')}, {length_text(plan.problem, length)}"
        for route, length in zip(plan.routes, plan.lengths, strict=True)
    ]


def plan_summary(plan: Plan) -> str:
    parts = [
        counted(len(plan.routes), "route"),
        counted(sum(map(len, plan.routes)), "stop"),
        f"total length {length_text(plan.problem, plan.cost)}",
    ]
    if plan.status == "optimal":
        parts.append("proven optimal")
    if plan.problem.skipped:
        parts.append(f"{counted(len(plan.problem.skipped), 'site')} skipped")
    return ", ".join(parts)
