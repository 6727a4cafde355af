"""Reading TSPLIB and VRPLIB files to mean what they mean to other solvers."""

from typing import Any

import numpy as np

from mctp._input.records import tsplib_weights
from mctp._input.records.tsplib_entries import Entries, entries_of
from mctp._input.records.vrplib_fleet import FLEET_KEYWORDS, add_fleet
from mctp._model.fields.field import Role
from mctp._model.fields.rules import Rules
from mctp._model.problem.draft import Draft
from mctp._support.arguments import finite_amount, whole_number
from mctp._support.errors import InputError, listing
from mctp._support.limits import limit_matrix, limit_places
from mctp._support.messages import shown
from mctp._support.types import Floats
from mctp._support.units import checked_time

_TIME_KEYWORDS = {"TIME_WINDOW_SECTION", "SERVICE_TIME", "SERVICE_TIME_SECTION"}
_ROUTING_KEYWORDS = {"CAPACITY", "DISTANCE", "DEMAND_SECTION", "VEHICLES", *FLEET_KEYWORDS}
_KINDS = (
    *("TSP", "ATSP", "TSPTW", "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW"),
    *("OVRP", "HFVRP", "HVRP", "SDVRPTW"),
)
_KEYWORDS = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE"),
    *("DISPLAY_DATA_TYPE", "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION"),
    "DEPOT_SECTION",
}
_METRIC_OF = {"EUC_2D": "rounded", "CEIL_2D": "ceiling", "EXACT_2D": "euclidean"}


def draft_from_tsplib(text: str, source: object) -> Draft:
    entries = entries_of(text)
    kind = entries.word("TYPE") if "TYPE" in entries else "CVRP" if "CAPACITY" in entries else "TSP"
    if kind not in _KINDS:
        raise InputError(f"TYPE {shown(kind)} is not modelled; these are: {', '.join(_KINDS)}")
    is_routing = "VRP" in kind
    known = _KEYWORDS | _TIME_KEYWORDS | (_ROUTING_KEYWORDS if is_routing else {"VEHICLES"})
    for keyword, (line, _) in entries.texts.items():
        if keyword not in known or (
            keyword == "VEHICLES" and not is_routing and entries.number(keyword) != 1
        ):
            raise InputError(f"line {line}: {keyword:.60} is not modelled in a {kind} file")
    count = whole_number(entries.number("DIMENSION"), "DIMENSION", least=1)
    limit_places(count)
    places = _geometry(entries, count)
    depots = _depots(entries, count)
    places["ids"] = tuple(map(str, range(entries.first_node, entries.first_node + count)))
    places["roles"] = np.where(np.isin(np.arange(count), depots), Role.BASE, Role.REQUIRED).astype(np.int8)
    rules = _routing_rules(entries, places, depots) if is_routing else Rules(balance=None)
    if any(keyword in entries for keyword in _TIME_KEYWORDS):
        rules = _add_times(entries, places, depots, rules)
    draft = Draft(places, rules, entries.text("NAME").strip() or None if "NAME" in entries else None)
    is_open = kind == "OVRP"
    has_loaded_vehicles = "VEHICLES" in entries and "demands" in places and len(depots) == 1
    if is_open or has_loaded_vehicles or any(keyword in entries for keyword in FLEET_KEYWORDS):
        add_fleet(draft, entries, depots, is_open=is_open)
    elif "VEHICLES" in entries:
        most = whole_number(entries.number("VEHICLES"), "VEHICLES", least=1)
        _limit_fleet(draft, most, count - len(depots), source)
    return draft


