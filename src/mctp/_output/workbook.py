"""The route sheet as an Excel workbook that prints each route on pages of its own."""

from collections.abc import Iterable, Sequence
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from mctp._output.drawing.captions import storable
from mctp._output.sheet import Cell, rounded, sheet_header, sheet_routes, with_unit
from mctp._plan import Plan

_MOST_PAGE_BREAKS = 1026  # Excel's limit
_WIDEST_COLUMN = 45
_BOLD = Font(name="Calibri", size=11, bold=True)
_SHADED = PatternFill("solid", fgColor="E7E7E7")
_WRAPPED = Alignment(wrap_text=True)


def write_xlsx(plan: Plan, file: BinaryIO) -> None:
    book = Workbook(write_only=True)
    _add_sheet(book, "Stops", sheet_header(plan.problem), list(sheet_routes(plan)))
    _add_sheet(book, "Routes", ["route", "stops", with_unit(plan.problem, "length")], [_totals(plan)])
    if plan.problem.skipped:
        _add_sheet(book, "Skipped sites", ["id"], [[[str(site)] for site in plan.problem.skipped]])
    book.save(file)


def _totals(plan: Plan) -> list[list[Cell]]:
    rows: list[list[Cell]] = [
        [number, len(route), rounded(plan.problem, length)]
        for number, (route, length) in enumerate(zip(plan.routes, plan.lengths, strict=True), start=1)
    ]
    return [*rows, ["total", sum(map(len, plan.routes)), rounded(plan.problem, plan.cost)]]


def _add_sheet(book: Any, name: str, header: list[str], pages: list[list[list[Cell]]]) -> None:
    sheet = book.create_sheet(name)
    _lay_out(sheet, [header, *(row for page in pages for row in page)])
    sheet.append([_heading(sheet, text) for text in header])
    last_row = 1
    for number, page in enumerate(pages):
        if 0 < number <= _MOST_PAGE_BREAKS:
            sheet.row_breaks.append(Break(id=last_row))
        for row in page:
            sheet.append([_text_cell(sheet, cell) if isinstance(cell, str) else cell for cell in row])
        last_row += len(page)


def _lay_out(sheet: Any, rows: Iterable[Sequence[Cell]]) -> None:
    for number, column in enumerate(zip(*rows, strict=True), start=1):
        widest = max(len(str(cell)) for cell in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(widest, _WIDEST_COLUMN) + 3
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.print_options.gridLines = True
    sheet.page_setup.orientation = "landscape"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0


def _heading(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, text)
    cell.font, cell.fill = _BOLD, _SHADED
    return cell


def _text_cell(sheet: Any, text: str) -> Any:
    if not text:
        return None
    cell = WriteOnlyCell(sheet, storable(text))
    if cell.data_type != "s":  # openpyxl took "=SUM(A1)" for a formula, or "#N/A" for an error
        cell.data_type = "s"
        cell.quotePrefix = True
    if len(text) > _WIDEST_COLUMN:
        cell.alignment = _WRAPPED
    return cell
