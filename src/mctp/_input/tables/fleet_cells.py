"""From the cells of one row of a fleet's table to a vehicle's values."""

import contextlib
import re
from typing import Any, NamedTuple

from mctp._input.positions.degrees import angle, halves, names_longitude
from mctp._input.positions.shapes import is_wkt, position_of, shape_from_wkt
from mctp._input.tables.fleet_columns import is_clock_time
from mctp._input.tables.headers import length_unit, time_unit
from mctp._input.tables.load_units import load_in
from mctp._input.tables.numerals import Numerals, has_unit
from mctp._input.tables.table import cell_text
from mctp._model.fields import kinds
from mctp._model.fields.breaks import Break
from mctp._model.fields.roster import CAR_FIELDS, Position
from mctp._support.errors import InputError, about
from mctp._support.messages import shown
from mctp._support.units import DAY, DURATION, LENGTH, Typed, has_bare_number, span_parts

_NAME_AND_HOURS = re.compile(
    r"[^\W\d][^\d(]*(?:\d+ *(?=\())?[ (:]+(\d[^()]*)\)?|(\d[^()]*?) *\([^\W\d][^()]*\)"
)
_TWO_NUMBERS = re.compile(r"\(?(-?[\d.]+)(?:[,;] *| +)(-?[\d.]+)\)?")


class Cell(NamedTuple):
    key: str
    heading: Any
    value: Any


def kind_of(key: str) -> kinds.Kind:
    if key in CAR_FIELDS:
        return CAR_FIELDS[key].kind
    if key.startswith(("start ", "end ")):
        return kinds.AMOUNT
    return kinds.DURATION if key.endswith(" length") else kinds.MOMENT


def time_pairs(cells: list[Cell]) -> list[tuple[str, str]]:
    """The keys of each start and its end: the shift's, then the breaks'."""
    pairs = [("shift_start", "shift_end")]
    for name in _break_names(cells):
        pairs += [(f"{name} from", f"{name} to"), (f"{name} earliest", f"{name} latest")]
    return pairs


def without_shift_name(cells: list[Cell]) -> list[Cell]:
    """`Day` or `2` beside the times, or the `Day` of `Day (07:00-15:00)`."""
    has_times, kept = any(cell.key == "shift_start" for cell in cells), []
    for cell in cells:
        text = cell_text(cell.value)
        if cell.key != "shift":
            kept.append(cell)
        elif (
            not _is_span(text)
            and (named := _NAME_AND_HOURS.fullmatch(text[:100]))
            and _is_span(hours := named[1] or named[2])
        ):
            kept.append(cell._replace(value=hours))
        elif not has_times or _is_span(text) or (text[:1].isdigit() and _is_duration(cell.value)):
            kept.append(cell)
    return kept


def _is_span(text: str) -> bool:
    with contextlib.suppress(InputError):
        return len(span_parts(text)) == 2 and bool(kinds.SHIFT.check(text, "shift"))
    return False


def _is_duration(cell: Any) -> bool:
    with contextlib.suppress(InputError):
        return has_unit(cell) and DURATION.of(cell, "shift") > 0
    return False


def vehicle_values(cells: list[Cell], numerals: Numerals) -> dict[str, Any]:
    """But for its positions."""
    values: dict[str, Any] = {}
    for key, heading, cell in cells:
        kind = kind_of(key)
        with about("breaks" if " " in key else "shift" if kind is kinds.MOMENT else key):
            if key.startswith(("start ", "end ")):
                continue
            if kind is kinds.BREAKS:
                values[key] = f"{values[key]}; {cell}" if key in values else cell
            elif kind in (kinds.MOMENT, kinds.DURATION):
                unit = DURATION.unit(time_unit(heading)) or 1.0
                is_amount = kind is kinds.DURATION or not (has_unit(cell) or is_clock_time(cell))
                name = key if " " not in key else shown(heading)
                values[key] = numerals.amount(cell, name, DURATION, unit) if is_amount else cell
            elif kind is kinds.SHIFT and isinstance(cell, str):
                values[key] = Typed(cell)
            elif kind is kinds.LENGTH:
                values[key] = numerals.amount(cell, key, LENGTH, length_unit(heading))
            elif key == "capacity":
                values[key] = load_in(cell, heading, key, numerals)
            else:
                values[key] = numerals.value(cell, key) if kind.is_number else cell
    if "shift_start" in values or "shift_end" in values:
        with about("shift"):
            values["shift"] = _shift(
                *(values.pop(key, None) for key in ("shift", "shift_start", "shift_end"))
            )
    if names := _break_names(cells):
        with about("breaks"):
            made = [rest for name in names if (rest := _break(name, cells, values))]
            own = kinds.BREAKS.check(values.get("breaks", ()), "breaks")
            start = kinds.SHIFT.check(values["shift"], "shift")[0] if "shift" in values else None
        values["breaks"] = [*own, *made]
        if start is not None:
            values["breaks"].sort(key=lambda rest: (rest.closes - start) % DAY)
    return values


