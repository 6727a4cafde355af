"""Reading a fleet from a table in a file or a frame."""

import difflib
import os
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from mctp._input.files.grid import Grid, Row, is_blank, text_grids
from mctp._input.files.parts import TEXT_TABLES, WORKBOOKS, extension_of
from mctp._input.files.workbooks import workbook_grids
from mctp._input.tables.frame_table import column_cells, headings_of
from mctp._input.tables.headers import MOST_ROWS_ABOVE_HEADER, length_unit, seen, time_unit, words_of
from mctp._input.tables.numerals import Numerals, has_unit
from mctp._input.tables.roster_times import RosterTimes
from mctp._input.tables.table import cell_text
from mctp._input.tables.terms import folded
from mctp._model.fields import kinds
from mctp._model.fields.field import by_heading
from mctp._model.fields.roster import (
    CAR_FIELDS,
    MOST_CARS,
    Car,
    Roster,
    checked_car,
    checked_fleet,
    distinct,
    own_id,
)
from mctp._support.errors import InputError, about, listing
from mctp._support.files import as_path
from mctp._support.messages import located, shown, warn
from mctp._support.spreadsheets import unguarded
from mctp._support.text import parse_json, read_text
from mctp._support.units import DURATION, LENGTH, Typed, has_bare_number

_KEY_OF = {
    **by_heading(CAR_FIELDS),
    **dict.fromkeys(("vehicle", "car", "unit", "callsign", "name"), "name"),  # which serves if there is no id
    **dict.fromkeys(("shiftstart", "shiftstarts", "starttime"), "shift_start"),
    **dict.fromkeys(("shiftend", "shiftends", "endtime"), "shift_end"),
}
_KIND_OF = {name: field.kind for name, field in CAR_FIELDS.items()}
_KIND_OF |= dict.fromkeys(("shift_start", "shift_end"), kinds.MOMENT)
_DATED = ("shift_start", "shift_end", "shift", "breaks")
_FEWEST_WORDS_OF_A_REMARK = 3
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?")
_EXTENSIONS = (*TEXT_TABLES, *WORKBOOKS, ".json")
_USUAL_COLUMNS = "a fleet has columns such as id, start, end, shift, break and skills"


class _Sheet(NamedTuple):
    headings: Sequence[Any]
    rows: list[Row]
    delimiter: str | None = None


def read_fleet(given: Any) -> Roster:
    if not isinstance(given, str | os.PathLike):
        with located("fleet"), about("fleet"):
            return _roster(_sheet_of_frame(given), "fleet")
    path = as_path(given, "fleet")
    with located(path), about("fleet"):
        if (extension := extension_of(path)) == ".json":
            return Roster(checked_fleet(parse_json(read_text(path)).get("fleet")))
        if extension not in _EXTENSIONS:
            raise InputError(f"a fleet's extension must be one of {', '.join(_EXTENSIONS)}")
        grids = workbook_grids(path) if extension in WORKBOOKS else text_grids(read_text(path))
        return _roster(_sheet_of_grids(grids), path)


def _key(heading: object) -> str | None:
    """A unit may follow, as in `Max length (km)`."""
    words = words_of(heading.partition("(")[0].partition("[")[0]) if isinstance(heading, str) else []
    ends_in_unit = len(words) > 1 and (LENGTH.unit(words[-1]) or DURATION.unit(words[-1]))
    if ends_in_unit and "".join(words) not in _KEY_OF:
        words = [word for word in words[:-1] if word != "in"]
    return _KEY_OF.get("".join(words))


def _sheet_of_frame(frame: Any) -> _Sheet:
    if (headings := headings_of(frame)) is None:
        raise InputError(f"it must be a table file, a DataFrame or a list of mappings, not {shown(frame)}")
    if len(set(headings)) < len(headings):
        raise InputError("two of its columns have one heading; remove or rename one")
    columns = [column_cells(frame[heading], str(heading)) for heading in headings]
    index = getattr(frame, "index", None)
    if _key(name := getattr(index, "name", None)) in ("id", "name") and name not in headings:
        headings, columns = [name, *headings], [column_cells(index, "id"), *columns]
    if len(set(map(len, columns))) > 1:
        raise InputError("its columns must all have a value for each row")
    rows = [(number, list(cells)) for number, cells in enumerate(zip(*columns, strict=True))]
    return _Sheet(headings, [row for row in rows if not all(map(is_blank, row[1]))])


def _sheet_of_grids(grids: list[Grid]) -> _Sheet:
    """Below the row that names the most of a fleet's columns. A workbook may hold the places too."""

    def headers() -> Iterator[tuple[int, Grid, Row]]:
        for grid in grids:
            try:
                for row in islice(grid.rows(), MOST_ROWS_ABOVE_HEADER + 1):
                    is_of_places = "role" in map(folded, row[1])
                    yield len(set(map(_key, row[1])) - {None}) * (not is_of_places), grid, row
            except InputError as error:  # the wrong delimiter can make quotation marks look unclosed
                failures.append(error)

    failures: list[InputError] = []
    score, grid, header = max(headers(), key=lambda found: found[0], default=(0, None, (0, [])))
    if not score or grid is None:
        raise failures[0] if failures else InputError(f"{_USUAL_COLUMNS}; {seen(header[1])}")
    rows = list(islice((row for row in grid.rows() if row[0] > header[0]), MOST_CARS + 1))
    for number, cells in rows:
        if grid.delimiter and not all(map(is_blank, cells[len(header[1]) :])):
            raise InputError(
                f"row {number} has {len(cells)} cells and the header has {len(header[1])}; "
                f"put quotation marks around a cell that holds {grid.delimiter!r}"
            )
    return _Sheet(header[1], rows, grid.delimiter or "")


