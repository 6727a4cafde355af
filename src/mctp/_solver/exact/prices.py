"""What any dual values prove: a bound on every plan, arcs that no better plan uses, and columns to add."""

import copy
import math
import sys

import numpy as np

from mctp._core.exact.rows import reduced_costs
from mctp._core.exact.walks import Walks
from mctp._solver.exact.network import Band, Flags, Network
from mctp._solver.exact.program import Program, Solution
from mctp._solver.exact.tables import Path
from mctp._support.types import Floats, Ints

_LABELS_PER_STOP_COUNT = 4000
_WIDEST_BUCKET = 32
_ELIMINATION_WIDTH = 6
_WALKS_PER_ROUND = 40
# The rounding of all blends so far, in additions: each blend shrinks the error of those before it.
_BLENDING_ADDITIONS = 32


class Prices:
    """A plan that keeps the rows costs at least `constant` plus the reduced costs of its arcs.

    That holds for any duals of the right signs, so it does not depend on the tolerances of HiGHS.
    """

    def __init__(self, program: Program, solution: Solution, band: Band, usable: Flags) -> None:
        network, table = program.network, program.row_table
        self.network: Network = network
        self.band, self.halt = band, program.halt
        self.tolerance = 2e-7 / program.scale
        limits = np.where(solution.duals > 0, table.lower, table.upper)
        duals = np.where(np.isfinite(limits), solution.duals, 0)
        self.reduced = reduced_costs(network.costs, usable, *table.terms, duals)
        self.halt.check()
        if not network.symmetric:
            self.reduced -= solution.potentials[:, None] - solution.potentials
        terms = duals * np.where(duals != 0, limits, 0)
        # No partial sum in an arc's reduced cost is larger than its cost plus this.
        largest = np.abs(duals) @ (np.abs(table.per_visit).max(axis=0) + 3.0 * np.abs(table.per_inner_arc))
        largest += 2 * np.abs(solution.potentials).max(initial=0)
        legs = network.most_stops + network.most_routes(band)
        additions = np.count_nonzero(duals) + band.most + _BLENDING_ADDITIONS
        error = sys.float_info.epsilon * additions * (legs * largest + np.abs(terms).sum() + solution.cost)
        self.constant = math.fsum(terms) - float(error)

    def within(self, band: Band, usable: Flags) -> "Prices":
        """The same prices for a part of the plans."""
        narrower = copy.copy(self)
        narrower.band, narrower.reduced = band, np.where(usable, self.reduced, np.inf)
        return narrower

    def towards(self, other: "Prices", share: float) -> "Prices":
        """A blend, strictly between the two. It holds for the plans that both hold for."""
        blend = copy.copy(self)
        blend.reduced = (1 - share) * self.reduced + share * other.reduced
        blend.constant = (1 - share) * self.constant + share * other.constant
        return blend

    def arc_bound(self) -> float:
        """As if a plan could use every arc of negative reduced cost."""
        gains = np.minimum(self.reduced, 0)
        # If symmetric, an edge between stops is used one way only; one at the base may be used both ways.
        shared = gains[1:, 1:].sum() / 2 if self.network.symmetric else 0
        return self.constant + float(gains.sum() - shared) * (1 + 1e-13)

    def arcs_below(self, cutoff: float) -> Flags:
        return np.maximum(self.reduced, 0) < cutoff - self.arc_bound()

    def gainful_arcs(self, program: Program) -> list[Path]:
        """Each node's best few arcs that the program lacks and would gain from."""
        margins = self.reduced + program.markup
        tails, heads = program.path_table.arcs().T
        margins[tails, heads] = np.inf
        if self.network.symmetric:
            margins[heads, tails] = np.inf
        margins[margins > -self.tolerance] = np.inf
        return cheapest_arcs(margins, 2, self.network.symmetric)

    def cheapest_walks(self, remembers: Flags) -> tuple[list[Path], float]:
        """Walks of negative reduced cost, and a number that is neither above 0 nor any route's."""
        width = min(max(_LABELS_PER_STOP_COUNT // self.network.size, 8), _WIDEST_BUCKET)
        found = self._label(remembers, 0, width).cheapest(_WALKS_PER_ROUND)
        walks = [min(walk, walk[::-1]) if self.network.symmetric else walk for _, walk in found]
        return list(dict.fromkeys(walks)), found[0][0] if found else 0.0

    def walk_bound(self, cheapest_walk: float) -> float:
        return self.constant + self.network.most_routes(self.band) * cheapest_walk

    def walk_arcs_below(self, cutoff: float, cheapest_walk: float, remembers: Flags) -> Flags:
        """The arcs that lie on some walk cheap enough for a plan under `cutoff`."""
        limit = cutoff - self.walk_bound(cheapest_walk) + cheapest_walk
        before = after = self._label(remembers, limit, _ELIMINATION_WIDTH).cheapest_prefixes()
        if not self.network.symmetric:
            after = self._label(remembers, limit, _ELIMINATION_WIDTH, backwards=True).cheapest_prefixes()
        tails, heads = np.nonzero(np.isfinite(self.reduced))
        around = np.full(len(tails), np.inf)
        for stops in range(self.band.most + 1):
            self.halt.check()
            rest = after[max(self.band.fewest - stops, 0) : self.band.most - stops + 1].min(axis=0)
            np.minimum(around, before[stops][tails] + rest[heads], out=around)
        kept = np.zeros(self.reduced.shape, dtype=bool)
        kept[tails, heads] = around + self.reduced[tails, heads] < limit
        return kept & kept.T if self.network.symmetric else kept

    def _label(self, remembers: Flags, limit: float, width: int, backwards: bool = False) -> Walks:
        network = self.network
        from_base, to_base = network.ways_from_and_to_base
        walks = Walks(
            costs=np.ascontiguousarray(self.reduced.T) if backwards else self.reduced,
            lengths=np.ascontiguousarray(network.costs.T) if backwards else network.costs,
            length_home=from_base if backwards else to_base,
            group=network.group,
            remembers=remembers,
            fewest=self.band.fewest,
            most=self.band.most,
            max_length=network.max_length,
            limit=limit,
            width=width,
            halt=self.halt.flag,
        )
        self.halt.check()
        return walks


def cheapest_arcs(costs: Floats, count: int, symmetric: bool) -> list[Path]:
    """The `count` cheapest finite arcs out of and into each node; if symmetric, with the lower end first."""
    arcs = _cheapest_out(costs, count)
    arcs = np.sort(arcs, axis=1) if symmetric else np.r_[arcs, _cheapest_out(costs.T, count)[:, ::-1]]
    return sorted(set(map(tuple, arcs.tolist())))


def _cheapest_out(costs: Floats, count: int) -> Ints:
    tails = np.flatnonzero(np.isfinite(costs).any(axis=1))
    count = min(count, len(costs) - 1)
    heads = np.argpartition(costs[tails], count, axis=1)[:, :count].ravel()
    arcs = np.column_stack([np.repeat(tails, count), heads]).astype(np.int32)
    return arcs[np.isfinite(costs[arcs[:, 0], arcs[:, 1]])]
