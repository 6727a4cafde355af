"""The vehicles of a VRPLIB file."""

from typing import Any

import numpy as np

from mctp._input.records.tsplib_entries import Entries
from mctp._model.fields.place_fields import as_columns
from mctp._model.fields.roster import ANYWHERE, MOST_CARS
from mctp._model.problem.draft import Draft
from mctp._support.arguments import whole_number
from mctp._support.errors import InputError

_ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
_RULE_OF = {
    "CAPACITY": "capacity",
    "VEHICLES_MAX_DISTANCE": "max_length",
    "VEHICLES_MAX_DURATION": "max_duration",
}
FLEET_KEYWORDS = (
    *("VEHICLES_DEPOT_SECTION", _ALLOWED, "VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION"),
    *(f"{keyword}_SECTION" for keyword in _RULE_OF),
)


def add_fleet(draft: Draft, entries: Entries, depots: list[int], *, is_open: bool) -> None:
    """VEHICLES is an upper limit, so as many drive as is cheapest. Without it, each stop may have one."""
    ids = draft.places["ids"]
    count = max(len(ids) - len(depots), 1)
    if "VEHICLES" in entries or any(key in entries and key.endswith("SECTION") for key in FLEET_KEYWORDS):
        count = whole_number(entries.number("VEHICLES"), "VEHICLES", least=1, most=MOST_CARS)
    cars: list[dict[str, Any]] = [
        {"end": ANYWHERE if is_open else None} for _ in range(min(count, MOST_CARS))
    ]
    changes: dict[str, Any] = {"fleet": cars}
    for keyword, rule in _RULE_OF.items():
        if f"{keyword}_SECTION" in entries:
            for car, limit in zip(cars, _per_vehicle(entries, f"{keyword}_SECTION", count), strict=True):
                car[rule] = limit
        elif keyword in entries and keyword != "CAPACITY":
            changes[rule] = entries.number(keyword)
    if "VEHICLES_DEPOT_SECTION" in entries:
        for number, depot in enumerate(_per_vehicle(entries, "VEHICLES_DEPOT_SECTION", count), start=1):
            if depot - entries.first_node not in depots:
                raise InputError(
                    f"VEHICLES_DEPOT_SECTION gives vehicle {number} node {depot:g}, which is no depot",
                    rule="start",
                    vehicles=[number],
                )
            cars[number - 1]["start"] = ids[int(depot) - entries.first_node]
    elif len(depots) > 1:
        raise InputError(
            "with several depots, VEHICLES_DEPOT_SECTION must say where each vehicle starts", rule="start"
        )
    if _ALLOWED in entries:
        draft.places |= _skills(entries, cars, len(ids), depots)
    draft.rules = draft.rules.changed(changes)
    if draft.rules.has_clock:
        draft.rules = draft.rules.changed({"speed": 1.0})


def _per_vehicle(entries: Entries, keyword: str, count: int) -> list[float]:
    lines = sorted(entries.lines(keyword))
    if [line[0] for line in lines] != list(range(1, count + 1)) or any(len(line) != 2 for line in lines):
        raise InputError(
            f"{keyword} must have a line for each of {count} vehicles: its number and one value", rule="fleet"
        )
    return [line[1] for line in lines]


def _skills(entries: Entries, cars: list[dict[str, Any]], size: int, depots: list[int]) -> dict[str, Any]:
    """The places that allow the same vehicles need one skill. A vehicle without a line may go anywhere."""
    allowed = np.ones((size, len(cars)), dtype=bool)
    for first, *nodes in entries.lines(_ALLOWED):
        index = whole_number(first, f"each vehicle in {_ALLOWED}", least=1, most=len(cars)) - 1
        rows = [entries.row_of(node, f"each node in {_ALLOWED}", size) for node in nodes]
        allowed[:, index] = np.isin(np.arange(size), [*rows, *depots])
    groups, group_of = np.unique(allowed, axis=0, return_inverse=True)
    names = [None if group.all() else f"group{number}" for number, group in enumerate(groups, start=1)]
    for car, is_in in zip(cars, groups.T.tolist(), strict=True):
        car["skills"] = [name for name, has in zip(names, is_in, strict=True) if name and has]
    return as_columns({"needs": [names[group] and (names[group],) for group in group_of.ravel().tolist()]})
