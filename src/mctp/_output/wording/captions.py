"""The words that maps and sheets share."""

import datetime
import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from mctp._model.fields.field import Role
from mctp._model.fields.windows import span_text
from mctp._model.plan.plan import (
    Plan,
    drives_of,
    has_several_starts,
    history_of,
    missed_rows,
    priority_served,
    route_names,
    stop_counts,
    timetables,
)
from mctp._model.problem.places import Places
from mctp._model.problem.problem import Problem, model_of
from mctp._model.route.drive import Drive
from mctp._output.one_route import OneRoute, whole_of
from mctp._output.wording.changes import change_summaries
from mctp._output.wording.names import spoken_name
from mctp._output.wording.words import count, noted, number, say, voice
from mctp._support.types import Id
from mctp._support.units import METRES_PER_FOOT, METRES_PER_MILE, clock_text, duration_text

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
    return undated_title(plan) + date_suffix(plan)


def undated_title(plan: Plan) -> str:
    name = plan.problem.name or say("Patrol plan")
    return f"{name}, {route_title(plan.vehicle)}" if isinstance(plan, OneRoute) else name


def title_of_days(plans: Sequence[Plan]) -> str:
    first, last = plans[0].problem.date, plans[-1].problem.date
    if first == last:
        return title(plans[0])
    return f"{undated_title(plans[0])}, {say('{start} to {end}', start=first, end=last)}"


def date_suffix(plan: Plan) -> str:
    """The year comes first, which no country misreads."""
    return f", {plan.problem.date}" if plan.problem.date else ""


def day_title(plan: Plan, day: int) -> str:
    return say("Day {number}", number=day) + date_suffix(plan)


def osm_credit() -> str:
    return say("© OpenStreetMap contributors")


def length_text(problem: Problem, length: float) -> str:
    if model_of(problem).travel.in_metres:
        return metres_text(length)
    return number(length, ",.0f" if 1000 <= length < 1e12 else ".4g")


def metres_text(length: float) -> str:
    if voice().units == "km":
        return f"{length:.0f} m" if length < 999.5 else f"{number(length / 1000, ',.1f')} km"
    feet = length / METRES_PER_FOOT
    if feet < 995:
        return say("{feet} ft", feet=int(round(feet, -1 if feet > 100 else 0)))
    return f"{number(length / METRES_PER_MILE, ',.1f')} mi"


def clock_of(plan: Plan, *, with_dates: bool = True) -> Clock:
    """Writes the times of this plan: to the minute, unless every route is short."""
    clock = partial(
        clock_text, exact=max(whole_of(plan)[0].durations or (), default=0) < _SHORTEST_IN_MINUTES
    )
    if not (with_dates and plan.problem.date):
        return clock

    def dated(seconds: float) -> str:
        time, is_later, _ = clock(seconds).partition(" +")
        return f"{time} ({moment_of(plan, seconds).date()})" if is_later else time

    return dated


def moment_of(plan: Plan, seconds: float) -> datetime.datetime:
    """To the second, as the clock shows it."""
    return model_of(plan.problem).rules.calendar.moment(round(seconds))


def wait_text(seconds: float) -> str:
    """Nobody waits a fraction of a second, so the shortest are empty."""
    return duration_text(math.floor(seconds + 0.5) if seconds < 100 else seconds) if seconds >= 0.5 else ""


def route_title(name: Id) -> str:
    return say("Route {number}", number=name) if isinstance(name, int) else name


def route_titles(plan: Plan) -> list[str]:
    return list(map(route_title, route_names(plan)))


def idle_note(plan: Plan) -> str:
    """What the file of a car without a route says. Empty for any other."""
    if not isinstance(plan, OneRoute) or plan.routes:
        return ""
    return "; ".join(dict.fromkeys([say("no stops"), change_summaries(plan)[plan.vehicle]]))


