"""The columns that are read only when a rule calls for them. `times` has those of the clock."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._input.files.grid import is_blank
from mctp._input.tables.headers import time_unit
from mctp._input.tables.load_units import load_in
from mctp._input.tables.numerals import Numerals
from mctp._input.tables.table import Table
from mctp._input.tables.terms import folded
from mctp._model.fields import kinds
from mctp._model.fields.field import STOPS, Field, Role, Switch
from mctp._model.fields.place_fields import PLACE_FIELDS, warn_of_rows_without_a_stop
from mctp._model.problem.draft import Wanted
from mctp._support.errors import InputError, listing
from mctp._support.messages import warn


@dataclass(frozen=True)
class KnownColumn:
    field: Field
    unit: str  # of time, in its heading
    numerals: Numerals
    heading: Any

    def load(self, cell: Any) -> Any:
        return self.field.checked(load_in(cell, self.heading, self.field.name, self.numerals))

    def value(self, cell: Any) -> Any:
        is_word = isinstance(cell, str) and self.field.kind is kinds.PRIORITY and cell.strip().isalpha()
        heading = self.field.headings[0]
        is_number = self.field.kind.is_number and not is_word
        return self.field.checked(self.numerals.value(cell, heading) if is_number else cell, heading)


_Convert = Callable[[KnownColumn, Any], Any]


@dataclass(frozen=True)
class OnDemand:
    table: Table
    roles: NDArray[np.int8]
    numerals: Numerals
    geographic: bool
    source: object
    wanted: Wanted

    def values(self) -> dict[str, list[Any]]:
        """By field, for all but those of the clock."""
        found = {}
        for name, field in PLACE_FIELDS.items():
            if field.read_with is Switch.CLOCK or not self.table.has_values(name):
                continue
            if name == "vehicles":
                found[name] = self._quotas()
            elif field.read_with is None:
                found[name] = self._words(field)
            elif field.read_with in self.wanted.switches:
                found[name] = self.demanded(name, KnownColumn.load if name == "demand" else KnownColumn.value)
            elif any(self._if_readable(name)):
                heading = self.table.column(name).heading
                it = name if folded(heading) in field.headings else heading
                warn(f"{self.source}: ignoring {it!r}, which counts only with {field.read_with.value}")
        return found

    def _words(self, field: Field) -> list[Any]:
        """Only if the column holds nothing but the field's own words."""
        values, words = self._if_readable(field.name), field.kind.choices
        cells = (cell for column in self.table.candidates[field.name] for cell in column.cells)
        if not values and any(folded(cell) in words[1:] for cell in cells):
            warn(f"{self.source}: ignoring {field.name!r}, which holds other words than {listing(words)}")
        return values

    def _quotas(self) -> list[Any]:
        if Switch.FLEET in self.wanted.switches:
            warn(f"{self.source}: ignoring 'vehicles', as the fleet says where each starts")
        elif np.count_nonzero(self.roles == Role.BASE) > 1:
            return self.read("vehicles")
        elif count := max(filter(None, self._if_readable("vehicles")), default=0):
            warn(
                f"{self.source}: ignoring 'vehicles', which counts only with several bases; "
                f"give --vehicles {count} (vehicles={count} in Python)"
            )
        return []

    def _if_readable(self, name: str) -> list[Any]:
        try:
            return self.read(name)
        except InputError:
            return []

    def demanded(self, name: str, convert: _Convert = KnownColumn.value) -> list[Any]:
        field = PLACE_FIELDS[name]
        try:
            values = self.read(name, convert)
        except InputError as error:
            if not self.wanted.is_lenient:
                raise
            warn(f"{self.source}: leaving out its column for {name}: {error}")
            return [None] * len(self.roles)
        if field.roles == STOPS and name in self.table.candidates:
            column, cells = self._column(name)
            others = {}
            for row in np.flatnonzero(~np.isin(self.roles, STOPS)).tolist():
                with contextlib.suppress(InputError):
                    others[row] = None if is_blank(cells[row]) else convert(column, cells[row])
            warn_of_rows_without_a_stop(field, others.values(), f"{self.source}: ")
        return values

    def read(self, name: str, convert: _Convert = KnownColumn.value) -> list[Any]:
        """Of the rows on which it counts."""
        if name not in self.table.candidates:
            return [None] * len(self.roles)
        column, cells = self._column(name)
        counts = np.isin(self.roles, column.field.roles).tolist()
        kept = (
            cell if used and not is_blank(cell) else None for cell, used in zip(cells, counts, strict=True)
        )
        return self.table.each(kept, lambda cell: None if cell is None else convert(column, cell), name)

    def _column(self, name: str) -> tuple[KnownColumn, list[Any]]:
        heading, cells = self.table.column(name)
        marks = Numerals.seen_in([cells], self.table.delimiter).proven_marks
        numerals = Numerals(marks or self.numerals.proven_marks, self.table.delimiter)
        return KnownColumn(PLACE_FIELDS[name], time_unit(heading), numerals, heading), cells
