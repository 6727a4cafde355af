"""Finding a places table's header, and knowing its columns by their usual names."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import islice
from typing import Any

from mctp._input.grid import Grid, Row
from mctp._support.errors import InputError, listing
from mctp._support.messages import shown
from mctp._support.units import DURATION, LENGTH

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
# Tables in use may have columns of these names for other ends, so only a rule has them read.
_ON_DEMAND = {
    **dict.fromkeys(("stoptime", "servicetime"), "stop_time"),
    **dict.fromkeys(("opens", "opensat", "openingtime"), "opens"),
    **dict.fromkeys(("closes", "closesat", "closingtime"), "closes"),
    "vehicles": "vehicles",
    "priority": "priority",
}
_NOTE = re.compile(r"[(\[]([^)\]]*)[)\]]\s*$")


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
        elif radius_unit(heading) != 1:
            stand_ins.setdefault("radius", position)
    return stand_ins | positions


def radius_unit(heading: object) -> float:
    """In metres, of a heading such as `Radius (km)`; 1 for any other."""
    words = _words(heading)
    return (len(words) == 2 and words[0] == "radius" and LENGTH.unit(words[1])) or 1.0


def on_demand_key(heading: object) -> tuple[str, str] | None:
    """The key and the unit, perhaps empty, of a heading such as `Stop time (min)` or `stop_time_s`."""
    if not isinstance(heading, str):
        return None
    text = unicodedata.normalize("NFKC", heading[:200]).casefold()
    note = _NOTE.search(text)
    words = [word for word in re.findall(r"[^\W\d_]+|\d+", _NOTE.sub("", text)) if word != "in"]
    unit = (
        note[1].strip().removeprefix("in ")
        if note
        else words.pop()
        if words and DURATION.unit(words[-1])
        else ""
    )
    key = _ON_DEMAND.get("".join(words))
    return (key, unit) if key else None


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
