"""The sheets of an Excel workbook as grids."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any

from mctp._input.files.grid import Grid, Row, as_formatted, is_blank
from mctp._support.errors import InputError
from mctp._support.extras import require
from mctp._support.limits import limit_bytes

_MOST_SHEET_ROWS = 1 << 20  # Excel's own


class _UnknownResult:
    """A formula that no spreadsheet program has worked out yet; any use of it is an error."""

    def __repr__(self) -> str:
        return "an unevaluated formula"


def sheet_grids(content: bytes) -> list[Grid]:
    """One grid for each visible sheet."""
    openpyxl = require("openpyxl", extra="excel", purpose="Reading an xlsx file")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limit_bytes(sum(member.file_size for member in archive.infolist()), "the unpacked workbook")
        with warnings.catch_warnings():
            # It warns of styles and extensions that it would drop on saving, which cannot matter here.
            warnings.filterwarnings("ignore", module="openpyxl")
            sheets = _load(openpyxl, content)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook surfaces as nearly any exception of zipfile or openpyxl
        raise InputError(
            "this is not a readable xlsx workbook; if it has a password, save it without, and if it is an "
            "older .xls, name it so"
        ) from error
    return [Grid(partial(iter, rows), title=title) for title, rows in sheets.items()]


def _load(openpyxl: Any, content: bytes) -> dict[str, list[Row]]:
    def sheets(*, data_only: bool) -> dict[str, list[tuple[int, Any]]]:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
        with closing(book):
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: list(_stored_rows(sheet)) for sheet in visible}

    typed = sheets(data_only=False)
    has_formulas = any(cell.data_type == "f" for rows in typed.values() for _, row in rows for cell in row)
    results = sheets(data_only=True) if has_formulas else typed
    return {title: list(_filled_rows(typed[title], results[title])) for title in typed}


def _stored_rows(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs state a wrong size
    return ((number, row) for number, row in enumerate(islice(sheet.iter_rows(), _MOST_SHEET_ROWS), 1) if row)


def _filled_rows(typed: list[tuple[int, Any]], results: list[tuple[int, Any]]) -> Iterator[Row]:
    for (number, typed_cells), (_, result_cells) in zip(typed, results, strict=True):
        cells = list(map(_value, typed_cells, result_cells))
        if not all(map(is_blank, cells)):
            yield number, cells


def _value(typed: Any, result: Any) -> Any:
    value = result.value
    if value is None and typed.data_type == "f" and result.data_type == "n":
        return _UnknownResult()
    return as_formatted(value, result.number_format) if type(value) is int else value
