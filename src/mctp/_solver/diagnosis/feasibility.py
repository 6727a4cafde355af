"""What counting, coverage and reach show to be infeasible, with the cause and a remedy."""

import dataclasses
from bisect import bisect_left
from collections.abc import Collection

import numpy as np

from mctp._model.fields.rules import Rules
from mctp._model.fields.windows import span_text
from mctp._model.problem.model import Model
from mctp._model.problem.places import Places
from mctp._model.problem.problem import Problem, model_of
from mctp._solver.diagnosis.reach import refuse_if_out_of_reach
from mctp._solver.diagnosis.suitability import more_vehicles, partial_hint, refuse_too_much_demand
from mctp._solver.flat.flat import FlatProblem
from mctp._support.errors import InfeasibleError, InputError, counted
from mctp._support.ragged import sums_by

# Each explanation scans all places, so past this many the sites are only named.
_MOST_EXPLAINED = 200
_RULE_OF_FEATURE = {"several bases": "base", "watching in passing": "watch"}


def refuse_if_infeasible(flat: FlatProblem) -> None:
    _refuse_uncovered_sites(flat.model)
    _refuse_unseen_duties(flat)
    if flat.problem.vehicles or flat.required_count or flat.is_must.any():
        kinds, is_free = flat.kinds.vehicles, flat.problem.vehicles is None
        is_own = any(
            car.stops_made or car.max_stops != kinds[0].max_stops or (is_free and car.count) for car in kinds
        )
        (_refuse_own_stop_counts if is_own else _refuse_stop_counts)(flat)
        refuse_if_out_of_reach(flat)
        refuse_too_much_demand(flat)


def refuse_in_a_patrol(problem: Problem, what: str) -> None:
    if model_of(problem).is_patrol:
        raise InputError(f"{what} does not work with objective 'presence'", rule="objective")


def refuse_later_features(problem: Problem, method: str, harmless: Collection[str] = ()) -> None:
    """For the methods that know only one base, no clock and the total length."""
    if unserved := [name for name in model_of(problem).features if name not in harmless]:
        named = [f"objective {problem.objective!r}" if name == "objective" else name for name in unserved]
        raise InputError(
            f"{method} cannot serve a problem with {', '.join(named)}; method 'search' can",
            rule=_RULE_OF_FEATURE.get(unserved[0], unserved[0]),
        )


def _refuse_unseen_duties(flat: FlatProblem) -> None:
    unseen = np.flatnonzero(np.bincount(flat.pair_site, minlength=len(flat.site_rows)) == 0)
    for site in unseen[:1].tolist():
        hours = ", ".join(map(span_text, flat.model.duties.spans_of(flat.site_duties[site])))
        raise InfeasibleError(
            f"{flat.model.places.label(flat.site_rows[site])} must be seen in {hours}, but no car can then "
            f"be at a place that covers it; change its hours or the shift{partial_hint(flat)}",
            rule="hours",
            places=dict.fromkeys(flat.model.places.ids[row] for row in flat.site_rows[unseen]),
        )


def _refuse_uncovered_sites(model: Model) -> None:
    places = model.places
    is_owed = ~places.may_be_missed(model.rules.partial)[places.coverage.sites]
    bare = np.flatnonzero((model.coverer_counts() == 0) & is_owed)
    if len(bare):
        lines = [
            _why_uncovered(places, site) for site in places.coverage.sites[bare[:_MOST_EXPLAINED]].tolist()
        ]
        lines += [places.label(site) for site in places.coverage.sites[bare[_MOST_EXPLAINED:]].tolist()]
        raise InfeasibleError(
            f"no place covers {counted(len(bare), 'watched site')}; widen the radius, add a place nearby, "
            "or leave them out (--skip-uncovered, or skip_uncovered=True in mctp.read):\n  "
            + "\n  ".join(lines),
            rule="watched",
            places=[places.ids[row] for row in places.coverage.sites[bare]],
        )


def _why_uncovered(places: Places, site: int) -> str:
    from decimal import ROUND_CEILING, Context

    if site in places.covered_by:
        return f"{places.label(site)}: its list of covering places is empty"
    stops = np.flatnonzero(places.may_be_stopped_at)
    distances = places.sight(stops, site)
    nearest = int(distances.argmin())
    enough = Context(prec=5, rounding=ROUND_CEILING).create_decimal_from_float(float(distances[nearest]))
    return (
        f"{places.label(site)}: the nearest place is {places.label(stops[nearest])}; "
        f"a radius of {float(enough):g} would do"
    )


