"""Places that no route can get to and return from: for want of arcs, skills or room, or within its limits."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._model.fields.field import Role
from mctp._model.fields.limits import TOLERANCE
from mctp._model.plan.service import duty_text
from mctp._model.problem.fleet import Vehicle
from mctp._model.problem.travel import Profile
from mctp._solver.diagnosis.suitability import unsuited, why_unsuited
from mctp._solver.flat.flat import FlatProblem
from mctp._support.errors import InfeasibleError, about, counted
from mctp._support.types import Floats, Id, Ints
from mctp._support.units import clock_text, duration_text

_MOST_NODES_FOR_PATHS = 2500
_MOST_STEPS_FOR_PATHS = 20_000  # nodes times kinds of vehicle
_NEVER = sys.float_info.max / 2  # not inf, which less itself is NaN
_BEYOND_DOUBT = 1 + 1.5 * TOLERANCE

_Measure = Callable[[Profile, Any, Any], Floats]


class _Trips(NamedTuple):
    """Per kind of vehicle in service and node: the drive there from its start, and on to its end."""

    outward: Floats
    homeward: Floats


class _Limit(NamedTuple):
    measure: _Measure
    has_shortcuts: bool
    excess: Callable[[FlatProblem, _Trips], Floats]  # likewise; above 0 if it is out of reach
    explain: Callable[
        [FlatProblem, _Trips, int, int, str], InfeasibleError
    ]  # for a kind, a node and its name
    noun: str


def refuse_if_out_of_reach(flat: FlatProblem) -> None:
    barred = unsuited(flat)
    if barred.any() and (worst_duty := _worst_duty(flat, barred.all(axis=0).astype(float)))[0] > 0:
        with about(places=_failed_duties(flat, barred.all(axis=0))):
            raise why_unsuited(flat, *worst_duty[1:])
    is_beyond = barred.copy()
    for limit in _limits(flat):
        _refuse_few_base_arcs(flat, limit.measure)
        if trips := _doubted_trips(flat, limit, barred, only_duties=True):
            excess = np.where(barred, np.inf, limit.excess(flat, trips))
            if _worst_duty(flat, np.where(barred, np.inf, sum(trips)).min(axis=0))[0] == np.inf:
                raise _no_arcs(flat, np.where(barred, np.inf, sum(trips)), limit.noun)
            worst, node, goal = _worst_duty(flat, excess.min(axis=0))
            if worst > 0:
                kind = int(excess[:, node].argmin())
                beyond = _failed_duties(flat, excess.min(axis=0) > 0)
                with about(places=beyond, vehicles=[flat.kinds.in_service[kind].id]):
                    raise limit.explain(flat, trips, kind, node, goal)
            is_beyond |= excess > 0
    _refuse_idle_cars(flat, is_beyond)


def out_of_reach(flat: FlatProblem) -> NDArray[np.bool_]:
    """Per row: whether it is shown that no route could stop there."""
    barred = unsuited(flat)
    is_beyond = barred.copy()
    for limit in _limits(flat):
        if trips := _doubted_trips(flat, limit, barred):
            is_beyond |= limit.excess(flat, trips) > 0
    found = np.zeros(len(flat.model.places.ids), dtype=bool)
    found[flat.node_rows[1:]] = True
    found[flat.node_rows[1:][~is_beyond[:, 1:].all(axis=0)]] = False
    return found


def _limits(flat: FlatProblem) -> Iterator[_Limit]:
    travels = [profile.travel for profile in flat.model.profiles]
    has_shortcuts = any(travel.has_shortcuts for travel in travels)
    if flat.goal.keeps_max_length or not all(travel.is_straight for travel in travels):
        yield _Limit(Profile.lengths, has_shortcuts, _overlength, _why_too_far, "distances")
    if flat.model.has_clock:
        has_shortcuts |= any(travel.has_own_times for travel in travels)
        yield _Limit(Profile.times, has_shortcuts, _lateness, _why_too_late, "durations")


def _by_profile(flat: FlatProblem) -> Iterator[tuple[Profile, list[int]]]:
    """With the kinds in service that travel by it."""
    for index, profile in enumerate(flat.model.profiles):
        yield profile, [kind for kind, car in enumerate(flat.kinds.in_service) if car.profile == index]


def _direct_trips(flat: FlatProblem, measure: _Measure, rows: Ints) -> _Trips:
    vehicles = flat.kinds.in_service
    starts = np.array([[vehicle.start] for vehicle in vehicles])
    ends = np.array([[vehicle.start if vehicle.end is None else vehicle.end] for vehicle in vehicles])
    is_open = np.array([[vehicle.end is None] for vehicle in vehicles])
    outward, homeward = np.zeros((2, len(vehicles), len(rows)))
    for profile, kinds in _by_profile(flat):
        outward[kinds] = measure(profile, starts[kinds], rows[None, :])
        homeward[kinds] = measure(profile, rows[None, :], ends[kinds])
    return _Trips(np.where(starts == rows, 0, outward), np.where(is_open | (ends == rows), 0, homeward))


def _doubted_trips(
    flat: FlatProblem, limit: _Limit, barred: NDArray[np.bool_], *, only_duties: bool = False
) -> _Trips | None:
    """The shortest, if the direct ones leave a node or a car out of reach. None if they are too much work."""
    trips = _direct_trips(flat, limit.measure, flat.node_rows)
    is_beyond = (limit.excess(flat, trips) > 0) | barred
    for_all = np.asarray(is_beyond.all(axis=0))
    lacks_a_node = _worst_duty(flat, for_all.astype(float))[0] > 0 if only_duties else for_all[1:].any()
    if not (lacks_a_node or (only_duties and is_beyond[:, 1:].all(axis=1).any())):
        return None
    if not limit.has_shortcuts:
        return trips
    if flat.size > _MOST_NODES_FOR_PATHS or trips.outward.size > _MOST_STEPS_FOR_PATHS:
        return None
    for profile, kinds in _by_profile(flat):
        table = limit.measure(profile, flat.node_rows[:, None], flat.node_rows[None, :])
        table[0] = table[:, 0] = np.inf  # no route passes through a base
        trips.outward[kinds] = _shortest(trips.outward[kinds], table)
        trips.homeward[kinds] = _shortest(trips.homeward[kinds], table.T)
    return trips


def _refuse_few_base_arcs(flat: FlatProblem, measure: _Measure) -> None:
    if len(flat.kinds.vehicles) > 1 or flat.kinds.vehicles[0].stops_made:  # `_refuse_idle_cars` names those
        return
    for drives, way in zip(_direct_trips(flat, measure, flat.node_rows[1:]), ("out of", "into"), strict=True):
        arcs = int(np.count_nonzero((drives < np.inf).any(axis=0)))
        if arcs < (flat.problem.vehicles or 1):
            remedy = "use fewer vehicles, or add" if arcs else "add"
            raise InfeasibleError(
                f"each route needs an arc {way} the base of its own, and the possible stops have "
                f"{counted(arcs, 'such arc')}; {remedy} the missing distances",
                rule="arc",
                places=[flat.model.places.ids[flat.kinds.vehicles[0].start]],
            )


def _refuse_idle_cars(flat: FlatProblem, is_beyond: NDArray[np.bool_]) -> None:
    fleet, wanted = flat.model.fleet, flat.problem.vehicles
    if wanted is None:
        return
    is_idle = np.asarray(is_beyond[:, 1:].all(axis=1))
    if not fleet.is_named:
        kinds = zip(flat.kinds.in_service, is_idle, strict=True)
        if bases := [car.start for car, idle in kinds if idle and car.count]:
            raise InfeasibleError(
                f"the cars of the base {flat.model.places.label(bases[0])} can reach no stop within the "
                "shift and the limits; change those, or give it 0 vehicles",
                rule="vehicles",
                places=[flat.model.places.ids[base] for base in bases],
            )
        return
    fresh = (car for car in fleet.vehicles if car.stops_made < max(flat.problem.min_stops, 1))
    idle = [car for car in fresh if is_idle[flat.kinds.index_of[car]]]
    if (able := len(fleet.vehicles) - len(idle)) < wanted:
        names = ", ".join(repr(car.id) for car in idle[:10])
        remedy = f", or let only the others drive (--vehicles {able})" if able else ""
        raise InfeasibleError(
            f"{'vehicle' if len(idle) == 1 else 'the vehicles'} {names} can reach no stop within the "
            f"shift, the limits and the skills given; change those{remedy}",
            rule="vehicles",
            vehicles=[car.id for car in idle],
        )


def _shortest(direct: Floats, table: Floats) -> Floats:
    """Bellman and Ford's method, where SciPy would take an arc of length 0 for a missing one."""
    found = direct.copy()
    for lengths in found:
        fresh = np.flatnonzero(lengths < np.inf)
        while len(fresh):
            by_others = (lengths[fresh, None] + table[fresh]).min(axis=0)
            fresh = np.flatnonzero(by_others < lengths)
            lengths[fresh] = by_others[fresh]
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
    return duties[index], node, _site_text(flat, site)


