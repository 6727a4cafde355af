"""Reading a fleet from a table in a file or a frame."""

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from mctp._input.files.grid import Grid, Row, is_blank, text_grids
from mctp._input.files.parts import TEXT_TABLES, WORKBOOKS, extension_of
from mctp._input.files.workbooks import workbook_grids
from mctp._input.tables.availability import AVAILABILITY_KEYS, is_off, on_duty
from mctp._input.tables.fleet_cells import (
    Cell,
    kind_of,
    lacks_unit,
    position,
    vehicle_values,
)
from mctp._input.tables.fleet_columns import USUAL_COLUMNS, column_keys, key_of, likely_key
from mctp._input.tables.frame_table import column_cells, headings_of
from mctp._input.tables.headers import MOST_ROWS_ABOVE_HEADER, seen
from mctp._input.tables.numerals import Numerals
from mctp._input.tables.roster_times import RosterTimes
from mctp._input.tables.table import cell_text
from mctp._input.tables.terms import folded
from mctp._model.fields import kinds
from mctp._model.fields.roster import (
    MOST_CARS,
    Car,
    Position,
    Roster,
    checked_car,
    checked_fleet,
    distinct,
    own_id,
)
from mctp._support.errors import InputError, about
from mctp._support.files import as_path
from mctp._support.messages import located, shown, warn
from mctp._support.spreadsheets import unguarded
from mctp._support.text import parse_json, read_text

_TIME_OR_ID = re.compile(r"([01]?\d|2[0-4])(?:[h.]?([0-5][05])|h)")
_FEWEST_WORDS_OF_A_REMARK = 3
_RULED_LINE = re.compile(r"[-=_`~]{3,}")
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?")
_EXTENSIONS = (*TEXT_TABLES, *WORKBOOKS, ".json")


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


def _sheet_of_frame(frame: Any) -> _Sheet:
    if (headings := headings_of(frame)) is None:
        raise InputError(f"it must be a table file, a DataFrame or a list of mappings, not {shown(frame)}")
    if len(set(headings)) < len(headings):
        raise InputError("two of its columns have one heading; remove or rename one")
    columns = [column_cells(frame[heading], str(heading)) for heading in headings]
    index = getattr(frame, "index", None)
    if key_of(name := getattr(index, "name", None)) in ("id", "name") and name not in headings:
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
                    yield _score(row[1]) * (not is_of_places), grid, row
            except InputError as error:  # the wrong delimiter can make quotation marks look unclosed
                failures.append(error)

    failures: list[InputError] = []
    score, grid, header = max(headers(), key=lambda found: found[0], default=(0, None, (0, [])))
    if not score or grid is None:
        raise failures[0] if failures else InputError(f"{USUAL_COLUMNS}; {seen(header[1])}")
    rows = list(islice((row for row in grid.rows() if row[0] > header[0]), MOST_CARS + 1))
    for number, cells in rows:
        if grid.delimiter and not all(map(is_blank, cells[len(header[1]) :])):
            raise InputError(
                f"row {number} has {len(cells)} cells and the header has {len(header[1])}; "
                f"put quotation marks around a cell that holds {grid.delimiter!r}"
            )
    return _Sheet(header[1], rows, grid.delimiter or "")


def _score(header: Sequence[Any]) -> int:
    """A row of data may well have a word such as `active`, so a likely heading counts for less."""
    sure = set(map(key_of, header)) - {None}
    likely = {likely_key(heading) for heading in header if not key_of(heading)} - {None}
    return 100 * len(sure) + len(likely)


def _roster(sheet: _Sheet, source: object) -> Roster:
    width = len(sheet.headings)
    rows = [
        (number, [*cells, *[None] * width][:width]) for number, cells in _without_footer(sheet.rows, source)
    ]
    sheet = sheet._replace(rows=list(rows))
    columns = [[cells[at] for _, cells in rows if not is_blank(cells[at])] for at in range(width)]
    keys = column_keys(sheet.headings, columns, source)
    driving = _driving(sheet, keys, source)
    keys = [None if key in AVAILABILITY_KEYS else key for key in keys]
    roster = _vehicles(sheet, keys, driving, source)
    ends = [at for at, key in enumerate(keys) if key in ("start", "end")]
    stated = [cell_text(cell) for at in ends for cell in columns[at] if not is_off(cell)]
    if len(ends) == 2 and stated and all(map(_TIME_OR_ID.fullmatch, stated)):
        for index, (_, cells) in enumerate(rows):
            for at in ends:
                driving[index] &= not is_off(cells[at])
                if time := _TIME_OR_ID.fullmatch(cell_text(cells[at])):
                    cells[at] = f"{time[1]:0>2}:{time[2] or '00'}"
        keys = [f"shift_{key}" if at in ends else key for at, key in enumerate(keys)]
        with contextlib.suppress(InputError):
            if keys.count("shift_start") == keys.count("shift_end") == 1 and columns[ends[0]]:
                # Where these digits are times, so are those of a break.
                as_times = _vehicles(sheet, keys, driving, source)._replace(with_amounts=None)
                return roster._replace(as_times=as_times)
    return roster


