"""Finding a places table's header, and knowing its columns by their usual names."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import islice
from typing import Any

from mctp._input.grid import Grid, Row
from mctp._support.errors import InputError, listing
from mctp._support.messages import shown

MOST_ROWS_ABOVE_HEADER = 100
_SPELLINGS = {
    "role": ("role", "roles"),
    "id": ("id",),
    "name": ("name",),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "x": ("x", "xcoord", "xcoordinate"),
    "y": ("y", "ycoord", "ycoordinate"),
    "radius": ("radius",),
}
# These count only where the table has no column of the plain name.
_STAND_INS = {"placeid": "id", "placename": "name", "easting": "x", "northing": "y"}
_KEY_OF = {spelling: key for key, spellings in _SPELLINGS.items() for spelling in spellings}
_UNIT = re.compile(r"(m|met(er|re)s?|deg(rees?)?|decimal|dd|wgs|84|in)")
_FOREIGN_UNIT = re.compile(r"(km|kilomet(er|re)s?|ft|feet|mi|miles?|yd|yards?)")


def _words(heading: object) -> list[str]:
    if not isinstance(heading, str):
        return []
    words = re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFKC", heading[:200]).casefold())
    return words[:1] + [word for word in words[1:] if not _UNIT.fullmatch(word)]


def column_key(heading: object) -> str | None:
    """The column that a heading such as ` Latitude (deg)` stands for, if any."""
    return _KEY_OF.get("".join(_words(heading)))


def column_positions(header: Sequence[Any]) -> dict[str, int]:
    positions: dict[str, int] = {}
    stand_ins: dict[str, int] = {}
    for position, heading in enumerate(header):
        words = _words(heading)
        if (key := column_key(heading)) in positions:
            raise InputError(
                f"the columns {shown(header[positions[key]])} and {shown(heading)} both mean {key}; "
                "remove or rename one"
            )
        if key is not None:
            positions[key] = position
        elif "".join(words) in _STAND_INS:
            stand_ins.setdefault(_STAND_INS["".join(words)], position)
        elif words[:1] == ["radius"] and _FOREIGN_UNIT.fullmatch(words[-1]):
            raise InputError(
                f"the column {shown(heading)} is not converted; name it 'radius', and give it in the unit of "
                "the distances (metres with lat and lon)"
            )
    return stand_ins | positions


def find_header(grid: Grid) -> Row | None:
    """The first of the rows near the top that name `role` and the most other columns."""
    best, most_keys = None, 0
    for row in islice(grid.rows(), MOST_ROWS_ABOVE_HEADER + 1):
        keys = set(map(column_key, row[1])) - {None}
        if "role" in keys and len(keys) > most_keys:
            best, most_keys = row, len(keys)
        if most_keys >= 3:
            break
    return best


def no_role_column(header: Sequence[Any]) -> InputError:
    found = listing(str(heading)[:40] for heading in header if heading is not None) or "nothing"
    return InputError(f"a places table needs the columns role, and x and y or lat and lon; found {found}")
