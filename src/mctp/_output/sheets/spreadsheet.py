"""Sheets of rows as an Excel workbook that prints well.

openpyxl writes all but the rows under the headings. It would take 20 µs for each cell, which makes a month
of large plans wait for ten seconds.
"""

import datetime
import io
import math
import zipfile
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, chain
from typing import Any, BinaryIO
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break

from mctp._output.sheets.sheet import BETWEEN_ITEMS, Cell, Time
from mctp._output.wording.captions import storable
from mctp._output.wording.words import say
from mctp._support.errors import InputError
from mctp._support.spreadsheets import workbook_bytes
from mctp._support.units import DAY

_MOST_PAGE_BREAKS = 1023  # Excel's limits
_MOST_ROWS = 1_048_576
_LONGEST_TEXT = 32_767
_WIDEST_COLUMN = 45
_HEADING = {"font": Font(name="Calibri", size=11, bold=True), "fill": PatternFill("solid", fgColor="E7E7E7")}
_WRAPPED = Alignment(wrap_text=True)
_IN_A_FORM = Alignment(wrap_text=True, horizontal="left", vertical="top")
_LINE_HEIGHT, _TALLEST_ROW = 15, 409  # points

Page = list[list[Cell]]


class Banner(str):
    """The only cell of its row, which spans the sheet."""

    __slots__ = ()


class Book:
    def __init__(self) -> None:
        self._book = Workbook(write_only=True)
        self._headers: list[list[Any]] = []
        self._bodies: dict[str, bytes] = {}  # by the sheet's name in the archive

    def add_sheet(self, name: str, header: list[str], pages: list[Page]) -> None:
        """Its columns are as wide as their content."""
        columns = zip(header, *chain.from_iterable(pages), strict=True)
        texts = (
            {"00:00" if isinstance(cell, Time) else str(cell) for cell in set(column)} for column in columns
        )
        widths = [min(max(map(len, column)), _WIDEST_COLUMN) + 3 for column in texts]
        self._add(self._book.create_sheet(name), header, widths, pages, is_form=False)

    def add_form(self, name: str, widths: dict[str, float], pages: list[Page]) -> None:
        """It is for paper: upright, and with every cell wrapped."""
        sheet = self._book.create_sheet(name)
        sheet.page_margins = PageMargins(left=0.4, right=0.4, top=0.5, bottom=0.5)
        last_column = get_column_letter(len(widths))
        for number, row in enumerate(chain.from_iterable(pages), start=2):
            if isinstance(row[0], Banner):
                sheet.merged_cells.ranges.add(CellRange(f"A{number}:{last_column}{number}"))
        self._add(sheet, list(widths), list(widths.values()), pages, is_form=True)

    def _add(
        self, sheet: Any, header: list[str], widths: Sequence[float], pages: list[Page], *, is_form: bool
    ) -> None:
        rows = list(chain.from_iterable(pages))
        if len(rows) >= _MOST_ROWS:
            raise InputError(
                f"the sheet {sheet.title} would have more than Excel's {_MOST_ROWS:,} rows; write CSV or JSON"
            )
        _lay_out(sheet, widths, "portrait" if is_form else "landscape")
        for last_row in list(accumulate(map(len, pages[:-1]), initial=1))[1 : _MOST_PAGE_BREAKS + 1]:
            sheet.row_breaks.append(Break(id=last_row))
        self._headers.append([_styled(sheet, text, **_HEADING) for text in header])
        body = _Body(sheet, widths, is_form=is_form).xml(rows)
        self._bodies[f"xl/worksheets/sheet{len(self._bodies) + 1}.xml"] = body

    def save(self, file: BinaryIO) -> None:
        frame = io.BytesIO(workbook_bytes(self._book, *([header] for header in self._headers)))
        with zipfile.ZipFile(frame) as parts, zipfile.ZipFile(file, "w") as whole:
            for part in parts.infolist():
                content = parts.read(part)
                if part.filename in self._bodies:
                    head, end, tail = content.partition(b"</sheetData>")
                    assert end
                    content = head + self._bodies[part.filename] + end + tail
                whole.writestr(part, content, compresslevel=3)