def _shift(whole: Any, start: Any, end: Any) -> Any:
    """A whole shift beside its start and its end must say the same."""
    if start is not None and whole is None:
        return start, end
    if start is not None:
        (first, last), own = kinds.SHIFT.check((start, end), "shift"), kinds.SHIFT.check(whole, "shift")
        if own == (first, last) or (last is not None and own == (0, last - first)):
            return start, end
    raise InputError("give either the shift, or its start and its end")


def _break_names(cells: list[Cell]) -> list[str]:
    names = (cell.key.split()[0] for cell in cells if " " in cell.key)
    return [name for name in dict.fromkeys(names) if name not in ("start", "end")]


def _break(name: str, cells: list[Cell], values: dict[str, Any]) -> Break | None:
    """From the columns of one break, which it takes out of `values`."""
    own = {cell.key.split()[1]: cell for cell in cells if cell.key.startswith(f"{name} ")}
    parts = {part: values.pop(cell.key) for part, cell in own.items()}
    it = ", ".join(f"{shown(cell_text(cell.value))} under {shown(cell.heading)}" for cell in own.values())
    length, times = parts.pop("length", None), set(parts)
    if length == 0:
        return None
    if times != {"from", "to"} and (length is None or times not in ({"from"}, {"earliest", "latest"})):
        raise InputError(
            "a break needs its start and its end, or a duration and the window in which it begins, such as "
            f"'45min 11:00-13:00'; not only {it}"
        )
    first, last = parts.get("from", parts.get("earliest")), parts.get("to", parts.get("latest"))
    begins = kinds.MOMENT.check(first, "the start of a break")
    opens, ends = kinds.SHIFT.check((first, last), "a break")
    room = 0.0 if ends is None else (ends - opens) % DAY
    if "to" not in times:
        return Break(length, opens, opens + room, begins.is_daily)
    if (length := length or room) > room:
        raise InputError(f"the break is longer than the time from its start to its end: {it}")
    return Break(length, opens, opens + room - length, begins.is_daily) if length else None


def position(end: str, cells: list[Cell], numerals: Numerals) -> Position | None:
    """Of the `start` or the `end`: from two columns, or from a cell that may yet be a place's id."""
    axes = {cell.key.split()[1]: cell for cell in cells if cell.key.startswith(f"{end} ")}
    with about(end):
        for pair in (pair for pair in (("lat", "lon"), ("x", "y")) if axes.keys() & set(pair)):
            for lacking in (axis for axis in pair if axis not in axes):
                raise InputError(f"its {end} has a position without {lacking}")
            first, second = (_coordinate(axes[axis].value, axis, end, numerals) for axis in pair)
            return Position(first, second, pair[0] == "lat")
        text = next((cell.value for cell in cells if cell.key == end), None)
        with contextlib.suppress(InputError, ValueError):
            return _in_one_cell(text, numerals) if isinstance(text, str) else None
    return None


def _in_one_cell(text: str, numerals: Numerals) -> Position | None:
    if is_wkt(text):
        shape, crs = shape_from_wkt(text)
        x, y = position_of(shape)
        return None if crs else Position(float(x), float(y), None, is_x_first=True, is_the_id=True)
    # `45,03` is one number, and `10 20` may be anything.
    if (pair := _TWO_NUMBERS.fullmatch(text)) and re.search(r"[.(;]|, ", text):
        return Position(float(pair[1]), float(pair[2]), None, is_the_id=True)
    if not any(mark in text for mark in ".,°") or not (parts := halves(text)):
        return None
    lat, lon = parts[::-1] if names_longitude(parts[0]) else parts
    return Position(
        _coordinate(lat, "lat", "", numerals), _coordinate(lon, "lon", "", numerals), True, is_the_id=True
    )


def _coordinate(cell: Any, axis: str, end: str, numerals: Numerals) -> float:
    in_full = {"lat": "latitude", "lon": "longitude"}.get(axis)
    try:
        return numerals.value(cell, f"{end} {axis}", degrees=bool(in_full))
    except InputError:
        if not in_full or not isinstance(cell, str) or (found := angle(cell, in_full)) is None:
            raise
        return found


def lacks_unit(key: str, heading: Any, cell: Any) -> bool:
    if (kind := kind_of(key)) in (kinds.SHIFT, kinds.BREAKS):
        return has_bare_number(cell_text(cell)) if isinstance(cell, str | int | float) else False
    is_time = kind in (kinds.MOMENT, kinds.DURATION) and not (key.endswith(" length") and cell in (0, "0"))
    return is_time and not (has_unit(cell) or is_clock_time(cell)) and not DURATION.unit(time_unit(heading))