def _roster(sheet: _Sheet, source: object) -> Roster:
    sheet = sheet._replace(rows=_without_footer(sheet.rows, source))
    keys = _keys(sheet, source)
    numerals = Numerals.seen_in([[cell for _, row in sheet.rows for cell in row]], sheet.delimiter or None)
    cars, without_unit = list[Car](), list[str]()
    dated = (cell for _, row in sheet.rows for key, cell in zip(keys, row, strict=False) if key in _DATED)
    times = RosterTimes(dated, _KIND_OF, source)
    for number, cells in sheet.rows:
        given = [
            (key, heading, _as_typed(key, cell, sheet))
            for key, heading, cell in zip(keys, sheet.headings, cells, strict=False)
            if key and not is_blank(cell)
        ]
        own = own_id(next((cell for key, _, cell in given if key == "id"), None), len(cars) + 1)
        with located(f"row {number}"), about(vehicles=own):
            ids = (folded(cell) for key, _, cell in given if key == "id")
            if number == sheet.rows[-1][0] and any(map(_TOTAL.fullmatch, ids)):
                raise InputError(
                    "it looks like a row of totals, not a vehicle; remove it, or give it another id"
                )
            car, given = times.car(
                given, number, lambda row: checked_car(_values(row, numerals), len(cars) + 1)
            )
            cars.append(car)
            without_unit += (
                f"{source}: row {number}: with lat and lon, {shown(cell_text(cell))} under "
                f"{shown(heading)} needs a unit"
                for key, heading, cell in given
                if _lacks_unit(key, heading, cell)
            )
    return times.roster(
        distinct(cars, [f"row {number}" for number, _ in sheet.rows]), "".join(without_unit[:1])
    )


def _without_footer(rows: list[Row], source: object) -> list[Row]:
    """A remark has a row to itself, and is a sentence or stands apart. A row with both signs is left out."""
    filled = [[cell_text(cell) for cell in cells if not is_blank(cell)] for _, cells in rows]
    is_wide, is_apart, kept = any(len(cells) > 1 for cells in filled), False, []
    for index, (row, cells) in enumerate(zip(rows, filled, strict=True)):
        is_apart = len(cells) == 1 and index > 0 and (is_apart or row[0] > rows[index - 1][0] + 1)
        is_sentence = len(cells) == 1 and len(cells[0].split()) >= _FEWEST_WORDS_OF_A_REMARK
        if is_apart and is_sentence:
            warn(f"{source}: row {row[0]}: leaving out {shown(cells[0])}, which looks like a remark")
            continue
        if is_wide and (is_apart or is_sentence):
            warn(
                f"{source}: row {row[0]}: taking {shown(cells[0])} as a vehicle; if it is a remark, remove it"
            )
        kept.append(row)
    return kept


def _keys(sheet: _Sheet, source: object) -> list[str | None]:
    keys = list(map(_key, sheet.headings))
    if not any(keys):
        raise InputError(f"{_USUAL_COLUMNS}; {seen(sheet.headings)}")
    if "id" not in keys and "name" in keys:
        keys[keys.index("name")] = "id"
    headed = list(zip(sheet.headings, keys, strict=True))
    for key in set(keys) - {None, "name", "breaks"}:
        if len(headings := [heading for heading, its in headed if its == key]) > 1:
            raise InputError(f"the columns {listing(headings)} all mean {key}; remove or rename one")
    if unknown := [heading for heading, key in headed if not key and not is_blank(heading)]:
        near = difflib.get_close_matches("".join(words_of(unknown[0])), _KEY_OF, 1, 0.75)
        guess = "".join(f" (did you mean {_KEY_OF[word]}?)" for word in near)
        warn(f"{source}: ignoring {listing(unknown)}{guess}, as a fleet has no such column")
    return [None if key == "name" else key for key in keys]


def _as_typed(key: str, cell: Any, sheet: _Sheet) -> Any:
    """An id is text in a file, though a workbook may store it as a number."""
    if sheet.delimiter is None or _KIND_OF[key] not in (kinds.ID, kinds.WORDS):
        return cell.strip() if isinstance(cell, str) else cell
    return unguarded(cell_text(cell)) if isinstance(cell, str | int | float) else cell


def _values(given: list[tuple[str, Any, Any]], numerals: Numerals) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, heading, cell in given:
        kind = _KIND_OF[key]
        with about("shift" if kind is kinds.MOMENT else key):
            if kind is kinds.BREAKS:
                values[key] = f"{values[key]}; {cell}" if key in values else cell
            elif kind in (kinds.MOMENT, kinds.DURATION):
                unit = DURATION.unit(time_unit(heading)) or 1.0
                is_amount = kind is kinds.DURATION or not has_unit(cell)
                values[key] = numerals.amount(cell, key, DURATION, unit) if is_amount else cell
            elif kind is kinds.SHIFT and isinstance(cell, str):
                values[key] = Typed(cell)
            elif kind is kinds.LENGTH:
                values[key] = numerals.amount(cell, key, LENGTH, length_unit(heading))
            else:
                values[key] = numerals.value(cell, key) if kind.is_number else cell
    if "shift_start" in values or "shift_end" in values:
        if "shift" in values or "shift_start" not in values:
            raise InputError("give either the shift, or its start and its end", rule="shift")
        values["shift"] = values.pop("shift_start"), values.pop("shift_end", None)
    return values


def _lacks_unit(key: str, heading: Any, cell: Any) -> bool:
    if _KIND_OF[key] in (kinds.SHIFT, kinds.BREAKS):
        return has_bare_number(cell_text(cell)) if isinstance(cell, str | int | float) else False
    is_time = _KIND_OF[key] in (kinds.MOMENT, kinds.DURATION)
    return is_time and not has_unit(cell) and not DURATION.unit(time_unit(heading))
