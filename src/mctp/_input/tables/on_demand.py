"""The columns that are read only when a rule calls for them: times, priorities, loads, needs and vehicles."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from mctp._input.files.grid import is_blank
from mctp._input.tables.headers import time_unit
from mctp._input.tables.numerals import Numerals, has_unit
from mctp._input.tables.table import Table, cell_text
from mctp._input.tables.terms import folded
from mctp._model.amendment import (
    demand_column,
    is_passing,
    load,
    needs_column,
    number_column,
    priority,
    priority_column,
    quota_column,
    stay_column,
    tuple_column,
    window_columns,
)
from mctp._model.places import Role
from mctp._model.roster import phrases
from mctp._model.windows import Given, checked_hours, checked_visits, is_all_day
from mctp._support.arguments import finite_amount, whole_number
from mctp._support.errors import InputError, counted, listing
from mctp._support.messages import shown, warn
from mctp._support.types import Floats
from mctp._support.units import DAY, DURATION, HOUR, Moment, has_bare_number, moment

_Value = TypeVar("_Value")
_WINDOW = re.compile(r"\d\s*(?:[ap]\.?m\.?|h|s)?\s*(?:[-\u2010-\u2014\u2212]|to)\s*\d", re.IGNORECASE)


@dataclass(frozen=True)
class _Column:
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

    def times(self, has_clock: bool) -> dict[str, Any]:
        """As fields of `Places`."""
        if has_clock:
            stays = self._demanded("stop_time", self._duration)
            opens, closes = self._demanded("opens", self._moment), self._demanded("closes", self._moment)
            is_stop = np.isin(self.roles, (Role.REQUIRED, Role.OPTIONAL)).tolist()
            if idle := sum(bool(stay) and not stop for stay, stop in zip(stays, is_stop, strict=True)):
                warn(f"{self.source}: stop_time has no effect on {counted(idle, 'row')} without a stop")
            return stay_column(stays) | window_columns(opens, closes) | self._rounds()
        usable = [key for key in ("stop_time", "opens", "closes", "visits") if self._looks_usable(key)]
        if usable := usable + ["hours"] * self._holds_windows():
            warn(
                f"{self.source}: ignoring the times under {listing(usable)}; "
                "times count only with a clock, such as --speed 25km/h (speed= in Python)"
            )
        return {}

    def _rounds(self) -> dict[str, Any]:
        columns: dict[str, Any] = {}
        if self._holds_windows():
            hours = cache(self._hours)
            columns["hours"] = tuple_column(self._demanded("hours", lambda cell, *_: hours(cell_text(cell))))
        elif self._has("hours"):
            heading = shown(self.table.column("hours").heading)
            warn(f"{self.source}: ignoring {heading}, which holds no window such as 07:00-08:00")
        if self._has("visits"):
            columns["visits"] = number_column(self._demanded("visits", self._visits))
            columns["apart"] = number_column(self._demanded("apart", self._duration))
        return columns

    def _holds_windows(self) -> bool:
        """A column `hours` may as well count the hours worked."""
        cells = (cell for column in self.table.candidates.get("hours", ()) for cell in column.cells)
        return any(isinstance(cell, str) and (is_all_day(cell) or _WINDOW.search(cell)) for cell in cells)

    def _hours(self, text: str) -> Given:
        if self.geographic and not is_all_day(text) and has_bare_number(text):
            raise InputError(f"hours is {shown(text)}, without a unit; write windows such as '07:00-08:00'")
        return checked_hours(text, "hours")

    def _visits(self, cell: Any, column: _Column, numerals: Numerals) -> int:
        return checked_visits(numerals.value(cell, "visits per shift"), "visits per shift")

    def watch(self) -> dict[str, Any]:
        """Only if the column holds nothing but its two words."""
        if self._has("watch"):
            with contextlib.suppress(InputError):
                return {
                    "passing": number_column(self._read("watch", lambda cell, *_: is_passing(cell, "watch")))
                }
            if any(
                folded(cell) == "pass" for column in self.table.candidates["watch"] for cell in column.cells
            ):
                warn(f"{self.source}: ignoring 'watch', which holds other words than 'stop' and 'pass'")
        return {}

    def priorities(self, is_partial: bool) -> dict[str, Any]:
        duties = np.flatnonzero(np.isin(self.roles, (Role.REQUIRED, Role.WATCHED))).tolist()
        if is_partial:
            return priority_column(self._demanded("priority", self._priority, only=duties))
        with contextlib.suppress(InputError):
            if any(self._read("priority", self._priority, only=duties)):
                warn(f"{self.source}: ignoring 'priority', which counts only with --partial (partial=True)")
        return {}

    def loads(self, has_capacity: bool) -> dict[str, Any]:
        stops = (
            np.flatnonzero(np.isin(self.roles, (Role.REQUIRED, Role.OPTIONAL))).tolist()
            if self._has("demand")
            else []
        )
        if has_capacity:
            return demand_column(self._demanded("demand", self._load, only=stops))
        with contextlib.suppress(InputError):
            if stops and any(self._read("demand", self._load, only=stops)):
                warn(f"{self.source}: ignoring 'demand', which counts only with --capacity or capacity=")
        return {}

    def needs(self, has_fleet: bool) -> dict[str, Any]:
        if not self._has("needs"):
            return {}
        if has_fleet:
            needs = self._demanded("needs", lambda cell, *_: phrases(cell, "needs"))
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
                if count := self._read("vehicles", self._count, only=bases)[bases[0]]:
                    warn(
                        f"{self.source}: ignoring 'vehicles', which counts only with several bases; "
                        f"give --vehicles {count} (vehicles={count} in Python)"
                    )
            return None
        counts = self._read("vehicles", self._count, only=bases)
        given = {row: count for row, count in enumerate(counts) if count is not None}
        return quota_column(len(counts), given) if given else None

    def _demanded(
        self, key: str, convert: Callable[[Any, _Column, Numerals], _Value], only: list[int] | None = None
    ) -> list[_Value | None]:
        try:
            return self._read(key, convert, only)
        except InputError as error:
            if not self.is_lenient:
                raise
            warn(f"{self.source}: leaving out its column for {key}: {error}")
            return [None] * len(self.roles)

    def _looks_usable(self, key: str) -> bool:
        def amount(cell: Any, column: _Column, numerals: Numerals) -> object:
            return moment(cell, key) if has_unit(cell) else numerals.value(cell, key)

        with contextlib.suppress(InputError):
            return any(value is not None for value in self._read(key, amount))
        return False

    def _read(
        self, key: str, convert: Callable[[Any, _Column, Numerals], _Value], only: list[int] | None = None
    ) -> list[_Value | None]:
        if key not in self.table.candidates:
            return [None] * len(self.roles)
        heading, given = self.table.column(key)
        column = _Column(key, heading, time_unit(heading), given)
        rows = set(range(len(self.roles)) if only is None else only)
        marks = Numerals.seen_in([column.cells], self.table.delimiter).proven_marks
        numerals = Numerals(marks or self.numerals.proven_marks, self.table.delimiter)
        cells = (None if row not in rows or is_blank(cell) else cell for row, cell in enumerate(column.cells))
        return self.table.each(cells, lambda cell: None if cell is None else convert(cell, column, numerals))

    def _duration(self, cell: Any, column: _Column, numerals: Numerals) -> float:
        unit = DURATION.unit(column.unit)
        seconds = finite_amount(numerals.amount(cell, column.key, DURATION, unit or 1.0), column.key)
        if seconds and not has_unit(cell) and unit is None and (self.geographic or column.unit):
            remedy = (
                f"'10 min', or head the column '{column.key} (min)'"
                if column.key in ("stop_time", "apart")
                else "a time such as '07:30'"
            )
            raise InputError(f"{column.key} is {shown(cell)}, without a unit; write {remedy}")
        return seconds

    def _moment(self, cell: Any, column: _Column, numerals: Numerals) -> Moment:
        if has_unit(cell) or (isinstance(cell, str) and not any(map(str.isdigit, cell))):
            return moment(cell, column.key)
        seconds = self._duration(cell, column, numerals)
        return Moment(seconds, DURATION.unit(column.unit) == HOUR and seconds < DAY)

    def _load(self, cell: Any, column: _Column, numerals: Numerals) -> float:
        return load(numerals.value(cell, "demand"), "demand")

    def _count(self, cell: Any, column: _Column, numerals: Numerals) -> int:
        return whole_number(numerals.value(cell, "vehicles"), "vehicles", least=0)

    def _priority(self, cell: Any, column: _Column, numerals: Numerals) -> float:
        is_word = isinstance(cell, str) and not any(map(str.isdigit, cell))
        return priority(cell if is_word else numerals.value(cell, "priority"), "priority")
