"""Places that no route can get to and return from: for want of arcs, within max_length, or in time."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from mctp._model.rules import TOLERANCE
from mctp._solver.flat import FlatProblem
from mctp._support.errors import InfeasibleError, counted
from mctp._support.types import Floats, Ints
from mctp._support.units import clock_text

_MOST_NODES_FOR_PATHS = 2500
_MOST_STEPS_FOR_PATHS = 20_000  # nodes times bases
_NEVER = sys.float_info.max / 2  # not inf, which less itself is NaN
_BEYOND_DOUBT = 1 + 1.5 * TOLERANCE

_Measure = Callable[[Any, Any], Floats]
_Fault = TypeVar("_Fault")
# From the drives out of each base to each node, and those back: what is out of reach, if anything.
_Judge = Callable[[Floats, Floats], _Fault]


def refuse_if_out_of_reach(flat: FlatProblem) -> None:
    model = flat.model
    if model.rules.max_length is not None or not model.travel.is_straight:
        _refuse_few_base_arcs(flat, model.travel.lengths)
        _refuse(flat, model.travel.lengths, model.travel.has_shortcuts, partial(_too_far, flat))
    if model.has_clock:
        _refuse_few_base_arcs(flat, model.driving_times)
        has_shortcuts = model.travel.has_shortcuts or model.travel.has_own_times
        _refuse(flat, model.driving_times, has_shortcuts, partial(_too_late, flat))


def _direct_drives(flat: FlatProblem, measure: _Measure, rows: Ints) -> tuple[Floats, Floats]:
    """Per vehicle in service: from its start to each of these rows, and from each to its end."""
    starts, ends = np.array([(vehicle.start, vehicle.end) for vehicle in flat.model.fleet.in_service]).T
    return measure(starts[:, None], rows[None, :]), measure(rows[None, :], ends[:, None])


def out_of_reach(flat: FlatProblem) -> NDArray[np.bool_]:
    """Per row: whether it is shown that no route could stop there."""
    model, found = flat.model, np.zeros(len(flat.model.places.ids), dtype=bool)
    limit = (
        min(model.rules.max_length if model.rules.max_length is not None else _NEVER, _NEVER) * _BEYOND_DOUBT
    )

    def too_far(outward: Floats, homeward: Floats) -> list[int]:
        return list(np.flatnonzero((outward + homeward).min(axis=0) > limit))

    def too_late(outward: Floats, homeward: Floats) -> list[int]:
        return list(np.flatnonzero(_lateness(flat, outward, homeward)[0].min(axis=0) > 0))

    found[flat.node_rows[_verdict(flat, model.travel.lengths, model.travel.has_shortcuts, too_far) or []]] = (
        True
    )
    if model.has_clock:
        has_shortcuts = model.travel.has_shortcuts or model.travel.has_own_times
        found[flat.node_rows[_verdict(flat, model.driving_times, has_shortcuts, too_late) or []]] = True
    found[model.places.base] = False
    return found


def _refuse(flat: FlatProblem, measure: _Measure, has_shortcuts: bool, judge: _Judge[str | None]) -> None:
    if cause := _verdict(flat, measure, has_shortcuts, judge):
        raise InfeasibleError(cause)


def _verdict(
    flat: FlatProblem, measure: _Measure, has_shortcuts: bool, judge: _Judge[_Fault]
) -> _Fault | None:
    """What the judge finds wrong even with the shortest paths; None if those are too much work."""
    outward, homeward = _direct_drives(flat, measure, flat.node_rows)
    if not (fault := judge(outward, homeward)) or not has_shortcuts:
        return fault
    if flat.size > _MOST_NODES_FOR_PATHS or outward.size > _MOST_STEPS_FOR_PATHS:
        return None
    table = measure(flat.node_rows[:, None], flat.node_rows[None, :])
    table[0] = table[:, 0] = np.inf  # no route passes through a base
    return judge(_shortest(outward, table), _shortest(homeward, table.T))


def _refuse_few_base_arcs(flat: FlatProblem, measure: _Measure) -> None:
    for drives, way in zip(
        _direct_drives(flat, measure, flat.node_rows[1:]), ("out of", "into"), strict=True
    ):
        arcs = int(np.count_nonzero((drives < np.inf).any(axis=0)))
        if arcs < (flat.problem.vehicles or 1):
            remedy = "use fewer vehicles, or add" if arcs else "add"
            raise InfeasibleError(
                f"each route needs an arc {way} the base of its own, and the possible stops have "
                f"{counted(arcs, 'such arc')}; {remedy} the missing distances"
            )


def _shortest(direct: Floats, table: Floats) -> Floats:
    """Dijkstra's method on a full table, where SciPy would take an arc of length 0 for a missing one."""
    found = direct.copy()
    for lengths in found:
        settled = np.zeros(len(table), dtype=bool)
        for _ in range(len(table)):
            nearest = np.where(settled, np.inf, lengths).argmin()
            settled[nearest] = True
            np.minimum(lengths, lengths[nearest] + table[nearest], out=lengths)
    return found


