"""A places table as columns of raw cells."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from mctp._input.files.grid import is_blank
from mctp._input.tables.headers import column_flag
from mctp._support.errors import InputError
from mctp._support.messages import shown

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

    def has_values(self, key: str) -> bool:
        return any(not all(map(is_blank, column.cells)) for column in self.candidates.get(key, ()))

    def column(self, key: str) -> Column:
        """All blank if there is none. Of several, those that are blank or say the same do not count."""
        if key not in self._chosen:
            found = self.candidates.get(key) or [Column(key, [None] * len(self.numbers))]
            for column in found:
                if len(column.cells) != len(self.numbers):
                    raise InputError(
                        f"the column {shown(column.heading)} must be a list with a value for each row"
                    )
            first, *others = [each for each in found if not all(map(is_blank, each.cells))] or found
            for other in others if key != "name" else ():
                if other.cells != first.cells:
                    raise InputError(
                        f"the columns {shown(first.heading)} and {shown(other.heading)} both mean {key}; "
                        f"choose one, as with {column_flag(key, first.heading)}, or rename the other"
                    )
            self._chosen[key] = first
        return self._chosen[key]

    def each(self, cells: Iterable[Any], convert: Callable[[Any], _Value]) -> list[_Value]:
        """A column's cells converted, with the row in front of any error."""
        values: list[_Value] = []
        try:
            for cell in cells:
                values.append(convert(cell))
        except InputError as error:
            raise InputError(f"{self.where(len(values))}: {error}") from None
        return values


def cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return getattr(cell, "typed", None) or str(int(cell) if cell.is_integer() else cell)
    return "" if cell is None else str(cell).strip()