def _failed_duties(flat: FlatProblem, is_beyond: Any) -> list[Id]:
    """The required places that are beyond, and the sites of which every coverer is."""
    is_lost = flat.is_must.copy()
    is_lost[flat.pair_site[~is_beyond[flat.pair_node]]] = False
    required = slice(1, flat.required_count + 1)
    rows = np.union1d(flat.node_rows[required][is_beyond[required]], flat.site_rows[is_lost])
    return [flat.model.places.ids[row] for row in rows.tolist()]


def _site_text(flat: FlatProblem, site: int) -> str:
    places, row = flat.model.places, flat.site_rows[site]
    which = duty_text(flat.model, flat.site_duties[site])
    name = places.label(row) + f" ({which})" * bool(which)
    is_required = places.roles[row] == Role.REQUIRED
    return f"{name}, which must be visited," if is_required else f"a place that covers {name}"


def _no_arcs(flat: FlatProblem, lengths: Floats, noun: str) -> InfeasibleError:
    goal = _worst_duty(flat, lengths.min(axis=0))[2]
    padding = "" if flat.problem.padding else ", or allow padding so that a route may pass other places"
    return InfeasibleError(
        f"no arcs lead from the base to {goal} and back; add the missing {noun}{padding}",
        rule="arc",
        places=_failed_duties(flat, lengths.min(axis=0) == np.inf),
    )


