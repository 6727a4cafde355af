"""Column generation: the program holds few of the arcs and walks, and gets others as their prices ask."""

import math
from itertools import compress

import numpy as np

from mctp._solver.exact.incumbent import Incumbent
from mctp._solver.exact.network import Flags
from mctp._solver.exact.prices import Prices
from mctp._solver.exact.program import Program, Solution
from mctp._solver.exact.subproblem import Subproblem
from mctp._solver.exact.tables import Path, PathTable

# Duals swing wildly from round to round, so walks are priced this near to the best duals so far.
_STEADINESS = (0.8, 0.4, 0.0)
# Pricing walks pauses once it could add no more to the bound than this share of the gap.
_TAIL_SHARE = 0.15
_SPARE_ARCS_PER_NODE = 1.5
_SPARE_WALKS = 250
_PASSES_PER_ROUND = 8


class Columns:
    """Raises the subproblem's bound as it goes."""

    def __init__(self, subproblem: Subproblem, program: Program, incumbent: Incumbent) -> None:
        self.subproblem, self.program, self.incumbent = subproblem, program, incumbent
        self.steady = subproblem.steady_prices  # the prices with the best bound
        self._steady_walk: float | None = None  # the least reduced cost of a walk at those
        self._cost_at_drop = math.inf

    def generate(self) -> Solution | None:
        """Solves the program with ever more columns. Returns None if more would still gain much."""
        subproblem, program = self.subproblem, self.program
        for passes_left in reversed(range(_PASSES_PER_ROUND)):
            solution = program.solve()
            prices = Prices(program, solution, subproblem.band, subproblem.usable)
            program.halt.check()
            paths = prices.gainful_arcs(program)
            program.halt.check()
            if subproblem.remembers is None:
                self.steady = prices
                subproblem.bound = max(subproblem.bound, prices.arc_bound())
            else:
                paths += self._gainful_walks(prices, solution, subproblem.remembers)
            if not paths or self._is_enough(solution):
                self._cost_at_drop = math.inf
                return solution
            # Dropping columns without having gained could go round in circles.
            if not passes_left and solution.cost < self._cost_at_drop:
                self._cost_at_drop = solution.cost * (1 - 1e-9)
                program.drop_paths(self.surplus(solution))
            program.add_paths(paths)
        return None

    def price_afresh(self) -> None:
        """For when the arcs or the memories have changed, which may lift the bound of the steady prices."""
        self._steady_walk = None

    def _is_enough(self, solution: Solution) -> bool:
        bound, cutoff = self.subproblem.bound, self.incumbent.cutoff
        may_pause = self.subproblem.remembers is not None and solution.stand_in == 0
        is_in_the_tail = solution.cost - bound < _TAIL_SHARE * (cutoff - solution.cost)
        return bound >= cutoff or (may_pause and is_in_the_tail)

    def _gainful_walks(self, prices: Prices, solution: Solution, remembers: Flags) -> list[Path]:
        if self.steady is None:
            self.steady = prices
        elif self._steady_walk is None:
            self.steady = self.steady.within(self.subproblem.band, self.subproblem.usable)
            self._price(self.steady, remembers)
        present = set(self.program.paths)
        for steadiness in _STEADINESS:
            walks = self._price(prices.towards(self.steady, steadiness) if steadiness else prices, remembers)
            margins = PathTable.of(walks).sums(prices.reduced)
            gainful = [walk for walk in compress(walks, margins < -prices.tolerance) if walk not in present]
            if gainful or self._is_enough(solution):
                break
        return gainful

    def _price(self, prices: Prices, remembers: Flags) -> list[Path]:
        walks, cheapest = prices.cheapest_walks(remembers)
        bound = prices.walk_bound(cheapest)
        self.subproblem.bound = max(self.subproblem.bound, bound)
        steady, steady_walk = self.steady, self._steady_walk
        if steady is None or steady_walk is None or bound > steady.walk_bound(steady_walk):
            self.steady, self._steady_walk = prices, cheapest
        return walks

    def arcs_worth_keeping(self) -> Flags:
        """Those that a plan under the cutoff may use, by their reduced costs."""
        assert self.steady is not None
        remembers, cutoff = self.subproblem.remembers, self.incumbent.cutoff
        kept = self.subproblem.usable & self.steady.arcs_below(cutoff)
        if remembers is not None and self._steady_walk is not None:
            kept &= self.steady.walk_arcs_below(cutoff, self._steady_walk, remembers)
        return kept

    def surplus(self, solution: Solution) -> Flags:
        """The paths that use a removed arc, or are far from entering the solution."""
        table, margins = self.program.path_table, solution.path_margins
        surplus = table.sums(~self.subproblem.usable) > 0
        spare_arcs = int(_SPARE_ARCS_PER_NODE * self.program.network.size) + 100
        for kind, spare in ((table.is_arc, spare_arcs), (~table.is_arc, _SPARE_WALKS)):
            idle = np.flatnonzero(kind & (margins * self.program.scale > 1e-6))
            surplus[idle[np.argsort(margins[idle], kind="stable")[spare:]]] = True
        return surplus
