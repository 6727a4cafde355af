"""A places table as columns of raw cells, from a file or from Python."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from mctp._input.grid import Grid, Row, is_blank
from mctp._input.headers import (
    column_key,
    column_positions,
    find_header,
    no_role_column,
    on_demand_key,
    radius_unit,
)
from mctp._support.arguments import is_missing
from mctp._support.errors import InputError
from mctp._support.limits import limit_places
from mctp._support.messages import located, shown, warn
from mctp._support.spreadsheets import unguarded

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Table:
    columns: dict[str, list[Any]]  # by key: role, id, name, x, y, lat, lon, radius
    numbers: Sequence[int]  # of the rows, as the user counts them
    noun: str = "row"
    delimiter: str | None = None
    on_demand: Sequence[tuple[str, list[Any]]] = ()  # the heading and cells of each such column
    radius_unit: float = 1.0

    def where(self, index: int) -> str:
        return f"{self.noun} {self.numbers[index]}"

    def each(self, cells: Iterable[Any], convert: Callable[[Any], _Value]) -> list[_Value]:
        """A column's cells converted, with the row in front of any error."""
        values: list[_Value] = []
        try:
            for cell in cells:
                values.append(convert(cell))
        except InputError as error:
            raise InputError(f"{self.where(len(values))}: {error}") from None
        return values


def table_from_grids(grids: list[Grid], source: object) -> Table:
    """The table in the grid that has one: a sheet of a workbook, or one way of splitting a text."""
    found: list[tuple[Grid, Row]] = []
    failures = []
    for grid in grids:
        try:
            if header := find_header(grid):
                found.append((grid, header))
        except InputError as error:  # the wrong delimiter can make quotation marks look unclosed
            failures.append(error)
    if not found:
        if failures:
            raise failures[0]
        raise no_role_column(max((next(grid.rows(), (0, []))[1] for grid in grids), key=len, default=[]))
    grid, header = max(found, key=lambda pair: min(3, len(set(map(column_key, pair[1][1])) - {None})))
    if grid.delimiter is None and len(found) > 1:
        warn(f"{source}: {len(found)} sheets have a role column; reading {grid.title!r} only")
    return _below_header(grid, header)


def _below_header(grid: Grid, header: Row) -> Table:
    header_number, headings = header
    with located(f"row {header_number}"):
        positions = column_positions(headings)
    columns: dict[str, list[Any]] = {key: [] for key in positions}
    on_demand: dict[int, list[Any]] = {
        at: [] for at, heading in enumerate(headings) if on_demand_key(heading)
    }
    wanted = [*zip(positions.values(), columns.values(), strict=True), *on_demand.items()]
    numbers, width = [], len(headings)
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
        for position, column in wanted:
            column.append(cells[position] if position < len(cells) else None)
    for key in columns.keys() & {"id", "name"}:
        columns[key] = [_as_typed(cell, grid) for cell in columns[key]]
    return Table(
        columns,
        numbers,
        delimiter=grid.delimiter,
        on_demand=[(headings[position], cells) for position, cells in on_demand.items()],
        radius_unit=_radius_unit(headings, positions),
    )


def _radius_unit(headings: Sequence[Any], positions: dict[str, int]) -> float:
    return radius_unit(headings[positions["radius"]]) if "radius" in positions else 1.0


def _as_typed(cell: Any, grid: Grid) -> Any:
    """An id or a name is text in a file, though a sheet may store it as a number."""
    if grid.delimiter:
        return cell and unguarded(cell.strip())
    return cell_text(cell) if isinstance(cell, int | float) else cell


def cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return getattr(cell, "typed", None) or str(int(cell) if cell.is_integer() else cell)
    return "" if cell is None else str(cell).strip()


def table_from_columns(given: Any) -> Table:
    """From a mapping of columns, or a data frame of any library that indexes columns by name."""
    if isinstance(given, Mapping):
        headings: Any = given.keys()
    else:
        headings = getattr(given, "column_names", None) or getattr(given, "columns", None)
    if not isinstance(headings, Iterable):
        raise InputError(f"table must be a DataFrame or a mapping of columns, not {type(given).__name__}")
    headings = list(headings)
    positions = column_positions(headings)
    if "role" not in positions:
        raise no_role_column(headings)
    columns = {key: _cells(given[headings[position]], key) for key, position in positions.items()}
    if "id" not in columns and column_key(getattr(getattr(given, "index", None), "name", None)) == "id":
        columns["id"] = _cells(given.index, "id")
    count = len(columns["role"])
    for key, cells in columns.items():
        if len(cells) != count:
            raise InputError(f"the column {key} has {len(cells):,} values, and role has {count:,}")
    rows = [row for row in range(count) if not all(is_blank(cells[row]) for cells in columns.values())]
    on_demand = []
    for heading in filter(on_demand_key, headings):
        try:
            cells = _cells(given[heading], heading)
        except InputError:
            cells = []
        # One that is no column of this table is refused only if it is called for.
        on_demand.append((heading, [cells[row] for row in rows] if len(cells) == count else []))
    return Table(
        {key: [cells[row] for row in rows] for key, cells in columns.items()},
        rows,
        on_demand=on_demand,
        radius_unit=_radius_unit(headings, positions),
    )


def _cells(column: Any, key: str) -> list[Any]:
    """Plain Python values, with None for what a data frame marks as missing."""
    try:
        if isinstance(column, str | bytes | set | frozenset):
            raise TypeError
        limit_places(len(column))
        if isinstance(column, Mapping):  # as DataFrame.to_dict gives it
            column = column.values()
        if isinstance(column, np.ndarray) and column.dtype.kind == "m":
            column = list(column)  # `tolist` would give bare nanoseconds
        as_list = getattr(column, "to_pylist", None) or getattr(column, "tolist", None)
        cells = as_list() if as_list else list(column)
    except (TypeError, OverflowError):
        raise InputError(f"the column {key} must be a list of values, not {shown(column)}") from None
    return [None if is_missing(cell) else cell for cell in cells]
