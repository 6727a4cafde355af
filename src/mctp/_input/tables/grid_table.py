"""Finding a places table in a text or a workbook."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

from mctp._input.files.grid import Grid, Row, is_blank
from mctp._input.positions.shapes import is_wkt
from mctp._input.tables.headers import column_positions, find_header, header_score, require_roles
from mctp._input.tables.table import ROWS_SAMPLED, Column, Table, cell_text
from mctp._input.tables.terms import Terms
from mctp._support.errors import InputError
from mctp._support.limits import limit_places
from mctp._support.messages import warn
from mctp._support.spreadsheets import unguarded


def table_from_grids(grids: list[Grid], source: object, terms: Terms) -> Table:
    """The table in the grid that has one: a sheet of a workbook, or one way of splitting a text."""
    found: list[tuple[tuple[bool, int, int], Grid, Row]] = []
    failures = []
    for grid in grids:
        try:
            if header := find_header(grid, terms):
                has_roles, count = header_score(header[1], terms)
                found.append(((has_roles, min(count, 3), len(header[1]) * (count < 2)), grid, header))
        except InputError as error:  # the wrong delimiter can make quotation marks look unclosed
            failures.append(error)
    usable = [score for score, _, _ in found if score[:2] > (True, 0)]
    if failures and not usable:
        raise failures[0]
    if not found:
        raise InputError("the table has no places")
    _, grid, header = max(found, key=lambda each: each[0])
    require_roles(header[1], source, terms)
    if grid.delimiter is None and len(usable) > 1:
        what = "a role column" if terms.layer_role is None else "places"
        warn(
            f"{source}: {len(usable)} sheets have {what}; reading {grid.title!r} only. FILE#SHEET chooses one"
        )
    return _below_header(grid, header, terms)


def _below_header(grid: Grid, header: Row, terms: Terms) -> Table:
    header_number, headings = header
    positions, width = column_positions(headings, terms), len(headings)
    for _, cells in islice((row for row in grid.rows() if row[0] > header_number), 1):
        _add_wkt_columns(positions, cells[:width], terms)
    columns: dict[int, list[Any]] = {at: [] for each in positions.values() for at in each}
    numbers = []
    for number, cells in grid.rows():
        if number <= header_number:
            continue
        if grid.delimiter and len(cells) > width and not all(map(is_blank, cells[width:])):
            raise InputError(
                f"row {number} has {len(cells)} cells and the header has {width}; "
                f"put quotation marks around a name or number that holds {grid.delimiter!r}"
            )
        numbers.append(number)
        limit_places(len(numbers))
        for position, column in columns.items():
            column.append(cells[position] if position < len(cells) else None)
    candidates = {key: [Column(headings[at], columns[at]) for at in each] for key, each in positions.items()}
    for key in candidates.keys() & {"id", "name"}:
        candidates[key] = [Column(name, _as_typed(cells, grid)) for name, cells in candidates[key]]
    every_column = partial(_first_rows, grid, header)
    return Table(candidates, headings, numbers, delimiter=grid.delimiter, every_column=every_column)


def _first_rows(grid: Grid, header: Row) -> Iterator[Column]:
    rows = list(islice((cells for number, cells in grid.rows() if number > header[0]), ROWS_SAMPLED))
    for at, heading in enumerate(header[1]):
        yield Column(heading, [cells[at] for cells in rows if at < len(cells)])


def _add_wkt_columns(positions: dict[str, list[int]], first_row: Sequence[Any], terms: Terms) -> None:
    if "point" not in terms.columns:
        positions.setdefault("point", []).extend(at for at, cell in enumerate(first_row) if is_wkt(cell))


def _as_typed(cells: list[Any], grid: Grid) -> list[Any]:
    """An id or a name is text in a file, though a sheet may store it as a number."""
    if grid.delimiter:
        return [cell and unguarded(cell.strip()) for cell in cells]
    return [cell_text(cell) if isinstance(cell, int | float) else cell for cell in cells]