def _refuse_stop_counts(flat: FlatProblem) -> None:
    rules = dataclasses.replace(flat.model.rules, max_stops=flat.kinds.vehicles[0].max_stops)
    fewest, most = _stop_count_range(flat)
    # The cheap range settles nearly every problem; only a tight one is worth a closer count.
    if not rules.padding and most < 20 * (rules.vehicles or 1) * rules.min_stops:
        most = _stop_count_range(flat.without_implied_sites())[1]
    if _can_divide(rules, fewest, most):
        return
    vehicles = rules.vehicles or 1
    fleet = counted(vehicles, "vehicle") if rules.vehicles else "a route"
    if vehicles * rules.min_stops > most:
        remedies = ["use fewer vehicles"] if vehicles > 1 else []
        remedies += ["lower min_stops"] if rules.min_stops > 1 else []
        limit = "there can be" if rules.padding else "the required places and watched sites call for"
        raise InfeasibleError(
            f"{fleet} must have at least {counted(vehicles * rules.min_stops, 'stop')}, but "
            f"{limit} at most {most:,}; {', or '.join([*remedies, _more_stops(flat)])}",
            rule="min_stops",
        )
    if rules.vehicles and rules.max_stops and fewest > vehicles * rules.max_stops:
        raise InfeasibleError(
            f"at least {counted(fewest, 'stop')} must be made, but {fleet} with max_stops "
            f"{rules.max_stops} can make only {vehicles * rules.max_stops:,}; "
            f"use at least {-(-fewest // rules.max_stops)} vehicles, "
            f"or raise max_stops to {-(-fewest // vehicles)}{partial_hint(flat)}",
            rule="max_stops",
        )
    stops = counted(fewest, "stop") if fewest == most else f"from {fewest:,} to {most:,} stops"
    if _can_divide(dataclasses.replace(rules, balance=1), fewest, most):
        among = fleet if rules.vehicles else "routes of an allowed size"
        raise InfeasibleError(
            f"{stops} cannot be shared equally among {among}, as balance 0 demands; "
            f"set balance to 1, or {_more_stops(flat)}",
            rule="balance",
        )
    raise InfeasibleError(
        f"{stops} cannot be divided into routes of {rules.min_stops} to {rules.max_stops} stops; "
        f"lower min_stops, or raise max_stops, or {_more_stops(flat)}",
        rule="max_stops",
    )


def _refuse_own_stop_counts(flat: FlatProblem) -> None:
    """The same for vehicles that are few, have their own limits, or have made stops."""
    rules, cars = flat.model.rules, flat.model.fleet.vehicles
    fewest, most = _stop_count_range(flat if rules.padding else flat.without_implied_sites())
    made = np.array([car.stops_made for car in cars])
    tops = np.array([car.max_stops or np.inf for car in cars])
    fleet = counted(rules.vehicles or len(cars), "vehicle")
    if (least := np.sort(np.maximum(rules.min_stops - made, 0))[: rules.vehicles or 1].sum()) > most:
        remedies = ["let fewer drive (--vehicles free)"] * ((rules.vehicles or 1) > 1)
        remedies += ["lower min_stops"] * (rules.min_stops > 1)
        raise InfeasibleError(
            f"{fleet} must make at least {counted(least, 'stop')}, but there can be at most {most:,}; "
            f"{', or '.join([*remedies, _more_stops(flat)])}",
            rule="min_stops",
        )
    if (room := np.sort(tops - made)[::-1][: rules.vehicles].sum()) < fewest:
        raise InfeasibleError(
            f"at least {counted(fewest, 'stop')} must be made, but {fleet} can make only {room:,.0f} within "
            f"max_stops; raise that, or {more_vehicles(flat)}{partial_hint(flat)}",
            rule="max_stops",
            vehicles=[car.id for car in cars],
        )
    if rules.balance is None or rules.vehicles != len(cars):
        return

    def fits(balance: int) -> bool:
        lows = np.arange(max(rules.min_stops, made.max() - balance), min(tops.min(), made.min() + most) + 1)[
            :, None
        ]
        least, room = np.maximum(lows - made, 0), np.minimum(lows + balance, tops) - made
        return bool(np.any((least.sum(axis=1) <= most) & (room.sum(axis=1) >= fewest)))

    if not fits(rules.balance):
        enough = bisect_left(range(int(made.max()) + most + 1), True, key=fits)
        raise InfeasibleError(
            f"the stops cannot be shared among {fleet} within balance {rules.balance}, given the stops that "
            f"they have made or may make; raise balance to at least {enough}, or to none",
            rule="balance",
        )


def _more_stops(flat: FlatProblem) -> str:
    if flat.model.has_passing and flat.problem.min_stops:
        return "let a route only drive past (--min-stops 0)"
    if flat.problem.padding or not flat.problem.optional:
        return "add places to visit"
    return "allow padding (--padding), which lets a route visit places that no watched site needs"


def _stop_count_range(flat: FlatProblem) -> tuple[int, int]:
    site_count, optional_count = len(flat.site_rows), int(flat.nodes.is_stop[1 + flat.required_count :].sum())
    widest_cover = int(sums_by(flat.pair_node, flat.pair_site, np.ones(site_count, int), flat.size).max())
    needs_a_stop = flat.is_must.copy()
    needs_a_stop[flat.pair_site[~flat.nodes.is_stop[flat.pair_node]] if flat.model.has_passing else []] = (
        False
    )
    fewest = -(-int(needs_a_stop.sum()) // max(widest_cover, 1))
    # Without padding, each optional stop has a site of its own.
    most = optional_count if flat.problem.padding else min(optional_count, site_count)
    return flat.required_count + fewest, flat.required_count + most


def _can_divide(rules: Rules, fewest: int, most: int) -> bool:
    """Whether some number of stops in the range divides into routes that keep the rules on counts."""
    routes = np.array([rules.vehicles]) if rules.vehicles else np.arange(1, max(most, 1) + 1)
    longest = rules.max_stops or most
    if rules.balance == 0:
        sizes = np.maximum(-(-fewest // routes), rules.min_stops), np.minimum(most // routes, longest)
        return bool(np.any(sizes[0] <= sizes[1]))
    return bool(np.any(np.maximum(routes * rules.min_stops, fewest) <= np.minimum(routes * longest, most)))
