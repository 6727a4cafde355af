"""The sheets of an OpenDocument or an older Excel workbook as grids."""

import datetime
import io
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any
from xml.parsers import expat

from mctp._input.files.archives import unzipped
from mctp._input.files.grid import Grid, Row, is_blank
from mctp._support.errors import InputError
from mctp._support.extras import require
from mctp._support.xml import refuse_entities

_MOST_CELLS = 10_000_000


def ods_grids(content: bytes) -> list[Grid]:
    calamine = require("python_calamine", extra="excel", purpose="Reading an ods file")
    try:
        parts = unzipped(content, lambda name: name.endswith(".xml") or name == "mimetype")
        _limit_cells(parts["content.xml"])
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [
            each.name for each in book.sheets_metadata if each.visible == calamine.SheetVisibleEnum.Visible
        ]
        return [_grid(name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in names]
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the library's Rust is no Exception
        raise InputError(
            "this is not a readable ods workbook; if it has a password, save it without"
        ) from error


def _limit_cells(document: bytes) -> None:
    """The library fills in every repeated cell, and ends the process if those do not fit in the memory."""
    row = column = rows_here = width = height = total = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, rows_here, width, height, total
        if tag == "table:table":
            total, row, width, height = total + width * height, 0, 0, 0
        elif tag == "table:table-row":
            rows_here, column = int(attributes.get("table:number-rows-repeated", 1)), 0
            row += abs(rows_here)
        elif tag.endswith("table-cell"):
            column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                width, height = max(width, column), row
        elif tag == "text:s":
            total += abs(int(attributes.get("text:c", 1)))
        if total + width * height > _MOST_CELLS:
            raise InputError(f"its sheets span more than the limit of {_MOST_CELLS:,} cells")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entities
    parser.Parse(document, True)


def xls_grids(content: bytes) -> list[Grid]:
    xlrd = require("xlrd", extra="excel", purpose="Reading an xls file")

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return (
                moment.time()
                if cell.value < 1
                else datetime.timedelta(cell.value)
                if cell.value < 3
                else moment
            )
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    try:
        book = xlrd.open_workbook(file_contents=content or b"\0", logfile=io.StringIO(), ragged_rows=True)
        sheets = [sheet for sheet in book.sheets() if not sheet.visibility]
        return [_grid(sheet.name, (list(map(value, row)) for row in sheet.get_rows())) for sheet in sheets]
    except MemoryError:
        raise
    except Exception as error:  # a damaged workbook surfaces as nearly any exception
        raise InputError(
            "this is not a readable xls workbook; if it has a password, save it without"
        ) from error


def _grid(title: str, rows: Iterable[list[Any]]) -> Grid:
    def filled() -> Iterator[Row]:
        return ((number, cells) for number, cells in enumerate(rows, 1) if not all(map(is_blank, cells)))

    return Grid(partial(iter, list(filled())), title=title)
