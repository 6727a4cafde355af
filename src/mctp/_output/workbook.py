"""The route sheet as an Excel workbook that prints each route on pages of its own."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from mctp._model.plan import Plan, missed_rows, timetables
from mctp._model.problem import model_of
from mctp._output.drawing.captions import storable
from mctp._output.sheet import (
    BETWEEN_ITEMS,
    Cell,
    Time,
    minutes,
    place_cells,
    rounded,
    sheet_header,
    sheet_routes,
    with_unit,
)
from mctp._support.errors import InputError
from mctp._support.units import DAY

_MOST_PAGE_BREAKS = 1026  # Excel's limit
_MOST_ROWS = 1_048_576
_WIDEST_COLUMN = 45
_BOLD = Font(name="Calibri", size=11, bold=True)
_SHADED = PatternFill("solid", fgColor="E7E7E7")
_WRAPPED = Alignment(wrap_text=True)


def write_xlsx(plan: Plan, file: BinaryIO) -> None:
    book = Workbook(write_only=True)
    _add_stops(book, "Stops", plan)
    totals = _totals(plan)
    _add_sheet(book, "Routes", list(totals), [_rows_of(totals)])
    if missed := _missed(plan):
        _add_sheet(book, "Missed", _missed_header(plan), [missed])
    _finish(book, plan, file)


def write_days_xlsx(plans: Sequence[Plan], file: BinaryIO) -> None:
    book, days = Workbook(write_only=True), list(enumerate(plans, start=1))
    for day, plan in days:
        _add_stops(book, f"Day {day}", plan)
    totals: list[list[Cell]] = [[day, *row] for day, plan in days for row in _rows_of(_totals(plan))]
    _add_sheet(book, "Routes", ["day", *_totals(plans[0])], [totals])
    missed: list[list[Cell]] = [[day, *row] for day, plan in days for row in _missed(plan)]
    if missed:
        _add_sheet(book, "Missed", ["day", *_missed_header(plans[0])], [missed])
    _finish(book, plans[0], file)


def _finish(book: Any, plan: Plan, file: BinaryIO) -> None:
    if plan.problem.skipped:
        _add_sheet(book, "Skipped sites", ["id"], [[[str(site)] for site in plan.problem.skipped]])
    book.save(file)


def _add_stops(book: Any, name: str, plan: Plan) -> None:
    header, pages = sheet_header(plan.problem), list(sheet_routes(plan))
    if "directions" in header:
        at = header.index("directions")
        for row in chain.from_iterable(pages):
            row[at] = str(row[at]).replace(BETWEEN_ITEMS, "\n")
    _add_sheet(book, name, header, pages)


def _missed_header(plan: Plan) -> list[str]:
    places = model_of(plan.problem).places
    return [
        "id",
        "name",
        "role",
        *(() if places.coordinates is None else places.coordinate_names),
        "priority",
    ]


def _missed(plan: Plan) -> list[list[Cell]]:
    places = model_of(plan.problem).places
    return [[*place_cells(places, row), places.worths.item(row)] for row in missed_rows(plan)]


def _rows_of(columns: dict[str, list[Cell]]) -> list[list[Cell]]:
    return [list(row) for row in zip(*columns.values(), strict=True)]


def _totals(plan: Plan) -> dict[str, list[Cell]]:
    """By column, with the totals in the last row."""
    problem, sizes = plan.problem, [len(route) for route in plan.routes]
    columns: dict[str, list[Cell]] = {
        "route": [*range(1, len(sizes) + 1), "total"],
        "stops": [*sizes, sum(sizes)],
        with_unit(problem, "length"): [
            rounded(problem, length) for length in (*plan.lengths, math.fsum(plan.lengths))
        ],
    }
    if (tables := timetables(plan)) is not None:
        durations, waits = [times.duration for times in tables], [times.wait for times in tables]
        columns["leaves"] = [*(Time(times.start) for times in tables), ""]
        columns["back"] = [*(Time(times.back) for times in tables), ""]
        columns["duration_min"] = [minutes(seconds) for seconds in (*durations, sum(durations))]
        columns["wait_min"] = [minutes(seconds) for seconds in (*waits, sum(waits))]
    if len(problem.bases) > 1:
        columns["base"] = [*map(str, plan.bases), ""]
    return columns


def _add_sheet(book: Any, name: str, header: list[str], pages: list[list[list[Cell]]]) -> None:
    if sum(map(len, pages)) >= _MOST_ROWS:
        raise InputError(
            f"the sheet {name} would have more than Excel's {_MOST_ROWS:,} rows; write CSV or JSON"
        )
    sheet = book.create_sheet(name)
    _lay_out(sheet, [header, *(row for page in pages for row in page)])
    sheet.append([_heading(sheet, text) for text in header])
    last_row = 1
    for number, page in enumerate(pages):
        if 0 < number <= _MOST_PAGE_BREAKS:
            sheet.row_breaks.append(Break(id=last_row))
        for row in page:
            sheet.append([_cell(sheet, cell) for cell in row])
        last_row += len(page)


def _lay_out(sheet: Any, rows: Iterable[Sequence[Cell]]) -> None:
    for number, column in enumerate(zip(*rows, strict=True), start=1):
        widest = max(len("00:00" if isinstance(cell, Time) else str(cell)) for cell in column)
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


def _cell(sheet: Any, value: Cell) -> Any:
    if isinstance(value, Time):
        cell = WriteOnlyCell(sheet, round(value) / DAY)
        cell.number_format = "hh:mm"
        return cell
    return _text_cell(sheet, value) if isinstance(value, str) else value


def _text_cell(sheet: Any, text: str) -> Any:
    if not text:
        return None
    cell = WriteOnlyCell(sheet, storable(text))
    if cell.data_type != "s":  # openpyxl took "=SUM(A1)" for a formula, or "#N/A" for an error
        cell.data_type = "s"
        cell.quotePrefix = True
    if len(text) > _WIDEST_COLUMN or "\n" in text:
        cell.alignment = _WRAPPED
    return cell
