"""The sheets of an OpenDocument or an older Excel workbook as grids."""

import datetime
import io
import re
from collections.abc import Iterable
from functools import partial
from typing import Any
from xml.parsers import expat

from mctp._input.files.archives import unzipped
from mctp._input.files.grid import Grid, Padded, as_formatted, is_blank
from mctp._support.errors import InputError
from mctp._support.extras import require
from mctp._support.xml import refuse_entities

_MOST_CELLS = 10_000_000
_LEADING_ZEROS = re.compile(r"0\d{1,17}")
_ISO_DURATION = re.compile(r"P(?:(\d{1,3})D)?T(\d{1,4})H(\d\d?)M(\d\d?(?:\.\d+)?)S")


def ods_grids(content: bytes) -> list[Grid]:
    calamine = require("python_calamine", extra="excel", purpose="Reading an ods file")
    try:
        parts = unzipped(content, lambda name: name.endswith(".xml") or name == "mimetype")
        survey = _Survey(parts["content.xml"])
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [
            each.name for each in book.sheets_metadata if each.visible == calamine.SheetVisibleEnum.Visible
        ]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
        return [_grid(name, survey.mended(name, rows)) for name, rows in sheets.items()]
    except (InputError, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the library's Rust is no Exception
        raise InputError(
            "this is not a readable ods workbook; if it has a password, save it without"
        ) from error


class _Survey:
    """A pass over an ods document, for its size and for the cells that the library would misread.

    The library fills in every repeated cell, and ends the process if those do not fit in the memory.
    """

    def __init__(self, document: bytes) -> None:
        self._true_values: dict[str, list[tuple[range, range, Any]]] = {}  # by sheet: rows, columns, value
        self._sheet, self._rows, self._columns = "", range(0), range(0)
        self._width = self._height = self._total = 0
        self._digits: list[str] | None = None  # what a number is shown as, so far
        self._value, self._is_in_note = "", False
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text, refuse_entities
        parser.Parse(document, True)

    def mended(self, sheet: str, cells: list[list[Any]]) -> list[list[Any]]:
        for rows, columns, value in self._true_values.get(sheet, ()):
            for row in cells[rows.start : rows.stop]:
                row[columns.start : columns.stop] = [value] * len(columns)
        return cells

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        def following(before: range, repeats: str) -> range:
            return range(before.stop, before.stop + abs(int(attributes.get(repeats, 1))))

        if tag == "table:table":
            self._total, self._width, self._height = self._total + self._width * self._height, 0, 0
            self._sheet, self._rows = attributes.get("table:name", ""), range(0)
        elif tag == "table:table-row":
            self._rows, self._columns = following(self._rows, "table:number-rows-repeated"), range(0)
        elif tag.endswith("table-cell"):
            self._columns = following(self._columns, "table:number-columns-repeated")
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self._width, self._height = max(self._width, self._columns.stop), self._rows.stop
            self._value = attributes.get("office:value", "")
            self._digits = [] if self._value.isdigit() else None
            if time := _ISO_DURATION.fullmatch(attributes.get("office:time-value", "")):
                days, hours, minutes, seconds = (float(part or 0) for part in time.groups())
                self._note(datetime.timedelta(days, seconds, minutes=minutes, hours=hours))
        elif tag == "text:s":
            self._total += abs(int(attributes.get("text:c", 1)))
        self._is_in_note |= tag == "office:annotation"
        if self._total + self._width * self._height > _MOST_CELLS:
            raise InputError(f"its sheets span more than the limit of {_MOST_CELLS:,} cells")

    def _text(self, piece: str) -> None:
        if self._digits is not None and not self._is_in_note:
            self._digits.append(piece)

    def _end(self, tag: str) -> None:
        self._is_in_note &= tag != "office:annotation"
        if tag.endswith("table-cell") and self._digits:
            typed, self._digits = "".join(self._digits).strip(), None
            if _LEADING_ZEROS.fullmatch(typed) and typed.lstrip("0") == self._value.lstrip("0"):
                self._note(Padded.shown_as(typed))

    def _note(self, value: Any) -> None:
        self._true_values.setdefault(self._sheet, []).append((self._rows, self._columns, value))


def xls_grids(content: bytes) -> list[Grid]:
    xlrd = require("xlrd", extra="excel", purpose="Reading an xls file")

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            if cell.value < 1:
                return moment.time()
            return datetime.timedelta(cell.value) if cell.value < 3 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index < len(book.xf_list):
            shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return as_formatted(cell.value, (shown and shown.format_str) or "")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    try:
        book = xlrd.open_workbook(
            file_contents=content or b"\0", logfile=io.StringIO(), ragged_rows=True, formatting_info=True
        )
        sheets = [sheet for sheet in book.sheets() if not sheet.visibility]
        return [_grid(sheet.name, (list(map(value, row)) for row in sheet.get_rows())) for sheet in sheets]
    except MemoryError:
        raise
    except Exception as error:  # a damaged workbook surfaces as nearly any exception
        raise InputError(
            "this is not a readable xls workbook; if it has a password, save it without"
        ) from error


def _grid(title: str, rows: Iterable[list[Any]]) -> Grid:
    filled = [(number, cells) for number, cells in enumerate(rows, 1) if not all(map(is_blank, cells))]
    return Grid(partial(iter, filled), title=title)
