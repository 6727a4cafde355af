"""Finding a places table's header, and knowing its columns by their usual names or the caller's."""

import re
import shlex
from collections.abc import Sequence
from itertools import islice
from typing import Any

from mctp._input.files.grid import Grid, Row
from mctp._input.tables.load_units import without_load_unit
from mctp._input.tables.terms import Terms, folded
from mctp._model.fields.field import by_heading
from mctp._model.fields.place_fields import PLACE_FIELDS
from mctp._support.errors import InputError, listing
from mctp._support.messages import shown
from mctp._support.units import DURATION, LENGTH

MOST_ROWS_ABOVE_HEADER = 100
_MOST_HEADINGS_SHOWN = 30
_SPELLINGS = {
    "role": ("role", "roles"),
    "id": ("id",),
    "name": ("name",),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "x": ("x",),
    "y": ("y",),
    "radius": ("radius",),
}
_KEY_OF = {spelling: key for key, spellings in _SPELLINGS.items() for spelling in spellings}
_NEAR = _KEY_OF | {axis + word: axis for axis in "xy" for word in ("coord", "coordinate")}
_STAND_INS = {
    **{"placeid": "id", "placename": "name", "easting": "x", "northing": "y", "pointx": "x", "pointy": "y"},
    **{"nome": "name", "nombre": "name", "nom": "name"},
}
_POINT = re.compile(
    r"(lat(itude)?(lon|lng|long)|(lon|lng|long)(itude)?lat)(itude)?|wkt(geom)?|(the)?geom(etry)?|shape|"
    r"(geo)?(point|location|position)(\d+d?)?|(gps|geo)?coord(s|inates?|enadas|onnées)?|gps"
)
_UNIT = re.compile(r"(m|met(er|re)s?|deg(rees?)?|decimal|dd|dms|wgs|84|in)")
# Tables in use may have columns of these names for other ends, so only a rule has them read.
_ON_DEMAND = by_heading(PLACE_FIELDS)
_WINDOW = r"(?:time|delivery|visit|service)?windows?|tw"
# Other tools' headings. A column under one of them counts only if it holds times.
_LIKELY = {
    "opens": re.compile(
        rf"open(?:s|ing)?(?:time|from|hour)?|(?:{_WINDOW}|hours)(?:start|begin|from|open|early|min)1?|"
        r"(?:earliest|ready)(?:time|arrival|start|visit)?|notbefore|abertura|apertura|abre"
    ),
    "closes": re.compile(
        r"clos(?:es?|ing)(?:time|hour)?|open(?:un)?till?|opento|"
        rf"(?:{_WINDOW}|hours)(?:end|until|to|close|late|max)1?|"
        r"latest(?:time|arrival|start|visit)?|due(?:time|date|by)|notafter|fechamento|cierre"
    ),
    "hours": re.compile(rf"(?:open(?:ing)?|business|visit(?:ing)?)(?:hours|times)|{_WINDOW}|hor[aá]rios?"),
    "stop_time": re.compile(r"(?:stop|service|visit|dwell)duration|dwell(?:time)?|timeonsite"),
}
# With a rank. One of 2 counts only with a unit, since a bare `weight` may be a priority.
_QUALIFIED = (
    ("demand", 1, re.compile(r"(total|delivery|order)?demands?(qty|quantity|weight|volume)?")),
    ("demand", 2, re.compile(r"(total|delivery|order)?(weight|load|volume|quantity|qty)")),
    ("needs", 1, re.compile(r"(required|needed)?skills?(required|needed)?")),
)
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4, "fifth": 5}
_ORDINALS |= {"am": 1, "pm": 2, "morning": 1, "afternoon": 2, "evening": 3}
_NUMBERED = re.compile(rf"(.*?)\b(\d\d?(?: (?:st|nd|rd|th))?|{'|'.join(_ORDINALS)})\b(.*)")
_NOTE = re.compile(r"[(\[]([^)\]]*)[)\]]$")
_WORD = re.compile(r"[^\W\d_]+|\d+")


def words_of(heading: object) -> list[str]:
    return _WORD.findall(folded(heading)) if isinstance(heading, str) else []


def _meaning(heading: object) -> tuple[str, int] | None:
    """The column that a heading such as ` Latitude (deg)` stands for, and how surely: 0 is the surest."""
    words = words_of(heading)
    words = words[:1] + [word for word in words[1:] if not _UNIT.fullmatch(word)]
    if not words:
        return None
    text = "".join(words)
    for rank, keys, spelling in ((0, _KEY_OF, folded(heading)), (1, _NEAR, text), (2, _STAND_INS, text)):
        if spelling in keys:
            return keys[spelling], rank
    if words[0] == "radius" and length_unit(heading) != 1:
        return "radius", 2
    if _POINT.fullmatch(text):
        return "point", 0
    if "name" in words:
        return "name", 3
    texts = (text, "".join(_without_time_unit(heading)[0]))
    if key := _ON_DEMAND.get(texts[0]) or _ON_DEMAND.get(texts[1]):
        return key, 0
    bare, unit = without_load_unit(heading)
    for key, rank, pattern in _QUALIFIED:
        if pattern.fullmatch(bare) and (unit or rank == 1):
            return key, rank
    guesses = (key for each in texts for key, likely in _LIKELY.items() if likely.fullmatch(each))
    later = ("later_windows", 1) if numbered_window(heading) else None
    return next(((key, 1) for key in guesses), later)


