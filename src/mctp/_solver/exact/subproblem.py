"""A node of the tree, and the ways to make its children."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mctp._solver.exact.incumbent import Incumbent
from mctp._solver.exact.network import Band, Flags, Network
from mctp._solver.exact.prices import Prices, cheapest_arcs
from mctp._solver.exact.program import Basis
from mctp._solver.exact.rows import Row, band_rows, edge_uses, plan_rows
from mctp._solver.exact.tables import Path

_FIRST_ARCS_PER_NODE = 4


@dataclass(eq=False, kw_only=True)
class Subproblem:
    """The plans in a band that keep some rows and use only some arcs. None costs less than `bound`."""

    band: Band
    rows: list[Row]  # the band's come first
    usable: Flags  # per arc; shared with other subproblems, so never changed in place
    bound: float
    depth: int = 0  # the splits above it, less those of the band
    pinned: frozenset[tuple[int, int, int]] = frozenset()  # (a, b, uses) that its rows demand

    # Where its linear program starts.
    paths: list[Path]
    basis: Basis | None = None
    markup: float = 0.0  # above 0 once walks are columns too
    remembers: Flags | None = None
    steady_prices: Prices | None = None

    def halves_of_band(self, network: Network) -> list["Subproblem"]:
        floors, middle = self.band.floors, len(self.band.floors) // 2
        children = []
        for band in filter(None, map(network.band, (floors[:middle], floors[middle:]))):
            rows = list(band_rows(network, band))
            fitting = range(band.fewest, band.most + 1)
            paths = [path for path in self.paths if len(path) == 2 or len(path) - 2 in fitting]
            children.append(replace(self, band=band, rows=rows + self.rows[len(rows) :], paths=paths))
        return children

    def with_row(self, row: Row) -> "Subproblem":
        return replace(self, rows=[*self.rows, row], depth=self.depth + 1, steady_prices=None)

    def without_and_with(self, edge: tuple[int, int, int]) -> list["Subproblem"]:
        a, b, uses = edge
        row = edge_uses(len(self.usable), a, b)
        pinning = replace(self.with_row(row.between(lower=uses)), pinned=self.pinned | {edge})
        return [self.with_row(row.between(upper=uses - 1)), pinning]


def whole_problem(incumbent: Incumbent, band: Band, bound: float) -> Subproblem:
    network = incumbent.network
    usable = network.usable_arcs() & (network.costs < incumbent.cutoff)
    if network.symmetric:
        usable &= usable.T
    costs = np.where(usable, network.costs, np.inf)
    arcs = set(cheapest_arcs(costs, _FIRST_ARCS_PER_NODE, network.symmetric))
    for route in incumbent.best[0] if incumbent.best else ():
        legs = (leg for leg in pairwise([0, *route, 0]) if usable[leg])
        arcs.update(tuple(sorted(leg)) if network.symmetric else leg for leg in legs)
    rows = [*band_rows(network, band), *plan_rows(network)]
    return Subproblem(band=band, rows=rows, usable=usable, bound=bound, paths=sorted(arcs))