def _driving(sheet: _Sheet, keys: list[str | None], source: object) -> list[bool]:
    """Per row."""
    answers = [[True] * len(sheet.rows)]
    for at, key in enumerate(keys):
        cells = [(number, cells[at]) for number, cells in sheet.rows]
        if key in AVAILABILITY_KEYS:
            answers.append(on_duty(key, sheet.headings[at], cells, source))
        elif key in ("shift", "shift_start", "shift_name"):
            answers.append([not is_off(cell) for _, cell in cells])
    driving = list(map(all, zip(*answers, strict=True)))
    if driving and not any(driving):
        raise InputError("none of its vehicles is available")
    return driving


def _vehicles(sheet: _Sheet, keys: list[str | None], driving: list[bool], source: object) -> Roster:
    numerals = Numerals.seen_in([[cell for _, row in sheet.rows for cell in row]], sheet.delimiter or None)
    rows = [
        [
            Cell(key, heading, _as_typed(key, cell, sheet))
            for key, heading, cell in zip(keys, sheet.headings, cells, strict=True)
            if key and key != "shift_name" and not is_blank(cell)
        ]
        for _, cells in sheet.rows
    ]
    times = RosterTimes((row for row, drives in zip(rows, driving, strict=True) if drives), source)
    cars, labels, without_unit = list[Car](), list[str](), list[str]()
    positions = list[tuple[int, str, Position]]()
    for index in (index for index, drives in enumerate(driving) if drives):
        given, label = rows[index], f"row {sheet.rows[index][0]}"
        own = next((cell for key, _, cell in given if key == "id"), None)
        with located(label), about(vehicles=own_id(own, index + 1)):
            if index == len(rows) - 1 and _TOTAL.fullmatch(folded(own)):
                raise InputError(
                    "it looks like a row of totals, not a vehicle; remove it, or give it another id"
                )
            positions += (
                (len(cars), end, at) for end in ("start", "end") if (at := position(end, given, numerals))
            )
            car, given = times.car(given, label, partial(_car, numerals, index + 1))
            cars.append(car)
            labels.append(label)
            without_unit += (
                f"{source}: {label}: with lat and lon, {shown(cell_text(cell))} under "
                f"{shown(heading)} needs a unit"
                for key, heading, cell in given
                if lacks_unit(key, heading, cell)
            )
    capacity = str(sheet.headings[keys.index("capacity")]) if "capacity" in keys else ""
    return times.completed(
        Roster(distinct(cars, labels), "".join(without_unit[:1]), capacity, tuple(positions))
    )


def _car(numerals: Numerals, number: int, cells: list[Cell]) -> Car:
    return checked_car(vehicle_values(cells, numerals), number)


def _without_footer(rows: list[Row], source: object) -> list[Row]:
    """A remark has a row to itself, and is a sentence or stands apart. A row with both signs is left out."""
    filled = [[cell_text(cell) for cell in cells if not is_blank(cell)] for _, cells in rows]
    is_wide, is_apart, kept = any(len(cells) > 1 for cells in filled), False, []
    for index, (row, cells) in enumerate(zip(rows, filled, strict=True)):
        if is_wide and len(cells) == 1 and _RULED_LINE.fullmatch(cells[0]):
            continue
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


def _as_typed(key: str, cell: Any, sheet: _Sheet) -> Any:
    """An id is text in a file, though a workbook may store it as a number."""
    if sheet.delimiter is None or kind_of(key) not in (kinds.ID, kinds.WORDS):
        return cell.strip() if isinstance(cell, str) else cell
    return unguarded(cell_text(cell)) if isinstance(cell, str | int | float) else cell
