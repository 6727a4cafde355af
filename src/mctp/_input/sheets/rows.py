"""The rows of a route sheet, as far as they can be understood without their problem."""

import datetime
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from mctp._input.files.grid import Grid, Row, text_grids
from mctp._input.files.parts import WORKBOOKS, extension_of
from mctp._input.files.workbooks import workbook_grids
from mctp._input.tables.table import cell_text
from mctp._support.errors import InputError, listing
from mctp._support.spreadsheets import unguarded
from mctp._support.text import read_text
from mctp._support.units import DAY, HOUR, MINUTE

_ROWS_ABOVE_HEADINGS = 30
_OTHER_HEADINGS = {"leg_m": "leg", "running_m": "running", "lat": "x", "lon": "y", "vehicle": "route"}
_ESSENTIAL = ("route", "stop", "id")
_CLOCK = re.compile(
    r"(\d{1,4}):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*(?:([ap])m)?\s*(?:\+(\d{1,6}))?", re.IGNORECASE
)
_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d*)?(?:e[+-]?\d{1,2})?", re.IGNORECASE)
_DAY_ZERO = datetime.datetime.fromisoformat("1899-12-31")  # of a spreadsheet


class SheetRow(NamedTuple):
    number: int  # in its file
    cells: dict[str, str]  # by heading

    def text(self, heading: str) -> str:
        return self.cells.get(heading, "")

    def amount(self, heading: str) -> float | None:
        return amount_of(self.text(heading))

    def fault(self, text: str, **subjects: Any) -> InputError:
        return InputError(f"row {self.number}: {text}", **subjects)


def amount_of(text: str) -> float | None:
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def seconds_of(text: str) -> float | None:
    """None if it is no time. That is no fault, as a sheet's times are only hints."""
    if not (parts := _CLOCK.fullmatch(text.strip())):
        return None
    hours = int(parts[1]) if parts[4] is None else int(parts[1]) % 12 + 12 * (parts[4].lower() == "p")
    return int(parts[5] or 0) * DAY + hours * HOUR + int(parts[2]) * MINUTE + float(parts[3] or 0)


def sheet_rows(path: Path) -> list[SheetRow]:
    grid, header = _stops_table(
        workbook_grids(path) if extension_of(path) in WORKBOOKS else text_grids(read_text(path))
    )
    rows = list(_rows_below(grid, header))
    if len(days := {row.text("day") for row in rows} - {""}) > 1:
        raise InputError(
            f"it holds {len(days)} days of a rotation; keep the rows of one day, or give its .json file"
        )
    return rows


def _stops_table(grids: list[Grid]) -> tuple[Grid, Row]:
    found, failures = list[tuple[Grid, Row]](), list[InputError]()
    for grid in grids:
        try:
            tops = islice(grid.rows(), _ROWS_ABOVE_HEADINGS)
            found += islice(((grid, row) for row in tops if set(_ESSENTIAL) <= set(_headings(row[1]))), 1)
        except InputError as error:  # the wrong delimiter can make quotation marks look unclosed
            failures.append(error)
    if not found:
        raise InputError(
            "this is no route sheet, which has the columns 'route', 'stop' and 'id'; give a sheet that mctp "
            "wrote, or the plan's .json file"
        ) from next(iter(failures), None)
    if len(found) > 1 and found[0][0].delimiter is None:
        titles = [grid.title for grid, _ in found]
        raise InputError(f"the sheets {listing(titles)} all hold routes; choose one, as in FILE#{titles[0]}")
    return found[0]


def _headings(cells: Sequence[Any]) -> list[str]:
    names = ["_".join(cell_text(cell).casefold().split()) for cell in cells]
    return [name if _OTHER_HEADINGS.get(name) in names else _OTHER_HEADINGS.get(name, name) for name in names]


def _rows_below(grid: Grid, header: Row) -> Iterator[SheetRow]:
    headings = _headings(header[1])
    for name in _ESSENTIAL:
        if headings.count(name) > 1:
            raise InputError(f"row {header[0]}: there are two columns {name!r}; delete or rename one")
    for number, cells in grid.rows():
        if number <= header[0]:
            continue
        texts = [unguarded(cell.strip()) if grid.delimiter else _text(cell) for cell in cells]
        row = SheetRow(number, dict(zip(headings, texts, strict=False)))
        if row.text("id").casefold() != "id" or row.text("stop").casefold() != "stop":  # the headings again
            yield row


def _text(cell: Any) -> str:
    """Of a workbook's cell, as the CSV has it."""
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:  # a time after the first midnight
        cell -= _DAY_ZERO
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return cell_text(cell)