def _limit_fleet(draft: Draft, most: int, stops: int, source: object) -> None:
    """VEHICLES is an upper limit. That is an exact number where fewer could not make all the stops."""
    if most <= -(-stops // (draft.rules.max_stops or max(stops, 1))):
        draft.rules = draft.rules.changed({"vehicles": most})
    elif most < stops:
        draft.caveats["vehicles"] = (
            f"{source}: VEHICLES allows at most {most}, and that is not enforced: the fleet is free "
            "unless the rule vehicles sets an exact number"
        )


def _geometry(entries: Entries, count: int) -> dict[str, Any]:
    kind = entries.word("EDGE_WEIGHT_TYPE")
    if kind in _METRIC_OF:
        # The published sets with windows keep decimals: a whole number would let a late car be on time.
        metric = "euclidean" if kind == "EUC_2D" and "TIME_WINDOW_SECTION" in entries else _METRIC_OF[kind]
        return {"metric": metric, "coordinates": entries.by_node("NODE_COORD_SECTION", count, 2)}
    if kind != "EXPLICIT" and kind not in tsplib_weights.FORMULAS:
        known = listing(["EXPLICIT", *_METRIC_OF, *tsplib_weights.FORMULAS], most=20)
        raise InputError(f"EDGE_WEIGHT_TYPE {shown(kind)} is not modelled; these are: {known}")
    limit_matrix(count)
    if kind == "EXPLICIT":
        layout, weights = entries.word("EDGE_WEIGHT_FORMAT"), entries.numbers("EDGE_WEIGHT_SECTION")
        distances = tsplib_weights.unpacked(weights, layout, count)
        drawn = [name for name in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION") if name in entries]
        coordinates = entries.by_node(drawn[0], count, 2) if drawn else None
    else:
        points = entries.by_node("NODE_COORD_SECTION", count, 3 if kind.endswith("3D") else 2)
        distances = tsplib_weights.computed(points, kind)
        # GEO lengths are kilometres, so its places are drawn on a plane; lat and lon would mean metres.
        coordinates = (tsplib_weights.geo_degrees(points)[:, ::-1] if kind == "GEO" else points[:, :2]).copy()
    np.fill_diagonal(distances, 0)
    return {"metric": "matrix", "distances": distances, "coordinates": coordinates}


def _depots(entries: Entries, count: int) -> list[int]:
    if "DEPOT_SECTION" not in entries:
        return [0]
    depots = [node for node in entries.numbers("DEPOT_SECTION").tolist() if node != -1]
    if not depots:
        raise InputError("DEPOT_SECTION lists no depot", rule="base")
    return [entries.row_of(node, "each depot in DEPOT_SECTION", count) for node in depots]


def _routing_rules(entries: Entries, places: dict[str, Any], depots: list[int]) -> Rules:
    """Demands of 1 make the capacity a limit on stops, which every method can serve."""
    changes: dict[str, Any] = {}
    # A file with windows may do without demands.
    if "TIME_WINDOW_SECTION" not in entries or "DEMAND_SECTION" in entries or "CAPACITY" in entries:
        demands = entries.by_node("DEMAND_SECTION", len(places["ids"]), 1)[:, 0].copy()
        if nodes := (np.flatnonzero(demands < 0) + entries.first_node).tolist():
            raise InputError(
                f"DEMAND_SECTION gives node {nodes[0]} a negative demand",
                rule="demand",
                places=map(str, nodes),
            )
        demands[depots] = np.nan
        if (np.delete(demands, depots) == 1).all() and "CAPACITY_SECTION" not in entries:
            changes["max_stops"] = whole_number(entries.number("CAPACITY"), "CAPACITY", least=1)
        else:
            places["demands"] = demands
            if "CAPACITY_SECTION" not in entries:
                changes["capacity"] = finite_amount(entries.number("CAPACITY"), "CAPACITY")
    if "DISTANCE" in entries:
        changes["max_length"] = finite_amount(entries.number("DISTANCE"), "DISTANCE")
    return Rules(vehicles=None, balance=None).changed(changes)


def _add_times(entries: Entries, places: dict[str, Any], depots: list[int], rules: Rules) -> Rules:
    """A drive takes as long as it is long, and the depot's window is the shift."""
    count, changes = len(places["ids"]), dict[str, Any](speed=1.0)
    if "SERVICE_TIME" in entries:
        changes["stop_time"] = finite_amount(entries.number("SERVICE_TIME"), "SERVICE_TIME")
    if "SERVICE_TIME_SECTION" in entries:
        stays = _not_negative(entries, "SERVICE_TIME_SECTION", count, 1)[:, 0]
        if stays[depots].any():
            raise InputError(
                "SERVICE_TIME_SECTION gives a depot a service time, which is not modelled", rule="stop_time"
            )
        places["stop_times"] = stays.copy()
    if "TIME_WINDOW_SECTION" in entries:
        windows = _not_negative(entries, "TIME_WINDOW_SECTION", count, 2)
        if (windows[depots] != windows[depots[0]]).any():
            raise InputError(
                "TIME_WINDOW_SECTION gives the depots different windows; one shift serves all", rule="shift"
            )
        changes["shift"] = tuple(windows[depots[0]].tolist())
        windows[depots] = np.nan
        places |= {"opens": windows[:, 0].copy(), "closes": windows[:, 1].copy()}
    elif rules.max_length is not None:  # by CVRPLIB's custom, service counts against DISTANCE
        changes |= {"shift": (0, rules.max_length), "max_length": None}
    return rules.changed(changes)


def _not_negative(entries: Entries, keyword: str, count: int, width: int) -> Floats:
    values = entries.by_node(keyword, count, width)
    if nodes := (np.flatnonzero((values < 0).any(axis=1)) + entries.first_node).tolist():
        raise InputError(
            f"{keyword} gives node {nodes[0]} a negative time",
            rule="stop_time" if width == 1 else "hours",
            places=map(str, nodes),
        )
    checked_time(values.max(), f"each time in {keyword}")
    return values