def route_summaries(plan: Plan) -> list[str]:
    model, clock, changes = model_of(plan.problem), clock_of(plan), change_summaries(plan)
    says_start, summaries = has_several_starts(plan.problem), []
    for name, drive in zip(route_names(plan), drives_of(plan), strict=True):
        vehicle = drive.route.vehicle
        parts = [count("{n} stop", "{n} stops", len(drive.route.true_stops))]
        parts.append(length_text(plan.problem, drive.legs.length))
        if says_start:
            parts.append(say("from {place}", place=spoken_name(model, vehicle.start)))
        if vehicle.end not in (None, vehicle.start):
            parts.append(say("ends at {place}", place=spoken_name(model, drive.route.rows[-1])))
        if vehicle.capacity is not None:
            parts.append(say("load {amount}", amount=number(load_of(drive), ",.10g")))
        if model.has_clock:
            parts.append(say("{start} to {end}", start=clock(drive.times.start), end=clock(drive.times.back)))
            parts += (say("break at {time}", time=clock(rest.begins)) for rest in drive.times.rests)
        summaries.append(", ".join(parts) + (f"; {changes[name]}" if name in changes else ""))
    return summaries


def load_of(drive: Drive) -> float:
    return math.fsum(drive.model.places.loads[drive.route.true_stops])


def plan_summary(plan: Plan) -> str:
    parts = (route_summaries(plan) or [idle_note(plan)]) if isinstance(plan, OneRoute) else _totals(plan)
    if how := history_of(plan):
        parts.append(say("planned again at {time}", time=clock_text(how.now)))
        parts += (say("without {vehicle}", vehicle=car.vehicle) for car in how.changes if car.withdrawn)
    return ", ".join(parts)


def _totals(plan: Plan) -> list[str]:
    parts = [
        count("{n} route", "{n} routes", len(plan.routes)),
        count("{n} stop", "{n} stops", sum(stop_counts(plan))),
        say("total length {length}", length=length_text(plan.problem, math.fsum(plan.lengths))),
    ]
    if tables := timetables(plan):
        parts.append(say("all back by {time}", time=clock_of(plan)(max(times.back for times in tables))))
    if plan.problem.partial:
        parts += [say("left out: {places}", places=missed_by_role(plan))] * bool(missed_rows(plan))
        parts.append(missed_summary(plan))
    if plan.status == "optimal":
        parts.append(say("proven optimal"))
    if plan.problem.skipped:
        parts.append(count("{n} site skipped", "{n} sites skipped", len(plan.problem.skipped)))
    return parts


def missed_visits(plan: Plan) -> list[str]:
    """For each missed row: which visit it is, where there are several."""
    slots = model_of(plan.problem).hours.slots
    (form,) = noted("visit {number} of {count}, {hours}")
    return [
        say(form, number=k, count=len(slots[row]), hours=span_text(slots[row][k - 1])) if row in slots else ""
        for row, k in zip(missed_rows(plan), plan.missed_visits, strict=True)
    ]


def missed_names(plan: Plan) -> list[str]:
    places, missed = model_of(plan.problem).places, zip(missed_rows(plan), missed_visits(plan), strict=True)
    return [name_or_id(places, row) + f" ({note})" * bool(note) for row, note in missed]


def missed_summary(plan: Plan) -> str:
    if not missed_rows(plan):
        return say("nothing missed")
    served, total = (number(amount, ",.10g") for amount in priority_served(plan))
    missed = number(len(missed_rows(plan)))
    return say("{n} missed, priority {served} of {total}", n=missed, served=served, total=total)


def missed_by_role(plan: Plan) -> str:
    """Like `27 of 65 required places, 3 of 113 watched sites`. With rounds, those that lack any visit."""
    roles = model_of(plan.problem).places.roles
    missed = roles[sorted(set(missed_rows(plan)))]
    parts = []
    if total := int((roles == Role.REQUIRED).sum()):
        some = number(int((missed == Role.REQUIRED).sum()))
        parts.append(count("{some} of {n} required place", "{some} of {n} required places", total, some=some))
    if total := int((roles == Role.WATCHED).sum()):
        some = number(int((missed == Role.WATCHED).sum()))
        parts.append(count("{some} of {n} watched site", "{some} of {n} watched sites", total, some=some))
    return ", ".join(parts)