def numbered_window(heading: object) -> tuple[int, str] | None:
    """Which window, and which of its fields, a heading such as `TimeWindowStart2` or `Opens PM` is for."""
    words = _without_time_unit(heading)[0] if isinstance(heading, str) else []
    parts = _NUMBERED.fullmatch(" ".join(words))
    if not parts:
        return None
    text = (parts[1] + parts[3]).replace(" ", "")
    number = _ORDINALS.get(parts[2]) or int(parts[2].split()[0])
    keys = (
        key
        for key in ("opens", "closes", "hours")
        if _ON_DEMAND.get(text) == key or _LIKELY[key].fullmatch(text)
    )
    return next(((number, key) for key in keys), None)


def is_a_guess(heading: object, key: str, terms: Terms) -> bool:
    """Whether a column that fits `key` may well be for something else."""
    return key not in terms.columns and _meaning(heading) != (key, 0)


def column_positions(header: Sequence[Any], terms: Terms) -> dict[str, list[int]]:
    """For each column, the headings that fit it best. Several are an error only if it is needed."""
    given: dict[str, list[int]] = {}
    for key, headings in terms.columns.items():
        for matches in (lambda a, b: a == b, lambda a, b: folded(a) == folded(b)):
            given[key] = given.get(key) or [
                at for at, cell in enumerate(header) if any(matches(cell, heading) for heading in headings)
            ]
    taken = {at for positions in given.values() for at in positions}
    ranked: dict[str, dict[int, list[int]]] = {}
    for position, heading in enumerate(header):
        if position not in taken and (meaning := _meaning(heading)) and terms.columns.get(meaning[0]) != []:
            ranked.setdefault(meaning[0], {}).setdefault(meaning[1], []).append(position)
    best = {key: ranks[min(ranks)] for key, ranks in ranked.items()}
    return best | {key: at for key, at in given.items() if at}


def require_roles(header: Sequence[Any], source: object, terms: Terms) -> None:
    """And the headings that the caller gave."""
    present = set(map(folded, header))
    for key, headings in terms.columns.items():
        found = [heading for heading in headings if folded(heading) in present]
        terms.found.update(found)
        if headings and not found and terms.layer_role is None:
            raise InputError(
                f"no column is headed {shown(headings[0])}, as given for {key}; {seen(header)}",
                rule="columns",
            )
    if not header_score(header, terms)[0]:
        raise _no_role_column(header, source)


def length_unit(heading: object) -> float:
    """In metres, of a heading such as `Radius (km)`; 1 for any other."""
    words = [word for word in words_of(heading) if word != "in"]
    return (len(words) > 1 and LENGTH.unit(words[-1])) or 1.0


def time_unit(heading: object) -> str:
    """Perhaps empty, of a heading such as `Stop time (min)` or `stop_time_s`."""
    return _without_time_unit(heading)[1]


def _without_time_unit(heading: object) -> tuple[list[str], str]:
    text = folded(heading)
    words = [word for word in _WORD.findall(_NOTE.sub("", text)) if word != "in"]
    if note := _NOTE.search(text):
        return words, note[1].strip().removeprefix("in ")
    return (words[:-1], words[-1]) if words and DURATION.unit(words[-1]) else (words, "")


def header_score(header: Sequence[Any], terms: Terms) -> tuple[bool, int]:
    """Whether a row names the roles, if it must, and how many columns it names."""
    keys = column_positions(header, terms).keys() & {*_SPELLINGS, "point"}
    return "role" in keys or terms.layer_role is not None, len(keys)


def find_header(grid: Grid, terms: Terms) -> Row | None:
    """The first of the rows near the top that name the most columns; the very first, if none names any."""
    best, best_score = None, (False, -1)
    for row in islice(grid.rows(), MOST_ROWS_ABOVE_HEADER + 1):
        if (score := header_score(row[1], terms)) > best_score:
            best, best_score = row, score
        if best_score >= (True, 3):
            break
    return best


def seen(header: Sequence[Any]) -> str:
    headings = [str(heading)[:40] for heading in header if heading is not None and str(heading).strip()]
    return f"found {listing(headings, _MOST_HEADINGS_SHOWN) or 'nothing'}"


def column_flag(key: str, heading: object = "HEADING") -> str:
    return f"--column {shlex.quote(f'{key}={str(heading).strip():.60}')}"


def _no_role_column(header: Sequence[Any], source: object) -> InputError:
    file = shlex.quote(str(source)) if source != "table" else "FILE"
    return InputError(
        f"a places table needs the columns role, and x and y or lat and lon; {seen(header)}.\n  "
        f"If one holds the roles, name it and its words: {column_flag('role')} --role required=WORD "
        "(columns= and roles= in Python).\n  If all its places have one role, join a file per role "
        f"(Problem.from_layers in Python):\n  mctp places --required {file} --base LAT,LON -o places.csv",
        rule="role",
    )
