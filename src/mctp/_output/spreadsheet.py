"""Sheets of rows as an Excel workbook that prints well.

openpyxl writes all but the rows under the headings. It would take 20 µs for each cell, which makes a month
of large plans wait for ten seconds.
"""

import io
import zipfile
from collections.abc import Sequence
from itertools import accumulate, chain
from typing import Any, BinaryIO
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from mctp._output.drawing.captions import storable
from mctp._output.sheet import Cell, Time
from mctp._support.errors import InputError
from mctp._support.units import DAY

_MOST_PAGE_BREAKS = 1026  # Excel's limits
_MOST_ROWS = 1_048_576
_LONGEST_TEXT = 32_767
_WIDEST_COLUMN = 45
_HEADING = {"font": Font(name="Calibri", size=11, bold=True), "fill": PatternFill("solid", fgColor="E7E7E7")}
_WRAPPED = Alignment(wrap_text=True)

Page = list[list[Cell]]


class Book:
    def __init__(self) -> None:
        self._book = Workbook(write_only=True)
        self._bodies: dict[str, bytes] = {}  # by the sheet's name in the archive

    def add_sheet(self, name: str, header: list[str], pages: list[Page]) -> None:
        rows = list(chain.from_iterable(pages))
        if len(rows) >= _MOST_ROWS:
            raise InputError(
                f"the sheet {name} would have more than Excel's {_MOST_ROWS:,} rows; write CSV or JSON"
            )
        sheet = self._book.create_sheet(name)
        _lay_out(sheet, [header, *rows])
        for last_row in list(accumulate(map(len, pages[:-1]), initial=1))[1 : _MOST_PAGE_BREAKS + 1]:
            sheet.row_breaks.append(Break(id=last_row))
        sheet.append([_styled(sheet, text, **_HEADING) for text in header])
        self._bodies[f"xl/worksheets/sheet{len(self._bodies) + 1}.xml"] = _Body(sheet, len(header)).xml(rows)

    def save(self, file: BinaryIO) -> None:
        self._book.save(frame := io.BytesIO())
        with zipfile.ZipFile(frame) as parts, zipfile.ZipFile(file, "w") as whole:
            for part in parts.infolist():
                content = parts.read(part)
                if part.filename in self._bodies:
                    head, end, tail = content.partition(b"</sheetData>")
                    assert end
                    content = head + self._bodies[part.filename] + end + tail
                whole.writestr(part, content)


class _Body:
    def __init__(self, sheet: Any, width: int) -> None:
        self._letters = [get_column_letter(number) for number in range(1, width + 1)]
        self._time_style = _styled(sheet, number_format="hh:mm").style_id
        # A quoted text stays a text when it is edited, though it looks like a formula or an error.
        self._text_styles = {
            (wrapped, quoted): _styled(
                sheet, alignment=_WRAPPED if wrapped else Alignment(), quotePrefix=quoted
            ).style_id
            for wrapped in (False, True)
            for quoted in (False, True)
        }

    def xml(self, rows: Page) -> bytes:
        return "".join(self._row(number, row) for number, row in enumerate(rows, start=2)).encode()

    def _row(self, number: int, row: list[Cell]) -> str:
        cells = zip(self._letters, row, strict=True)
        content = "".join([f'<c r="{at}{number}"{self._value(cell)}</c>' for at, cell in cells if cell != ""])
        return f'<row r="{number}">{content}</row>'

    def _value(self, cell: Cell) -> str:
        if isinstance(cell, Time):
            return f' s="{self._time_style}"><v>{round(cell) / DAY}</v>'
        if not isinstance(cell, str):
            return f"><v>{cell}</v>"
        style = self._text_styles[len(cell) > _WIDEST_COLUMN or "\n" in cell, cell.startswith(("=", "#"))]
        text = escape(storable(cell[:_LONGEST_TEXT]))
        return f' s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'


def _styled(sheet: Any, value: str | None = None, **style: Any) -> Any:
    cell = WriteOnlyCell(sheet, value)
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell


def _lay_out(sheet: Any, rows: Sequence[Sequence[Cell]]) -> None:
    for number, column in enumerate(zip(*rows, strict=True), start=1):
        widest = max(len("00:00" if isinstance(cell, Time) else str(cell)) for cell in set(column))
        sheet.column_dimensions[get_column_letter(number)].width = min(widest, _WIDEST_COLUMN) + 3
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.print_options.gridLines = True
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