def _worst_duty(flat: FlatProblem, per_node: Floats) -> tuple[float, int, str]:
    """Over the required nodes and each site's best coverer: the largest value, its node, and its name."""
    to_sites = np.full(len(flat.site_rows), np.inf)
    np.minimum.at(to_sites, flat.pair_site, per_node[flat.pair_node])
    to_sites[~flat.is_must] = -np.inf
    duties = np.concatenate([[-np.inf], per_node[1 : flat.required_count + 1], to_sites])
    index, places = int(duties.argmax()), flat.model.places
    if index <= flat.required_count:
        return duties[index], index, f"{places.label(flat.node_rows[index])}, which must be visited,"
    site = index - flat.required_count - 1
    coverers = flat.pair_node[flat.pair_site == site]
    node = int(coverers[per_node[coverers].argmin()])
    return duties[index], node, f"a place that covers {places.label(flat.site_rows[site])}"


def _no_arcs(flat: FlatProblem, goal: str, noun: str) -> str:
    padding = "" if flat.problem.padding else ", or allow padding so that a route may pass other places"
    return f"no arcs lead from the base to {goal} and back; add the missing {noun}{padding}"


def _too_far(flat: FlatProblem, outward: Floats, homeward: Floats) -> str | None:
    limit = flat.problem.max_length
    trip, _, goal = _worst_duty(flat, (outward + homeward).min(axis=0))
    if trip == np.inf:
        return _no_arcs(flat, goal, "distances")
    if limit is None or trip <= limit * _BEYOND_DOUBT:
        return None
    return (
        f"the shortest trip from the base to {goal} and back is {trip:.10g} long, but max_length is "
        f"{limit:.10g}; raise max_length to at least that"
    )


def _lateness(flat: FlatProblem, outward: Floats, homeward: Floats) -> tuple[Floats, Floats, Floats]:
    """Of a car that makes just one stop: how late it is, when the stop begins, and when it is back."""
    hours, rules, rows = flat.model.hours, flat.model.rules, flat.node_rows
    begins = np.maximum(rules.start + outward, hours.opens[rows])
    back = begins + hours.stays[rows] + homeward
    closes, end = np.minimum(hours.closes[rows], _NEVER), _NEVER if rules.end is None else rules.end
    return np.maximum(begins - closes * _BEYOND_DOUBT, back - end * _BEYOND_DOUBT), begins, back


def _too_late(flat: FlatProblem, outward: Floats, homeward: Floats) -> str | None:
    trip, _, goal = _worst_duty(flat, (outward + homeward).min(axis=0))
    if trip == np.inf:
        return _no_arcs(flat, goal, "durations")
    rows, (excess, begins, back) = flat.node_rows, _lateness(flat, outward, homeward)
    worst, node, goal = _worst_duty(flat, excess.min(axis=0))
    if worst <= 0:
        return None
    if node > flat.required_count:
        goal = f"{flat.model.places.label(rows[node])}, the best choice of {goal},"
    base = excess[:, node].argmin()
    return f"{goal} {_why_late(flat, int(rows[node]), begins[base, node], back[base, node])}"


def _why_late(flat: FlatProblem, row: int, begins: float, back: float) -> str:
    at = partial(clock_text, exact=True)
    opens, closes, rules = flat.model.hours.opens[row], flat.model.hours.closes[row], flat.model.rules
    remedy = "change its hours or the shift"
    if closes < rules.start:
        return f"closes at {at(closes)}, before the shift starts at {at(rules.start)}; {remedy}"
    if rules.end is not None and opens > rules.end:
        return f"opens at {at(opens)}, after the shift ends at {at(rules.end)}; {remedy}"
    if rules.end is None or begins > closes * _BEYOND_DOUBT:
        return f"closes at {at(closes)}, but no car can be there before {at(begins)}; {remedy}"
    return (
        f"keeps a car out until {at(np.ceil(back))} at the earliest, but the shift ends at {at(rules.end)}; "
        "lengthen the shift to at least that"
    )
