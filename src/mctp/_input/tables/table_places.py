"""From the raw cells of a table to places, naming the row of whatever is wrong."""

import difflib
import math
import shlex
from collections import Counter
from collections.abc import Sequence
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._input.files.grid import is_blank
from mctp._input.tables.coordinates import RawPositions, coordinates_of, raw_positions
from mctp._input.tables.frame_table import keeping_rows
from mctp._input.tables.headers import column_flag, length_unit
from mctp._input.tables.load_units import without_load_unit
from mctp._input.tables.numerals import Numerals
from mctp._input.tables.on_demand import OnDemand
from mctp._input.tables.table import Column, Table, cell_id, cell_text
from mctp._input.tables.terms import Terms, folded
from mctp._input.tables.times import time_values
from mctp._input.tables.unread_columns import warn_of_unread_rules
from mctp._model.fields.field import ROLE_OF_WORD, ROLE_WORDS, Role
from mctp._model.fields.place_fields import as_columns
from mctp._model.fields.rules import Rules
from mctp._model.problem.draft import Draft, Wanted
from mctp._support.errors import InputError, counted, listing, nearest_word
from mctp._support.messages import shown, warn
from mctp._support.types import Floats, Id
from mctp._support.units import LENGTH


def draft_from_table(
    table: Table, source: object, terms: Terms, wanted: Wanted, *, has_matrix: bool
) -> Draft:
    if not table.numbers:
        raise InputError("the table has no places")
    raw = raw_positions(table, source, terms, has_matrix=has_matrix)
    roles = _roles(table, source, terms)
    rows: Sequence[int] = range(len(roles))
    if raw and not has_matrix and (lacking := _sites_without_position(table, raw, roles, source)):
        rows = [row for row in rows if row not in lacking]
        table, raw, roles = keeping_rows(table, rows), raw.keeping(rows), roles[rows]
    radii = table.column("radius") if Role.WATCHED in roles else Column("radius", [None] * len(roles))
    numerals = Numerals.seen_in([radii.cells, *((raw.across, raw.up) if raw else ())], table.delimiter)
    places = {"roles": roles, "ids": _ids(table, terms, rows), "names": _names(table), "geographic": False}
    if raw:
        places["coordinates"], places["geographic"] = coordinates_of(table, raw, numerals, source)
    geographic = bool(places["geographic"])
    if length_unit(radii.heading) != 1 and not geographic:
        raise InputError(
            "a radius column in km, miles or feet is converted only with lat and lon; name it 'radius', and "
            "give it in the unit of the distances",
            rule="radius",
        )
    places["metric"] = "haversine" if geographic else "euclidean"
    places["radii"] = _radii(table, radii, roles, numerals, source)
    reader = OnDemand(table, roles, numerals, geographic, source, wanted)
    places |= as_columns(time_values(reader, terms) | reader.values())
    if places.get("demands") is not None and (unit := without_load_unit(table.column("demand").heading)[1]):
        terms.demands[unit] = table.column("demand").heading
    if not wanted.is_lenient:
        warn_of_unread_rules(table, source, terms, wanted.switches)
    counts: Any = places.get("quotas")
    return Draft(places, Rules(vehicles=1 if counts is None else int(np.nansum(counts))), where=table.where)


def _sites_without_position(
    table: Table, raw: RawPositions, roles: NDArray[np.int8], source: object
) -> set[int]:
    """Lists of incidents nearly always have some. If no row has one, something else is wrong."""
    lacking = {row for row in raw.gaps() if roles[row] == Role.WATCHED}
    if len(lacking) in (0, len(roles)):
        return set()
    numbers = listing([table.numbers[row] for row in sorted(lacking)])
    warn(
        f"{source}: leaving out {counted(len(lacking), 'watched site')} without a position, at {table.noun} "
        f"{numbers}"
    )
    return lacking