def _per_kind(flat: FlatProblem, name: str) -> Floats:
    limits = (getattr(vehicle, name) for vehicle in flat.kinds.in_service)
    return np.array([[_NEVER if limit is None else min(limit, _NEVER)] for limit in limits])


def _overlength(flat: FlatProblem, trips: _Trips) -> Floats:
    return np.asarray(trips.outward + trips.homeward - _per_kind(flat, "max_length") * _BEYOND_DOUBT)


def _why_too_far(flat: FlatProblem, trips: _Trips, kind: int, node: int, goal: str) -> InfeasibleError:
    vehicle, trip = flat.kinds.in_service[kind], trips.outward[kind, node] + trips.homeward[kind, node]
    way = f"from the base to {goal} and back" if vehicle.id is None else f"of {vehicle.id!r} by way of {goal}"
    return InfeasibleError(
        f"the shortest trip {way} is {trip:.10g} long, but max_length is {vehicle.max_length:.10g}; "
        "raise max_length to at least that",
        rule="max_length",
    )


def _one_stop(flat: FlatProblem, trips: _Trips) -> tuple[Floats, Floats, Floats]:
    """Of a car that makes just one stop: when that begins, when it is back, and the least it takes."""
    opens, _, stays = flat.node_hours
    begins = np.maximum(_per_kind(flat, "leaves") + trips.outward, opens)
    rest = stays + trips.homeward
    return begins, begins + rest, trips.outward + rest


def _lateness(flat: FlatProblem, trips: _Trips) -> Floats:
    limits = np.minimum(flat.node_hours[1], _NEVER), _per_kind(flat, "due"), _per_kind(flat, "max_duration")
    over = [time - limit * _BEYOND_DOUBT for time, limit in zip(_one_stop(flat, trips), limits, strict=True)]
    return np.asarray(np.maximum.reduce(over))


def _why_too_late(flat: FlatProblem, trips: _Trips, kind: int, node: int, goal: str) -> InfeasibleError:
    row, vehicle = int(flat.node_rows[node]), flat.kinds.in_service[kind]
    if flat.model.places.roles[row] == Role.OPTIONAL and node > flat.required_count:
        goal = f"{flat.model.places.label(row)}, the best choice of {goal},"
    nearest = "" if vehicle.id is None else f" (of the vehicles that suit it, {vehicle.id!r} comes nearest)"
    times = (float(each[kind, node]) for each in _one_stop(flat, trips))
    rule, cause = _why_late(flat, node, vehicle, *times)
    return InfeasibleError(f"{goal} {cause}{nearest}", rule=rule)


def _why_late(
    flat: FlatProblem, node: int, vehicle: Vehicle, begins: float, back: float, lasts: float
) -> tuple[str, str]:
    """The rule, and the cause in words."""
    at = partial(clock_text, exact=True)
    opens, closes, end = flat.node_hours[0][node], flat.node_hours[1][node], vehicle.due
    remedy = "change its hours or the shift"
    if closes < vehicle.leaves:
        return "hours", f"closes at {at(closes)}, before the shift starts at {at(vehicle.leaves)}; {remedy}"
    if end is not None and opens > end:
        return "hours", f"opens at {at(opens)}, after the shift ends at {at(end)}; {remedy}"
    if begins > closes * _BEYOND_DOUBT:
        return "hours", f"closes at {at(closes)}, but no car can be there before {at(begins)}; {remedy}"
    if end is None or back <= end * _BEYOND_DOUBT:
        return "max_duration", (
            f"keeps a car out for {lasts:.10g} s at least, but max_duration is "
            f"{duration_text(vehicle.max_duration or 0)}; raise that"
        )
    return "shift", (
        f"keeps a car out until {at(np.ceil(back))} at the earliest, but the shift ends at {at(end)}; "
        "lengthen the shift to at least that"
    )
