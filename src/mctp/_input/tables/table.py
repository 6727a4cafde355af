"""A places table as columns of raw cells."""

import contextlib
import numbers
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from mctp._input.files.grid import is_blank
from mctp._input.tables.headers import column_flag
from mctp._support.errors import InputError, about, reworded
from mctp._support.messages import shown
from mctp._support.types import Id

ROWS_SAMPLED = 10_000
_Value = TypeVar("_Value")


class Column(NamedTuple):
    heading: Any
    cells: list[Any]


@dataclass(frozen=True)
class Table:
    candidates: dict[str, list[Column]]  # by field: the columns whose headings fit it best
    headings: Sequence[Any]
    numbers: Sequence[int]  # of the rows, as the user counts them
    noun: str = "row"
    delimiter: str | None = None
    # Of a GIS layer, whose geometry counts before any column: x and y, which are lon and lat without a `crs`.
    positions: Sequence[tuple[Any, Any]] | None = None
    crs: Any = None
    every_column: Callable[[], Iterable[Column]] = tuple  # on demand, and perhaps only their first rows
    _chosen: dict[str, Column] = field(default_factory=dict, init=False)

    def where(self, index: int) -> str:
        return f"{self.noun} {self.numbers[index]}"

    def ids(self, *indices: int) -> Iterator[Id]:
        """Of those rows that have a usable one. Nothing is worked out until an error asks."""
        for index in indices:
            with contextlib.suppress(InputError):
                if (place := cell_id(self.column("id").cells[index])) is not None:
                    yield place

    def has_values(self, key: str) -> bool:
        return any(not all(map(is_blank, column.cells)) for column in self.candidates.get(key, ()))

    def column(self, key: str) -> Column:
        """All blank if there is none. Of several, those that are blank or say the same do not count."""
        if key not in self._chosen:
            found = self.candidates.get(key) or [Column(key, [None] * len(self.numbers))]
            for column in found:
                if len(column.cells) != len(self.numbers):
                    raise InputError(
                        f"the column {shown(column.heading)} must be a list with a value for each row",
                        rule=key,
                    )
            first, *others = [each for each in found if not all(map(is_blank, each.cells))] or found
            for other in others if key != "name" else ():
                if other.cells != first.cells:
                    raise InputError(
                        f"the columns {shown(first.heading)} and {shown(other.heading)} both mean {key}; "
                        f"choose one, as with {column_flag(key, first.heading)}, or rename the other",
                        rule=key,
                    )
            self._chosen[key] = first
        return self._chosen[key]

    def each(self, cells: Iterable[Any], convert: Callable[[Any], _Value], rule: str = "") -> list[_Value]:
        """A column's cells converted, with the row in front of any error."""
        values: list[_Value] = []
        rest = iter(cells)
        try:
            for cell in rest:
                values.append(convert(cell))
        except InputError as error:
            first = len(values)
            others = [row for row, cell in enumerate(rest, first + 1) if _fails(convert, cell)]
            with about(rule, places=self.ids(first, *others)):
                raise reworded(error, f"{self.where(first)}: {error}") from None
        return values


def _fails(convert: Callable[[Any], object], cell: object) -> bool:
    try:
        convert(cell)
    except InputError:
        return True
    return False


def cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return getattr(cell, "typed", None) or str(int(cell) if cell.is_integer() else cell)
    return "" if cell is None else str(cell).strip()


def cell_id(cell: Any) -> Id | None:
    if is_blank(cell):
        return None
    if isinstance(cell, str):
        return str(cell.strip())
    is_whole = isinstance(cell, numbers.Integral) or (isinstance(cell, float) and cell.is_integer())
    if is_whole and not isinstance(cell, bool):
        return int(cell)
    raise InputError(
        f"the id must be text or a whole number, not the {type(cell).__name__} {cell!s:.60}; "
        "--column id= ignores the column"
    )
