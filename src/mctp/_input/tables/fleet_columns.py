"""What each column of a fleet's table means, by its heading and, where that is not enough, its cells."""

import datetime
import difflib
import re
from collections.abc import Sequence
from typing import Any

from mctp._input.tables.availability import is_off
from mctp._input.tables.headers import seen, words_of
from mctp._input.tables.load_units import without_load_unit
from mctp._input.tables.table import cell_text
from mctp._model.fields.field import by_heading
from mctp._model.fields.roster import CAR_FIELDS
from mctp._support.errors import InputError, listing
from mctp._support.messages import warn
from mctp._support.units import DURATION, LENGTH, span_parts

USUAL_COLUMNS = "a fleet has columns such as id, start, end, shift, break and skills"
_KEY_OF = {
    **by_heading(CAR_FIELDS),
    **dict.fromkeys(("vehicle", "car", "unit", "callsign", "name"), "name"),  # which serves if there is no id
    **dict.fromkeys(("shiftstart", "shiftstarts", "starttime"), "shift_start"),
    **dict.fromkeys(("shiftend", "shiftends", "endtime"), "shift_end"),
}
_FROM, _TO = "(starts?|begins?|from)(time|at)?", "(ends?|finish(es)?|to|until|till)(time|at)?"
_MOST, _SHIFT = "(max|maximum)", "(shift|duty|work|working|available)"
# These give way to a column under one of the headings above.
_LIKELY = {
    "shift_start": rf"{_SHIFT}?{_FROM}|timein|timefrom|fromtime|clockin|startofshift|earlieststart|twstart",
    "shift_end": rf"{_SHIFT}?{_TO}|timeout|timeto|totime|clockout|endofshift|latestend|twend",
    "shift": r"(shift|duty|work)(times?|hours)|times?|timewindow",
    "shift_name": r"shift(name|type|code|label)",
    "capacity": rf"{_MOST}?(vehicle|load|weight|volume|total)?(capacity|cap|payload){_MOST}?|"
    rf"{_MOST}(load|weight|volume)|(load|weight)limit",
    "max_stops": rf"{_MOST}(no|number)?(of)?(stops|visits|calls|jobs)|stops?(limit|max)",
    "max_length": rf"{_MOST}(route|total)?(length|distance|km|miles)|distancelimit",
    "max_duration": rf"{_MOST}(route|shift|work|working)?(duration|time|hours|minutes)",
    "skills": r"(vehicle|driver|crew)skills?|skillset|qualifications?|capabilities",
    "available": r"(is)?(available|active|enabled|working|present)(today|tonight)?(yn|yesno)?|availability|"
    r"avail|in(service|use)|onduty",
    "unavailable": r"(is)?(unavailable|notavailable|inactive|absent|off(duty|road|theroad)?|outofservice)",
    "status": r"(vehicle|duty|unit)?status",
}
_TERMINALS = {
    "start": "start|starting|home|origin|from|base|depot",
    "end": "end|ending|finish|destination|to",
}
_AXES = {"lat": "lat|latitude", "lon": "lon|lng|long|longitude", "x": "x", "y": "y"}
_WHERE = "location|position|point|coord(s|inates)|gps|lat(lon|lng|long)"
for _end, _words in _TERMINALS.items():
    _LIKELY[_end] = rf"({_words})({_WHERE})" + "|home" * (_end == "start")
    for _axis, _names in _AXES.items():
        _own = f"({_words})(location)?({_names})|({_names})({_words})"
        _LIKELY[f"{_end} {_axis}"] = _own + f"|{_names}" * (_end == "start" and len(_axis) > 1)
_BY_TIMES = {"start": "shift_start", "end": "shift_end"}
_BREAK_PARTS = {
    "from": _FROM,
    "to": _TO,
    "earliest": "earliest(start)?",
    "latest": "latest(start)?",
    "length": "duration|length|min(ute)?s?",
}
_BREAK = re.compile(r"(?:(lunch|meal)(?:break)?|break)(\d?)(\D+)(\d?)")
_QUALIFIER = re.compile(r"per(shift|route|day|night|vehicle|car)$")
_CLOCK_TIME = re.compile(
    r"([\d/.-]{6,10}(t|,? +))?(\d\d?:\d\d[\d:.]*( ?[ap]\.?m\.?)?|\d\d?h\d\d|\d\d?(\.\d\d)? ?[ap]\.?m\.?)"
    r"(z| ?utc| ?\(?[+-][\d:]+\)?)?|(12 ?)?(noon|midday|midnight)|[\d/.-]{6,10},? \d{4}",
    re.IGNORECASE,
)


def key_of(heading: object) -> str | None:
    """A unit may follow, as in `Max length (km)`."""
    return _KEY_OF.get(_texts(heading)[1])


def _texts(heading: object) -> tuple[str, str]:
    """With and without a last word that is a unit."""
    words = words_of(heading.partition("(")[0].partition("[")[0]) if isinstance(heading, str) else []
    whole = "".join(words)
    if len(words) > 1 and whole not in _KEY_OF and (LENGTH.unit(words[-1]) or DURATION.unit(words[-1])):
        words = [word for word in words[:-1] if word != "in"]
    return whole, "".join(words)