def _roles(table: Table, source: object, terms: Terms) -> NDArray[np.int8]:
    words = ROLE_OF_WORD | terms.roles
    if terms.layer_role is not None:
        stated = (cell for each in table.candidates.get("role", ()) for cell in each.cells)
        own = {words.get(folded(cell_text(cell))) for cell in stated}
        if own - {None, terms.layer_role}:
            warn(f"{source}: ignoring its own roles; all its places are {ROLE_WORDS[terms.layer_role]}")
        return np.full(len(table.numbers), terms.layer_role, dtype=np.int8)
    cells = list(map(cell_text, table.column("role").cells))
    known = {text: words.get(folded(text)) for text in dict.fromkeys(cells)}
    if None in known.values():
        rows = [row for row, text in enumerate(cells) if known[text] is None]
        cause = _unknown_role(cells[rows[0]], [text for text, role in known.items() if role is None and text])
        raise InputError(f"{table.where(rows[0])}: {cause}", rule="role", places=table.ids(*rows))
    roles = np.array([known[text] for text in cells], dtype=np.int8)
    if Role.BASE not in roles:
        raise InputError(f"no {table.noun} has the role base; one at least must", rule="base")
    return roles


def _unknown_role(text: str, all_unknown: list[str]) -> str:
    cause = f"unknown role {shown(text)}" if text else "the role is empty"
    near = difflib.get_close_matches(folded(text)[:40], ROLE_WORDS, 1)
    guess = nearest_word(folded(text), ROLE_WORDS)
    message = f"{cause}{guess}; the roles are {', '.join(ROLE_WORDS)}"
    if text:
        message += f". To map a word, give --role {shlex.quote(f'{(near or [ROLE_WORDS[1]])[0]}={text:.60}')}"
    return message + f"; also unknown: {listing(all_unknown[1:])}" * (len(all_unknown) > 1)


def _ids(table: Table, terms: Terms, rows: Sequence[int]) -> tuple[Any, ...]:
    """A layer's may be None or repeat, as they are settled among all the layers."""
    column = table.column("id")
    ids = table.each(column.cells, cell_id, "id")
    if terms.layer_role is not None:
        return tuple(ids)
    if not table.has_values("id"):
        return tuple(rows)
    first_use: dict[Id, int] = {}
    for index, place in enumerate(ids):
        if place is not None and (first := first_use.setdefault(place, index)) != index:
            others = [each for each in table.headings if each != column.heading and "id" in folded(each)]
            raise InputError(
                f"{table.where(index)}: the id {shown(place)} repeats that of {table.where(first)}. If "
                f"{shown(column.heading)} holds no ids, give {column_flag('id', *others[:1])}, "
                "or --column id= for none",
                rule="id",
                places=[each for each, uses in Counter(ids).items() if uses > 1 and each is not None],
            )
    taken = set(map(str, first_use))
    return tuple(
        unused(f"{table.noun}-{number}", taken) if place is None else place
        for place, number in zip(ids, table.numbers, strict=True)
    )


def unused(wanted: str, taken: set[str]) -> str:
    """That id, with a number if it is taken. It is taken from then on."""
    place = next(each for each in chain([wanted], (f"{wanted}-{n}" for n in count(2))) if each not in taken)
    taken.add(place)
    return place


def _names(table: Table) -> tuple[str | None, ...] | None:
    names = tuple(cell_text(cell) or None for cell in table.column("name").cells)
    return names if any(names) else None


def _radii(
    table: Table, column: Column, roles: NDArray[np.int8], numerals: Numerals, source: object
) -> Floats | None:
    if all(map(is_blank, column.cells)):
        return None
    unit = length_unit(column.heading)

    def radius(cell: object) -> float:
        if is_blank(cell):
            return math.nan
        if not 0 <= (value := numerals.amount(cell, "radius", LENGTH, unit)) < math.inf:
            raise InputError(f"radius must be finite and at least 0, not {shown(cell)}")
        return value

    is_watched = (roles == Role.WATCHED).tolist()
    cells = [cell if used else None for cell, used in zip(column.cells, is_watched, strict=True)]
    radii = np.array(table.each(cells, radius, "radius"))
    if not np.isnan(radii).all():
        return radii
    warn(f"{source}: the radius column has no effect, since it counts on watched places only")
    return None
