"""A places table from a data frame, or a mapping of columns."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mctp._input.files.grid import is_blank
from mctp._input.tables.headers import column_positions, require_roles
from mctp._input.tables.table import ROWS_SAMPLED, Column, Table
from mctp._input.tables.terms import Terms, folded
from mctp._model.fields.place_fields import PLACE_FIELDS
from mctp._support.arguments import is_missing
from mctp._support.errors import InputError
from mctp._support.limits import limit_places
from mctp._support.messages import shown


def headings_of(given: Any) -> list[Any] | None:
    """Of a mapping of columns, or a data frame of any library that indexes columns by name."""
    if isinstance(given, Mapping):
        return list(given)
    headings = getattr(given, "column_names", None) or getattr(given, "columns", None)
    return list(headings) if isinstance(headings, Iterable) else None


def table_from_columns(given: Any, source: object, terms: Terms) -> Table:
    if (headings := headings_of(given)) is None:
        raise InputError(f"table must be a DataFrame or a mapping of columns, not {type(given).__name__}")
    require_roles(headings, source, terms)
    positions = column_positions(headings, terms)
    for heading in {headings[at] for each in positions.values() for at in each}:
        if headings.count(heading) > 1:
            raise InputError(f"two columns are headed {shown(heading)}; remove or rename one")
    candidates = {
        key: [Column(headings[at], _cells_for(key, given[headings[at]])) for at in each]
        for key, each in positions.items()
    }
    index = getattr(given, "index", None)
    if "id" not in candidates and "id" not in terms.columns and folded(getattr(index, "name", "")) == "id":
        candidates["id"] = [Column("id", column_cells(index, "id"))]
    # One that is no column of this table is refused only if it is called for.
    sure = {key: each[0].cells for key, each in candidates.items() if key not in (*PLACE_FIELDS, "point")}
    first = "role" if "role" in sure else next(iter(sure), "point")
    count = len(candidates[first][0].cells) if first in candidates else 0
    for key, cells in sure.items():
        if len(cells) != count:
            raise InputError(
                f"the column {key} has {len(cells):,} values, and {first} has {count:,}", rule=key
            )
    basic = (column.cells for key, each in candidates.items() if key not in PLACE_FIELDS for column in each)
    whole = [cells for cells in basic if len(cells) == count]
    rows = [row for row in range(count) if not all(is_blank(cells[row]) for cells in whole)]

    def every_column() -> Iterator[Column]:
        for heading in headings:
            with contextlib.suppress(InputError, TypeError, LookupError):
                yield Column(heading, column_cells(given[heading][:ROWS_SAMPLED], "any"))

    return keeping_rows(Table(candidates, headings, range(count), every_column=every_column), rows)


def keeping_rows(table: Table, rows: Sequence[int]) -> Table:
    def kept(cells: Sequence[Any]) -> list[Any]:
        return [cells[row] for row in rows] if len(cells) == len(table.numbers) else []

    candidates = {
        key: [Column(name, kept(cells)) for name, cells in each] for key, each in table.candidates.items()
    }
    return replace(table, candidates=candidates, numbers=kept(table.numbers))


def _cells_for(key: str, column: Any) -> list[Any]:
    try:
        return column_cells(column, key)
    except InputError:
        if key in (*PLACE_FIELDS, "point"):
            return []
        raise


def column_cells(column: Any, key: str) -> list[Any]:
    """Plain Python values, with None for what a data frame marks as missing."""
    try:
        if isinstance(column, str | bytes | set | frozenset):
            raise TypeError
        limit_places(len(column))
        if isinstance(column, Mapping):  # as DataFrame.to_dict gives it
            column = column.values()
        if isinstance(column, np.ndarray) and column.dtype.kind == "m":
            column = list(column)  # `tolist` would give bare nanoseconds
        if isinstance(column, np.ndarray) and column.dtype == "datetime64[ns]":
            column = column.astype("datetime64[us]")  # likewise
        as_list = getattr(column, "to_pylist", None) or getattr(column, "tolist", None)
        cells = as_list() if as_list else list(column)
    except (TypeError, OverflowError):
        raise InputError(
            f"the column {key} must be a list of values, not {shown(column)}", rule=key
        ) from None
    return [None if is_missing(cell) else cell for cell in cells]
