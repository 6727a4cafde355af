"""From the raw cells of a table to places, naming the row of whatever is wrong."""

import difflib
import math
import numbers
import unicodedata
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._input.draft import ROLE_OF_WORD, Demand, Draft
from mctp._input.grid import is_blank
from mctp._input.numerals import Numerals
from mctp._input.on_demand import OnDemand
from mctp._input.table import Table, cell_text
from mctp._places import LARGEST_NUMBER, ROLE_WORDS, Role
from mctp._rules import Rules
from mctp._support.errors import InputError
from mctp._support.messages import shown, warn
from mctp._support.types import Floats, Id
from mctp._support.units import LENGTH

_COORDINATE_LIMITS = {"lat": 90.0, "lon": 180.0, "x": LARGEST_NUMBER, "y": LARGEST_NUMBER}
_IN_FULL = {"lat": "latitude", "lon": "longitude"}


def draft_from_table(table: Table, source: object, *, has_matrix: bool, demand: Demand) -> Draft:
    if not table.numbers:
        raise InputError("the table has no places")
    keys = _coordinate_keys(table, source, has_matrix)
    numeric = [table.columns[key] for key in (*keys, "radius") if key in table.columns]
    numerals = Numerals.seen_in(numeric, table.delimiter)
    if table.radius_unit != 1 and "lat" not in keys:
        raise InputError(
            "a radius column in km, miles or feet is converted only with lat and lon; name it 'radius', and "
            "give it in the unit of the distances"
        )
    roles = _roles(table)
    places = {
        "roles": roles,
        "ids": _ids(table),
        "names": _names(table),
        "geographic": "lat" in keys,
        "metric": "haversine" if "lat" in keys else "euclidean",
        "radii": _radii(table, roles, numerals, source),
    }
    if keys:
        places["coordinates"] = np.column_stack([_coordinates(table, key, numerals) for key in keys])
    on_demand = OnDemand(table, roles, numerals, "lat" in keys, source)
    places |= on_demand.times(demand.times) | on_demand.priorities(demand.priorities)
    if (fleets := on_demand.fleets()) is None:
        return Draft(places)
    return Draft(places | {"fleets": fleets}, Rules(vehicles=int(np.nansum(fleets))))


def _has_values(table: Table, key: str) -> bool:
    return not all(map(is_blank, table.columns.get(key, ())))


def _coordinate_keys(table: Table, source: object, has_matrix: bool) -> tuple[str, ...]:
    pairs = [pair for pair in (("lat", "lon"), ("x", "y")) if all(key in table.columns for key in pair)]
    filled = [pair for pair in pairs if any(_has_values(table, key) for key in pair)]
    if len(filled) == 2:
        warn(f"{source}: it has both lat, lon and x, y; using lat and lon")
    if filled or (pairs and not has_matrix):
        return (filled or pairs)[0]
    lone = [key for key in _COORDINATE_LIMITS if _has_values(table, key)]
    if lone or not has_matrix:
        found = f"it has only {' and '.join(lone)}" if lone else "or give a distance matrix beside it"
        raise InputError(f"the table needs the columns x and y, or lat and lon; {found}")
    return ()


def _roles(table: Table) -> NDArray[np.int8]:
    roles = np.array(table.each(table.columns["role"], _role), dtype=np.int8)
    if Role.BASE not in roles:
        raise InputError(f"no {table.noun} has the role base; one at least must")
    return roles


def _role(cell: object) -> int:
    word = unicodedata.normalize("NFKC", cell_text(cell)).casefold()
    if word in ROLE_OF_WORD:
        return ROLE_OF_WORD[word]
    cause = f"unknown role {shown(cell)}" if word else "the role is empty"
    guess = "".join(
        f" (did you mean {near}?)" for near in difflib.get_close_matches(word[:40], ROLE_WORDS, 1)
    )
    raise InputError(f"{cause}{guess}; the roles are {', '.join(ROLE_WORDS)}")


def _ids(table: Table) -> tuple[Id, ...]:
    if not _has_values(table, "id"):
        return tuple(range(len(table.numbers)))
    first_use: dict[Id, int] = {}
    for index, place in enumerate(table.each(table.columns["id"], _id)):
        if (first := first_use.setdefault(place, index)) != index:
            raise InputError(
                f"{table.where(index)}: the id {shown(place)} repeats that of {table.where(first)}"
            )
    return tuple(first_use)


def _id(cell: Any) -> Id:
    if is_blank(cell):
        raise InputError("the id is empty; give every place an id, or none")
    if isinstance(cell, str):
        return str(cell.strip())
    is_whole = isinstance(cell, numbers.Integral) or (isinstance(cell, float) and cell.is_integer())
    if is_whole and not isinstance(cell, bool):
        return int(cell)
    raise InputError(f"the id must be text or a whole number, not the {type(cell).__name__} {cell!s:.60}")


def _names(table: Table) -> tuple[str | None, ...] | None:
    names = tuple(cell_text(cell) or None for cell in table.columns.get("name", ()))
    return names if any(names) else None


def _coordinates(table: Table, key: str, numerals: Numerals) -> Floats:
    limit, name = _COORDINATE_LIMITS[key], _IN_FULL.get(key, key)

    def coordinate(cell: object) -> float:
        if is_blank(cell):
            raise InputError(f"{name} is empty")
        value = numerals.value(cell, name, degrees=key in _IN_FULL)
        if not math.isfinite(value):
            raise InputError(f"{name} must be a finite number, not {shown(cell)}")
        if abs(value) > limit:
            hint = "; are lat and lon swapped?" if key == "lat" and abs(value) <= 180 else ""
            raise InputError(f"{name} {value:.10g} is out of the range {-limit:g} to {limit:g}{hint}")
        return value

    return np.array(table.each(table.columns[key], coordinate))


def _radii(table: Table, roles: NDArray[np.int8], numerals: Numerals, source: object) -> Floats | None:
    if "radius" not in table.columns:
        return None

    def radius(cell: object) -> float:
        if is_blank(cell):
            return math.nan
        if not 0 <= (value := numerals.amount(cell, "radius", LENGTH, table.radius_unit)) < math.inf:
            raise InputError(f"radius must be finite and at least 0, not {shown(cell)}")
        return value

    is_watched = (roles == Role.WATCHED).tolist()
    cells = [cell if used else None for cell, used in zip(table.columns["radius"], is_watched, strict=True)]
    radii = np.array(table.each(cells, radius))
    if not np.isnan(radii).all():
        return radii
    if any(is_watched) and _has_values(table, "radius"):
        warn(f"{source}: the radius column has no effect, since it counts on watched places only")
    return None
