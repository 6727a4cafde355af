"""The linear program, held by HiGHS. Nothing that it answers is trusted: `Prices` derives the bounds."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np

from mctp._solver.exact.halt import Halt
from mctp._solver.exact.network import Flags, Network
from mctp._solver.exact.rows import Flow, Row
from mctp._solver.exact.tables import Path, PathTable, RowTable
from mctp._support.types import Floats

# HiGHS has absolute tolerances, so costs are scaled until a plan costs this much.
_SCALED_PLAN_COST = 2**14
_UNWATCHED_WORK = 1e7  # pivots times nonzeros: about 50 ms
_MOST_PIVOTS = 1_000_000
_TRIAL_PIVOTS = 40
_OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off", "solver": "simplex", "simplex_strategy": 0}


class Unsolved(Exception):
    """HiGHS could not solve a linear program."""


@dataclass(frozen=True)
class Solution:
    cost: float
    stand_in: float
    values: Floats  # per path
    path_margins: Floats  # their reduced costs
    duals: Floats  # per row
    activities: Floats  # per row
    potentials: Floats  # per node, if the costs are asymmetric


@dataclass(frozen=True)
class Basis:
    """A warm start for any program with much the same rows and paths."""

    paths: frozenset[Path]
    tight_rows: frozenset[Row]


class Program:
    """Column 0 is a stand-in for a whole plan, at a high price, so that there is always a solution.

    If the costs are asymmetric, the first rows say that as many arcs leave each node as enter it.
    """

    def __init__(self, network: Network, rows: Sequence[Row], plan_cost: float, halt: Halt) -> None:
        import highspy

        self.network, self.halt = network, halt
        self.scale = _SCALED_PLAN_COST / max(plan_cost, 1e-300)
        self.paths: list[Path] = []
        self.path_table = PathTable.of([])
        self.markup = 0.0  # on every column that is a single arc
        self.stand_in_price = 2 * plan_cost
        self._highspy: Any = highspy
        self._highs: Any = self._highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._first_row = 0 if network.symmetric else network.size
        zeros, none = np.zeros(self._first_row), np.zeros(0, dtype=np.int32)
        self._highs.addRows(self._first_row, zeros, zeros, 0, zeros.astype(np.int32), none, np.zeros(0))
        self._highs.addCol(self.scale * self.stand_in_price, 0, math.inf, 0, none, np.zeros(0))
        self.row_table = RowTable(rows)
        self._pass_rows(self.row_table)

    def add_rows(self, rows: Sequence[Row]) -> None:
        self._pass_rows(RowTable(rows))
        self.row_table = RowTable([*self.row_table.rows, *rows])

    def _pass_rows(self, table: RowTable) -> None:
        from scipy.sparse import csc_array

        values, rows, starts = table.coefficients(self.path_table)
        stand_in = np.clip(0, table.lower, table.upper)
        needed = np.flatnonzero(stand_in)
        by_column = (np.r_[stand_in[needed], values], np.r_[needed, rows], np.r_[0, starts + len(needed)])
        matrix = csc_array(by_column, shape=(len(table.rows), len(starts))).tocsr()
        self._highs.addRows(
            len(table.rows), table.lower, table.upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )

    def add_paths(self, paths: Sequence[Path]) -> None:
        table = PathTable.of(paths)
        values, rows, starts = self.row_table.coefficients(table)
        if self._first_row:
            places = np.repeat(starts[:-1][table.is_arc], 2)
            values = np.insert(values, places, np.tile([1.0, -1.0], table.is_arc.sum()))
            rows = np.insert(rows + self._first_row, places, table.arcs().ravel())
            starts = starts + 2 * np.r_[0, np.cumsum(table.is_arc)]
        lower, upper = np.zeros(len(paths)), np.full(len(paths), np.inf)
        self._highs.addCols(len(paths), self._costs(table), lower, upper, len(rows), starts, rows, values)
        self.paths += paths
        self.path_table = self.path_table.followed_by(table)

    def _costs(self, table: PathTable) -> Floats:
        return np.asarray(self.scale * (table.sums(self.network.costs) + self.markup * table.is_arc))

    def set_markup(self, markup: float) -> None:
        self.markup = markup
        columns = np.arange(1, len(self.paths) + 1, dtype=np.int32)
        self._highs.changeColsCost(len(columns), columns, self._costs(self.path_table))

    def set_stand_in_price(self, price: float) -> None:
        self.stand_in_price = price
        self._highs.changeColCost(0, self.scale * price)

    def drop_rows(self, dropped: Flags) -> None:
        if dropped.any():
            self._highs.deleteRows(dropped.sum(), np.flatnonzero(dropped) + self._first_row)
            self.row_table = RowTable(list(compress(self.row_table.rows, ~dropped)))

    def drop_paths(self, dropped: Flags) -> None:
        if dropped.any():
            self._highs.deleteCols(dropped.sum(), np.flatnonzero(dropped) + 1)
            self.paths = list(compress(self.paths, ~dropped))
            self.path_table = self.path_table.keeping(~dropped)

    def basis(self) -> Basis:
        basis, basic = self._highs.getBasis(), self._highspy.HighsBasisStatus.kBasic
        paths = compress(self.paths, [status == basic for status in basis.col_status[1:]])
        tight = [status != basic for status in basis.row_status[self._first_row :]]
        return Basis(frozenset(paths), frozenset(compress(self.row_table.rows, tight)))

    def start_from(self, start: Basis) -> None:
        basis, status = self._highspy.HighsBasis(), self._highspy.HighsBasisStatus
        basic, lower, upper = status.kBasic, status.kLower, status.kUpper
        basis.col_status = [lower, *(basic if path in start.paths else lower for path in self.paths)]
        basis.row_status = [lower] * self._first_row + [
            (upper if row.lower == -math.inf else lower) if row in start.tight_rows else basic
            for row in self.row_table.rows
        ]
        basis.alien = True  # HiGHS mends it if it is not square
        self._highs.setBasis(basis)

    def solve(self) -> Solution:
        if not self._optimise():
            self._highs.clearSolver()
            if not self._optimise():
                raise Unsolved
        found = self._highs.getSolution()
        values, duals = np.array(found.col_value), np.array(found.row_dual) / self.scale
        return Solution(
            cost=self._highs.getObjectiveValue() / self.scale,
            stand_in=values[0],
            values=values[1:],
            path_margins=np.array(found.col_dual[1:]) / self.scale,
            duals=duals[self._first_row :],
            potentials=duals[: self._first_row],
            activities=np.array(found.row_value[self._first_row :]),
        )

    def _optimise(self) -> bool:
        """A callback on every pivot has to wait for the GIL, so only a long run is watched by one."""
        statuses = self._highspy.HighsModelStatus
        self._pivot(int(_UNWATCHED_WORK / (self._highs.getNumNz() + 10_000)))
        if self._highs.getModelStatus() == statuses.kIterationLimit:

            def interrupt_if_halted(event: Any) -> None:
                event.interrupt(self.halt.is_set())

            self._highs.cbSimplexInterrupt.subscribe(interrupt_if_halted)
            self._pivot(_MOST_PIVOTS)
            self._highs.cbSimplexInterrupt.unsubscribe(interrupt_if_halted)
        return bool(self._highs.getModelStatus() == statuses.kOptimal)

    def _pivot(self, most: int) -> None:
        self.halt.check()
        self._highs.setOptionValue("simplex_iteration_limit", most)
        self._highs.run()
        self.halt.check()

    def trial_costs(self, choices: Iterable[tuple[Row, Row]]) -> list[tuple[float, float]]:
        """The cost after a few pivots with either row of each choice; the two differ only in limits."""
        basis, trial_row = self._highs.getBasis(), self._highs.getNumRow()
        costs = []
        for below, above in choices:
            self._pass_rows(RowTable([below]))
            widened_basis = self._highs.getBasis()
            self._pivot(_TRIAL_PIVOTS)
            first = self._highs.getObjectiveValue()
            self._highs.changeRowBounds(trial_row, above.lower, above.upper)
            self._highs.changeCoeff(trial_row, 0, above.lower)
            self._highs.setBasis(widened_basis)
            self._pivot(_TRIAL_PIVOTS)
            costs.append((first / self.scale, self._highs.getObjectiveValue() / self.scale))
            self._highs.deleteRows(1, np.array([trial_row], dtype=np.int32))
            self._highs.setBasis(basis)
        return costs

    def flow(self, solution: Solution) -> Flow:
        owners, tails, heads = self.path_table.legs()
        used = solution.values[owners] > 1e-7
        edges = np.zeros(self.network.costs.shape)
        for ends in ((tails[used], heads[used]), (heads[used], tails[used])):
            np.add.at(edges, ends, solution.values[owners[used]])
        return Flow.along(self.network, edges)