def likely_key(heading: object) -> str | None:
    """The parts of one break share their first word, as in `break2 from` and `break2 to`."""
    if not isinstance(heading, str):
        return None
    for text in (*_texts(heading), without_load_unit(heading)[0]):
        if rest := _BREAK.fullmatch(text):
            for part in (part for part, words in _BREAK_PARTS.items() if re.fullmatch(words, rest[3])):
                return f"{'lunch' if rest[1] else 'break'}{rest[2] or rest[4] or 1} {part}"
        for key in (key for key, words in _LIKELY.items() if re.fullmatch(words, _QUALIFIER.sub("", text))):
            return key
    return None


def column_keys(headings: Sequence[Any], columns: Sequence[list[Any]], source: object) -> list[str | None]:
    """`columns` have the cells that are not blank."""
    keys = [
        _by_cells(key_of(heading), heading, cells) for heading, cells in zip(headings, columns, strict=True)
    ]
    # A column of names such as `Day` gives way to one of hours.
    named = [at for at, key in enumerate(keys) if key == "shift" and all(map(_is_name, columns[at]))]
    sure = {key for at, key in enumerate(keys) if at not in named}
    for at, heading in enumerate(headings):
        if keys[at] is None:
            key = likely_key(heading)
            holds_times = _is_span if key == "shift" else _has_digit
            if key in ("shift_start", "shift_end", "shift") and not any(map(holds_times, columns[at])):
                continue
            key = _by_cells(key, heading, columns[at])
            # Beside a shift, further times are more likely a record of what was worked.
            keys[at] = (
                None if key in sure or (key in _BY_TIMES.values() and _has_shift(keys, columns)) else key
            )
    for at in named if keys.count("shift") > len(named) else ():
        keys[at] = "shift_name"
    if not any(keys):
        raise InputError(f"{USUAL_COLUMNS}; {seen(headings)}")
    if "id" not in keys and "name" in keys:
        keys[keys.index("name")] = "id"
    headed = list(zip(headings, keys, strict=True))
    for key in set(keys) - {None, "name", "shift_name", "breaks", "available", "unavailable", "status"}:
        if len(alike := [heading for heading, its in headed if its == key]) > 1:
            raise InputError(f"the columns {listing(alike)} all mean {key}; remove or rename one")
    if unknown := [heading for heading, key in headed if not key and cell_text(heading)]:
        warn(f"{source}: ignoring {listing(unknown)}{_guess(unknown, keys)}, as a fleet has no such column")
    return [None if key == "name" else key for key in keys]


def _by_cells(key: str | None, heading: Any, cells: list[Any]) -> str | None:
    stated = [cell for cell in cells if not is_off(cell)]
    if key in _BY_TIMES and stated and all(map(is_clock_time, stated)):
        return _BY_TIMES[key]
    if key == "available" and any(map(_is_span, stated)):
        return "shift"
    if key == "breaks" and stated and all(map(_is_length, stated)):
        return likely_key(f"{_texts(heading)[1].removesuffix('s')} length")
    return key


def _has_shift(keys: list[str | None], columns: Sequence[list[Any]]) -> bool:
    cells = (cell for key, own in zip(keys, columns, strict=True) if key == "shift" for cell in own)
    return any(re.search(r":|\d{4} ?\D{1,2} ?\d{4}", cell_text(cell)) for cell in cells)


def _has_digit(cell: Any) -> bool:
    return any(map(str.isdigit, cell_text(cell))) or is_clock_time(cell)


def _is_name(cell: Any) -> bool:
    """Such as `Day` or `Shift 1`."""
    return cell_text(cell)[:1].isalpha() and ":" not in cell_text(cell) and not _is_span(cell)


def _is_span(cell: Any) -> bool:
    return _has_digit(cell) and len(span_parts(cell_text(cell))) == 2


def _is_length(cell: Any) -> bool:
    return bool(re.fullmatch(r"[\d.,]+ ?(min\w*|m|h\w*)?", cell_text(cell), re.IGNORECASE))


def is_clock_time(cell: Any) -> bool:
    """In a form that no place's id is likely to have."""
    if isinstance(cell, str):
        return bool(_CLOCK_TIME.fullmatch(" ".join(cell[:60].split())))
    return isinstance(cell, datetime.time | datetime.datetime | datetime.timedelta)


def _guess(unknown: list[Any], keys: list[str | None]) -> str:
    near = difflib.get_close_matches("".join(words_of(unknown[0])), _KEY_OF, 1, 0.75)
    if near:
        return f" (did you mean {_KEY_OF[near[0]]}?)"
    for heading in unknown:
        for key in (_KEY_OF.get(word) for word in words_of(heading)):
            if key not in (None, "id", "name", *keys):
                return f" (if {heading!r:.60} means {key}, head it so)"
    return ""
