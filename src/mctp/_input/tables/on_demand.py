"""The columns that are read only when a rule calls for them. `times` has those of the clock."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from mctp._input.files.grid import is_blank
from mctp._input.tables.headers import time_unit
from mctp._input.tables.numerals import Numerals
from mctp._input.tables.table import Table
from mctp._input.tables.terms import folded
from mctp._model.problem.amendment import (
    demand_column,
    is_passing,
    load,
    needs_column,
    number_column,
    priority,
    priority_column,
    quota_column,
)
from mctp._model.problem.places import Role
from mctp._model.problem.roster import phrases
from mctp._support.arguments import whole_number
from mctp._support.errors import InputError, counted
from mctp._support.messages import warn
from mctp._support.types import Floats

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class KnownColumn:
    key: str
    heading: str
    unit: str
    cells: list[Any]


@dataclass(frozen=True)
class OnDemand:
    table: Table
    roles: NDArray[np.int8]
    numerals: Numerals
    geographic: bool
    source: object
    is_lenient: bool

    def watch(self) -> dict[str, Any]:
        """Only if the column holds nothing but its two words."""
        if self._has("watch"):
            with contextlib.suppress(InputError):
                return {
                    "passing": number_column(self.read("watch", lambda cell, *_: is_passing(cell, "watch")))
                }
            if any(
                folded(cell) == "pass" for column in self.table.candidates["watch"] for cell in column.cells
            ):
                warn(f"{self.source}: ignoring 'watch', which holds other words than 'stop' and 'pass'")
        return {}

    def priorities(self, is_partial: bool) -> dict[str, Any]:
        duties = np.flatnonzero(np.isin(self.roles, (Role.REQUIRED, Role.WATCHED))).tolist()
        if is_partial:
            return priority_column(self.demanded("priority", self._priority, only=duties))
        with contextlib.suppress(InputError):
            if any(self.read("priority", self._priority, only=duties)):
                warn(f"{self.source}: ignoring 'priority', which counts only with --partial (partial=True)")
        return {}

    def loads(self, has_capacity: bool) -> dict[str, Any]:
        stops = (
            np.flatnonzero(np.isin(self.roles, (Role.REQUIRED, Role.OPTIONAL))).tolist()
            if self._has("demand")
            else []
        )
        if has_capacity:
            return demand_column(self.demanded("demand", self._load, only=stops))
        with contextlib.suppress(InputError):
            if stops and any(self.read("demand", self._load, only=stops)):
                warn(f"{self.source}: ignoring 'demand', which counts only with --capacity or capacity=")
        return {}

    def needs(self, has_fleet: bool) -> dict[str, Any]:
        if not self._has("needs"):
            return {}
        if has_fleet:
            needs = self.demanded("needs", lambda cell, *_: phrases(cell, "needs"))
            idle = np.isin(self.roles, (Role.BASE, Role.WATCHED)) & np.array(list(map(bool, needs)))
            if idle.any():
                warn(
                    f"{self.source}: needs has no effect on {counted(int(idle.sum()), 'row')} without a stop"
                )
            return needs_column(needs)
        warn(f"{self.source}: ignoring 'needs', which counts only with --fleet (fleet= in Python)")
        return {}

    def _has(self, key: str) -> bool:
        return self.table.has_values(key)

    def quotas(self, has_fleet: bool) -> Floats | None:
        bases = np.flatnonzero(self.roles == Role.BASE).tolist()
        if has_fleet and self._has("vehicles"):
            warn(f"{self.source}: ignoring 'vehicles', as the fleet says where each starts")
        if not bases or has_fleet:
            return None
        if len(bases) == 1:
            with contextlib.suppress(InputError):
                if count := self.read("vehicles", self._count, only=bases)[bases[0]]:
                    warn(
                        f"{self.source}: ignoring 'vehicles', which counts only with several bases; "
                        f"give --vehicles {count} (vehicles={count} in Python)"
                    )
            return None
        counts = self.read("vehicles", self._count, only=bases)
        given = {row: count for row, count in enumerate(counts) if count is not None}
        return quota_column(len(counts), given) if given else None

    def demanded(
        self, key: str, convert: Callable[[Any, KnownColumn, Numerals], _Value], only: list[int] | None = None
    ) -> list[_Value | None]:
        try:
            return self.read(key, convert, only)
        except InputError as error:
            if not self.is_lenient:
                raise
            warn(f"{self.source}: leaving out its column for {key}: {error}")
            return [None] * len(self.roles)

    def read(
        self, key: str, convert: Callable[[Any, KnownColumn, Numerals], _Value], only: list[int] | None = None
    ) -> list[_Value | None]:
        if key not in self.table.candidates:
            return [None] * len(self.roles)
        heading, given = self.table.column(key)
        column = KnownColumn(key, heading, time_unit(heading), given)
        rows = set(range(len(self.roles)) if only is None else only)
        marks = Numerals.seen_in([column.cells], self.table.delimiter).proven_marks
        numerals = Numerals(marks or self.numerals.proven_marks, self.table.delimiter)
        cells = (None if row not in rows or is_blank(cell) else cell for row, cell in enumerate(column.cells))
        return self.table.each(cells, lambda cell: None if cell is None else convert(cell, column, numerals))

    def _load(self, cell: Any, column: KnownColumn, numerals: Numerals) -> float:
        return load(numerals.value(cell, "demand"), "demand")

    def _count(self, cell: Any, column: KnownColumn, numerals: Numerals) -> int:
        return whole_number(numerals.value(cell, "vehicles"), "vehicles", least=0)

    def _priority(self, cell: Any, column: KnownColumn, numerals: Numerals) -> float:
        is_word = isinstance(cell, str) and not any(map(str.isdigit, cell))
        return priority(cell if is_word else numerals.value(cell, "priority"), "priority")
