"""Places that no route can get to and return from, for want of arcs or within max_length."""

import sys

import numpy as np

from mctp._rules import LENGTH_TOLERANCE
from mctp._solver.flat import FlatProblem
from mctp._support.errors import InfeasibleError, counted
from mctp._support.types import Floats

_MOST_NODES_FOR_PATHS = 2500


def refuse_if_out_of_reach(flat: FlatProblem) -> None:
    travel, max_length = flat.model.travel, flat.model.rules.max_length
    if max_length is None and travel.is_straight:
        return
    rows = flat.node_rows
    outward, homeward = travel.lengths(rows[0], rows), travel.lengths(rows, rows[0])
    _refuse_few_base_arcs(flat, outward, homeward)
    limit = sys.float_info.max if max_length is None else max_length * (1 + 1.5 * LENGTH_TOLERANCE)
    if _needed_trips(flat, outward + homeward).max(initial=0) <= limit:
        return
    if travel.has_shortcuts:
        if flat.size > _MOST_NODES_FOR_PATHS:
            return
        table = travel.table(rows)
        outward, homeward = _shortest_from_base(table), _shortest_from_base(table.T)
    trips = _needed_trips(flat, outward + homeward)
    if trips.max() > limit:
        raise InfeasibleError(_why(flat, int(trips.argmax()), float(trips.max())))


def _refuse_few_base_arcs(flat: FlatProblem, outward: Floats, homeward: Floats) -> None:
    for lengths, way in ((outward, "out of"), (homeward, "into")):
        arcs = int(np.count_nonzero(lengths[1:] < np.inf))
        if arcs < (flat.problem.vehicles or 1):
            remedy = "use fewer vehicles, or add" if arcs else "add"
            raise InfeasibleError(
                f"each route needs an arc {way} the base of its own, and the possible stops have "
                f"{counted(arcs, 'such arc')}; {remedy} the missing distances"
            )


def _needed_trips(flat: FlatProblem, round_trips: Floats) -> Floats:
    """The shortest round trip to each required node, and then to a coverer of each site."""
    to_sites = np.full(len(flat.site_rows), np.inf)
    np.minimum.at(to_sites, flat.pair_site, round_trips[flat.pair_node])
    return np.concatenate([round_trips[1 : flat.required_count + 1], to_sites])


def _shortest_from_base(table: Floats) -> Floats:
    """Dijkstra's method on a full table, where SciPy would take an arc of length 0 for a missing one."""
    lengths: Floats = table[0].copy()
    settled = np.zeros(len(table), dtype=bool)
    for _ in range(len(table)):
        nearest = np.where(settled, np.inf, lengths).argmin()
        settled[nearest] = True
        np.minimum(lengths, lengths[nearest] + table[nearest], out=lengths)
    return lengths


def _why(flat: FlatProblem, index: int, trip: float) -> str:
    places = flat.model.places
    if index < flat.required_count:
        goal = f"{places.label(flat.node_rows[1 + index])}, which must be visited,"
    else:
        goal = f"a place that covers {places.label(flat.site_rows[index - flat.required_count])}"
    if trip == np.inf:
        padding = "" if flat.problem.padding else ", or allow padding so that a route may pass other places"
        return f"no arcs lead from the base to {goal} and back; add the missing distances{padding}"
    return (
        f"the shortest trip from the base to {goal} and back is {trip:.10g} long, but max_length is "
        f"{flat.problem.max_length:.10g}; raise max_length to at least that"
    )
