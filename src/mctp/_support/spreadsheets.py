"""Files that a spreadsheet opens as they were meant: accents intact, and no text run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

# A spreadsheet may split at any of these, whichever the file has, and so ignore its quotation marks.
_CELL_START = r"(?:^|(?<=[,;\t\r\n]))"
_FORMULA = r"""[' "\u00a0]*+[=@+-]"""
_LEADING_BREAK = r"'*[\t\r]"
_SIGNED_NUMBER = re.compile(r"[+-][0-9.]*")
_BEFORE_FORMULA = re.compile(rf"^(?={_LEADING_BREAK})|{_CELL_START}(?={_FORMULA})")
_GUARD = re.compile(rf"^'(?={_LEADING_BREAK})|{_CELL_START}'(?={_FORMULA})")
_QUOTED_AS_FORMULA = re.compile(r'="([^"]*)"')


def guarded(text: str) -> str:
    """`text` with an apostrophe wherever a cell that is a formula could begin."""
    return _BEFORE_FORMULA.sub("'", text)


def unguarded(text: str) -> str:
    """The reverse of `guarded`, and of the `="007"` that keeps leading zeros in a spreadsheet."""
    if "'" in text and (plain := _GUARD.sub("", text)) != text:
        return plain
    quoted = _QUOTED_AS_FORMULA.fullmatch(text) if text.startswith("=") else None
    return quoted[1] if quoted else text


def csv_text(rows: Iterable[Iterable[Any]], delimiter: str = ",", line_end: str = "\r\n") -> str:
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=delimiter, lineterminator=line_end).writerows(
        [_inert(cell, column) for column, cell in enumerate(row)] for row in rows
    )
    return text.getvalue()


def _inert(cell: Any, column: int) -> Any:
    # Split at another delimiter, a number in the first column runs on into the cells after it.
    is_harmless = not isinstance(cell, str) or (column > 0 and _SIGNED_NUMBER.fullmatch(cell))
    return cell if is_harmless else guarded(cell)


def csv_bytes(text: str) -> bytes:
    """With the byte order mark, without which Excel garbles accents."""
    return text.encode("utf-8-sig", "backslashreplace")


def workbook_bytes(book: Any, *sheets: Iterable[list[Any]]) -> bytes:
    """A write-only workbook with these rows of cells. Its `save` leaves temporary files on a full disk."""
    from zipfile import ZIP_DEFLATED, ZipFile

    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    def placed(row: int, cells: list[Any]) -> Iterator[Any]:
        for column, cell in enumerate(cells, start=1):
            if cell is not None:
                cell.row, cell.column = row, column
                yield cell

    def write_worksheet(sheet: Any) -> None:
        part, rows = WorksheetWriter(sheet, io.BytesIO()), sheets[book.index(sheet)]
        part.rows = lambda: ((row, placed(row, cells)) for row, cells in enumerate(rows, start=1))
        part.write()
        archive.writestr(sheet.path[1:], part.read())
        writer.manifest.append(sheet)

    with ZipFile(content := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        writer = ExcelWriter(book, archive)
        writer.write_worksheet = write_worksheet
        writer.write_data()
    return content.getvalue()
