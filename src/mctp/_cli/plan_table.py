"""A plan as `mctp solve` shows it."""

import math
from collections.abc import Iterator

from mctp._cli.terminal import show, show_table
from mctp._cli.wording import Lengths, headline, percent_above
from mctp._model.plan.plan import (
    Plan,
    drives_of,
    has_several_starts,
    history_of,
    route_names,
    stop_counts,
    timetables,
)
from mctp._model.problem.places import Places
from mctp._model.problem.problem import model_of
from mctp._output.itinerary import Call, itineraries
from mctp._output.one_route import changes_of
from mctp._output.wording import captions
from mctp._output.wording.captions import Clock, clock_of, load_of, name_or_id, wait_text
from mctp._output.wording.changes import change_summaries
from mctp._support.errors import counted, listing
from mctp._support.units import duration_text

# Longer routes are read from a route sheet or a map.
_MOST_STOPS_LISTED = 12
_COSTS = {"time": "total time", "longest": "longest route", "presence": "mean time unseen"}
_MOST_IDLE_SHARE = 1 / 3
_ENDINGS = {"time_limit": ", stopped by the time limit", "unfinished": ", interrupted"}


def show_plan(plan: Plan) -> None:
    total = math.fsum(plan.lengths)
    lengths, sizes = Lengths.of(plan.problem, total, *plan.lengths), stop_counts(plan)
    # Each column ends in its total.
    columns = {
        "route" if plan.vehicles is None else "vehicle": [*map(str, route_names(plan)), "total"],
        "stops": [f"{size:,}" for size in (*sizes, sum(sizes))],
        lengths.title("length"): [lengths.number(length) for length in (*plan.lengths, total)],
        **_time_columns(plan),
    }
    places = model_of(plan.problem).places
    if model_of(plan.problem).rules.has_capacity:
        loads = list(map(load_of, drives_of(plan)))
        columns["load"] = [f"{load:,.10g}" for load in (*loads, math.fsum(loads))]
    if has_several_starts(plan.problem) and not history_of(plan):
        columns["base"] = [*(name_or_id(places, places.row_of[base]) for base in plan.bases), ""]
    if all(size <= _MOST_STOPS_LISTED for size in sizes):
        clock = clock_of(plan)
        orders = (
            ", ".join(_stop(places, call, clock) for call in route.stops) for route in itineraries(plan)
        )
        columns["order"] = [*orders, ""]
    *rows, totals = zip(*columns.values(), strict=True)
    show(headline(plan.problem), *_date_lines(plan), "")
    show_table(list(columns), rows, words=["vehicle", "base", "order"], total=totals)
    show("", *_remarks(plan, Lengths.of_costs(plan.problem, plan.cost, *plan.lengths)))


def _date_lines(plan: Plan) -> list[str]:
    date, zone = plan.problem.date, plan.problem.timezone
    return [f"Date: {date}" + f" ({zone})" * bool(zone)] if date else []


def _time_columns(plan: Plan) -> dict[str, list[str]]:
    if (tables := timetables(plan)) is None:
        return {}
    clock, durations = clock_of(plan), [times.duration for times in tables]
    columns = {
        "leaves": [*(clock(times.start) for times in tables), ""],
        "back": [*(clock(times.back) for times in tables), ""],
        "duration": [duration_text(seconds) for seconds in (*durations, sum(durations))],
    }
    if any(times.rests for times in tables):
        columns["breaks"] = [*(" ".join(clock(rest.begins) for rest in times.rests) for times in tables), ""]
    waits = [times.wait for times in tables]
    if wait_text(sum(waits)):
        columns["wait"] = list(map(wait_text, (*waits, sum(waits))))
    return columns


def _stop(places: Places, call: Call, clock: Clock) -> str:
    name = name_or_id(places, call.row)
    if call.times is None:
        return name
    wait = wait_text(call.times.wait)
    return f"{clock(call.times.begins)} {name}" + f" (waits {wait})" * bool(wait)


def _changes(plan: Plan) -> Iterator[str]:
    places, summaries = model_of(plan.problem).places, change_summaries(plan)
    for change in changes_of(plan):
        gained = [name_or_id(places, places.row_of[place]) for place in change.gained]
        news = f"; new are {listing(gained, 5)}" if gained else ""
        yield f"{change.vehicle}: {summaries[change.vehicle]}{news}"


def _idle_share(plan: Plan) -> float:
    """0 unless it is a whole day's plan with shifts that end."""
    drives = drives_of(plan)
    hours = [
        drive.route.vehicle.hours_allowed or 0 for drive in drives if drive.route.vehicle.due is not None
    ]
    if len(hours) < len(drives) or not sum(hours) or history_of(plan):
        return 0.0
    return 1 - sum(drive.times.duration - drive.times.wait for drive in drives) / sum(hours)


def _remarks(plan: Plan, lengths: Lengths) -> Iterator[str]:
    problem = plan.problem
    yield from _changes(plan)
    if problem.objective != "length":
        yield f"Objective: {_COSTS[problem.objective]}, {lengths.text(plan.cost)}"
    if (idle := _idle_share(plan)) > _MOST_IDLE_SHARE and problem.objective != "presence":
        yield f"Idle: {idle:.0%} of the shifts is unused or spent waiting; --objective presence patrols then"
    if len(plan.routes) > 1:
        limit = "" if problem.balance is None else f" (balance {problem.balance})"
        yield f"Spread: {counted(plan.spread, 'stop')}{limit}"
    if problem.partial:
        if missed := captions.missed_names(plan):
            yield f"Left out: {captions.missed_by_role(plan)}"
        yield f"Result: {captions.missed_summary(plan)}"
        if missed:
            yield f"Missed: {listing(missed)}"
    if problem.skipped:
        yield f"Skipped, as no place covers them: {listing(problem.skipped)}"
    if plan.status == "optimal":
        yield "Quality: proven optimal"
    elif plan.lower_bound:
        yield (
            f"Quality: at most {percent_above(plan.cost, plan.lower_bound)} above optimal "
            f"(lower bound {lengths.text_rounded_down(plan.lower_bound)})"
        )
    elif plan.lower_bound is not None:
        yield "Quality: unknown, as the lower bound is 0"
    effort = f"{counted(plan.threads, 'thread')}, {counted(plan.iterations, 'iteration')}"
    ending = _ENDINGS.get(plan.stop_reason, "")
    yield f"Method: {plan.method}, seed {plan.seed}, {effort}, {plan.seconds:.2f} s{ending}"