class _Body:
    def __init__(self, sheet: Any, widths: Sequence[float], *, is_form: bool) -> None:
        self._sheet = sheet
        self._letters = [get_column_letter(number) for number in range(1, len(widths) + 1)]
        self._widths = widths
        self._known: dict[tuple[str, str], tuple[str, int]] = {}  # by column and text: its XML and its lines
        self._time_style = _styled(sheet, number_format="hh:mm").style_id
        self._number_style = f' s="{_styled(sheet, alignment=_IN_A_FORM).style_id}"' * is_form
        banner = _styled(sheet, alignment=_IN_A_FORM, font=_HEADING["font"], quotePrefix=True)
        self._banner_style = banner.style_id
        # A quoted text stays a text when it is edited, though it looks like a formula or an error.
        alignments = (_IN_A_FORM, _IN_A_FORM) if is_form else (Alignment(), _WRAPPED)
        self._text_styles = {
            (wrapped, quoted): _styled(sheet, alignment=alignments[wrapped], quotePrefix=quoted).style_id
            for wrapped in (False, True)
            for quoted in (False, True)
        }

    @cached_property
    def _date_style(self) -> int:
        return int(_styled(self._sheet, number_format="yyyy-mm-dd").style_id)

    def xml(self, rows: Page) -> bytes:
        return "".join(self._row(number, row) for number, row in enumerate(rows, start=2)).encode()

    def _row(self, number: int, row: list[Cell]) -> str:
        if isinstance(banner := row[0], Banner):
            content = f'<c r="A{number}"{_text(banner, self._banner_style)}</c>'
            lines = _lines(banner, sum(self._widths))
        else:
            content, lines = "", 1
            for at, width, cell in zip(self._letters, self._widths, row, strict=True):
                if not isinstance(cell, str):
                    content += f'<c r="{at}{number}"{self._number(cell)}</c>'
                elif cell:
                    value, own_lines = self._known.get((at, cell)) or self._learn(at, cell, width)
                    content += f'<c r="{at}{number}"{value}</c>'
                    lines = max(lines, own_lines)
        # Not every program fits a row to its text when it opens a file.
        height = f' ht="{min(_LINE_HEIGHT * lines + 2, _TALLEST_ROW)}" customHeight="1"' * (lines > 1)
        return f'<row r="{number}"{height}>{content}</row>'

    def _number(self, cell: float | datetime.date) -> str:
        if isinstance(cell, Time):
            return f' s="{self._time_style}"><v>{round(cell) / DAY}</v>'
        if isinstance(cell, datetime.date):
            return f' s="{self._date_style}"><v>{to_excel(cell):.0f}</v>'
        return f"{self._number_style}><v>{cell}</v>"

    def _learn(self, column: str, cell: str, width: float) -> tuple[str, int]:
        style = self._text_styles[len(cell) > _WIDEST_COLUMN or "\n" in cell, cell.startswith(("=", "#"))]
        lines = _lines(cell, width) if len(cell) > width or "\n" in cell else 1
        return self._known.setdefault((column, cell), (_text(cell, style), lines))


def _lines(text: str, width: float) -> int:
    """About; a line breaks some letters short of its end."""
    return sum(math.ceil(len(line) / max(width - 3, 1)) or 1 for line in text.split("\n"))


def _text(cell: str, style: int) -> str:
    content = escape(_fitted(storable(cell)))
    return f' s="{style}" t="inlineStr"><is><t xml:space="preserve">{content}</t></is>'


def _fitted(text: str) -> str:
    """Excel counts in UTF-16. A list is cut between its items."""
    if len(text) <= _LONGEST_TEXT // 2 or len(units := text.encode("utf-16-le")) <= 2 * _LONGEST_TEXT:
        return text
    notice = " … " + say("(cut here at Excel's limit; the CSV has the whole list)")
    kept = units[: 2 * (_LONGEST_TEXT - len(notice))].decode("utf-16-le", errors="ignore")
    return kept[: max(kept.rfind(BETWEEN_ITEMS), kept.rfind("\n"), 0) or None] + notice


def _styled(sheet: Any, value: str | None = None, **style: Any) -> Any:
    cell = WriteOnlyCell(sheet, value)
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell


def _lay_out(sheet: Any, widths: Sequence[float], orientation: str) -> None:
    for number, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.print_options.gridLines = True
    sheet.page_setup.orientation = orientation
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
