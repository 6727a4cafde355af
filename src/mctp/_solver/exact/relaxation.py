"""The work on one subproblem: tighten its linear program round by round, then close or split it.

It starts with arcs for columns. Where the size or length of routes matters, walks then join them, and a
markup on the single arcs, doubled each round, hands the solution over to the walks.
"""

import math
from collections.abc import Hashable
from dataclasses import replace
from itertools import compress

import numpy as np

from mctp._solver.exact.branching import best_split, edges_to_pin
from mctp._solver.exact.columns import Columns
from mctp._solver.exact.cuts import violated_cuts
from mctp._solver.exact.halt import Halt
from mctp._solver.exact.incumbent import Incumbent, routes_along
from mctp._solver.exact.memory import first_memories, forbidding_loops, is_forbidden
from mctp._solver.exact.network import Flags
from mctp._solver.exact.program import Program, Solution, Unsolved
from mctp._solver.exact.rows import WHOLE, Flow, Row
from mctp._solver.exact.subproblem import Subproblem

# Cutting has stalled when some rounds together close less than this share of the gap.
_STALL_ROUNDS, _STALL_SHARE = 3, 0.06
_WALK_STALL_ROUNDS, _WALK_STALL_SHARE = 1, 0.03
_PATIENT_STALL_SHARE = 0.02  # where walks are slow, or cannot follow
_FEW_NODES = 250
_FIRST_MARKUP = 0.15  # of the mean leg
_LONGEST_WALK = 60  # mean stops; beyond, walks converge too slowly
_MOST_WALK_WORK = 6e7  # stops times arcs
_FLOORS_PER_BALANCE = 0.5  # walks suit a band that is this much wider than the balance, at most
_FEW_CUTS = 10


class Relaxation:
    def __init__(self, subproblem: Subproblem, incumbent: Incumbent, halt: Halt) -> None:
        self.subproblem, self.incumbent, self.network = subproblem, incumbent, incumbent.network
        self.program = Program(self.network, subproblem.rows, incumbent.cutoff, halt)
        self.program.set_markup(subproblem.markup)
        self.program.add_paths(subproblem.paths)
        if subproblem.basis is not None:
            self.program.start_from(subproblem.basis)
        self.columns = Columns(subproblem, self.program, incumbent)
        self._costs: list[float] = []  # of the program, per round
        self._gap_at_elimination = math.inf
        self._recent: Flow | None = None

    def advance(self) -> list[Subproblem] | None:
        """One round. Returns None if another should follow, and else the children: none if it is closed."""
        solution = self.columns.generate()
        cutoff = self.incumbent.cutoff
        if self.subproblem.bound >= cutoff:
            return []
        if solution is None:
            return None
        if solution.stand_in > 1e-8:
            if self.program.stand_in_price * self.program.scale > 1e13:
                raise Unsolved
            self.program.set_stand_in_price(8 * self.program.stand_in_price)
            return None
        self.program.halt.check()
        flow = self.program.flow(solution)
        if flow.is_whole:
            self.incumbent.offer(routes_along(self.network, flow.edges))
            if self.incumbent.cutoff < cutoff:
                return None
        self._costs.append(solution.cost)
        self._eliminate_arcs()
        self.program.halt.check()
        return None if self._tighten(solution, flow) else self._split(solution, flow)

    @property
    def _gap(self) -> float:
        return self.incumbent.cutoff - self.subproblem.bound

    def _eliminate_arcs(self) -> None:
        if self._gap < 0.8 * self._gap_at_elimination:
            self._gap_at_elimination = self._gap
            self.subproblem.usable = self.columns.arcs_worth_keeping()

    def _tighten(self, solution: Solution, flow: Flow) -> bool:
        """Adds cuts, longer memories or a higher markup; false if none of them is worth another round."""
        subproblem, program = self.subproblem, self.program
        stalled = not flow.is_whole and self._has_stalled(flow)
        cuts = [] if stalled else self._cuts(flow)
        markup, remembers = program.markup, subproblem.remembers
        if remembers is not None:
            used, is_arc = solution.values > WHOLE, program.path_table.is_arc
            if (used & is_arc).any() and markup < 16 * self.incumbent.cutoff:
                markup *= 2
            if not stalled:
                remembers = forbidding_loops(self.network, remembers, compress(program.paths, used & ~is_arc))
        elif not cuts and self._suits_walks(flow):
            markup = _FIRST_MARKUP * (solution.cost or self.incumbent.cutoff) / flow.visits.sum()
            remembers = first_memories(self.network)
        if not cuts and markup == program.markup and remembers is subproblem.remembers:
            return False
        program.halt.check()
        self._drop_idle(solution, remembers)
        subproblem.remembers = remembers
        self.columns.price_afresh()
        if markup != program.markup:
            program.set_markup(markup)
        if cuts:
            program.add_rows(cuts)
        return True

    def _has_stalled(self, flow: Flow) -> bool:
        rounds, share = _STALL_ROUNDS, _STALL_SHARE
        is_single = len(self.subproblem.band.floors) == 1
        if self.subproblem.remembers is not None:
            rounds, share = _WALK_STALL_ROUNDS, _WALK_STALL_SHARE
        elif self.network.size > _FEW_NODES or (is_single and not self._suits_walks(flow)):
            share = _PATIENT_STALL_SHARE
        return len(self._costs) > rounds and self._costs[-1] - self._costs[-1 - rounds] < share * self._gap

    def _cuts(self, flow: Flow) -> list[Row]:
        """Cuts against a blend of the recent solutions come first, since they are harder to dodge."""
        points = [flow]
        if self._recent is not None:
            edges = (self._recent.edges + flow.edges) / 2
            points.insert(0, Flow.along(self.network, np.where(edges < 0.01, 0, edges)))
        self._recent = points[0]
        known = {row.key() for row in self.program.row_table.rows}
        cuts: dict[Hashable, Row] = {}
        for point in points:
            found = violated_cuts(self.network, self.subproblem.band, point, self.program.halt)
            cuts |= {key: cut for cut in found if (key := cut.key()) not in known}
            if len(cuts) >= _FEW_CUTS:
                break
        return list(cuts.values())

    def _suits_walks(self, flow: Flow) -> bool:
        network, band = self.network, self.subproblem.band
        fleet = network.rules.vehicles
        any_size = band.fewest <= 2 and band.most >= network.most_stops - ((fleet or 1) - 1) * band.fewest
        if fleet == 1 or (any_size and network.max_length == math.inf):
            return False
        return bool(
            len(band.floors) <= 1 + _FLOORS_PER_BALANCE * (network.rules.balance or 0)
            and flow.visits[1:].sum() <= _LONGEST_WALK * flow.visits[0]
            and band.most * network.size**2 <= _MOST_WALK_WORK
        )

    def _drop_idle(self, solution: Solution, remembers: Flags | None) -> None:
        program = self.program
        surplus = self.columns.surplus(solution)
        if remembers is not None and remembers is not self.subproblem.remembers:
            surplus |= [is_forbidden(self.network, remembers, path) for path in program.paths]
        program.drop_paths(surplus)
        # Dropping cuts without having gained could go round in circles.
        if solution.cost > max(self._costs[:-1], default=0) * (1 + 1e-7):
            program.drop_rows(self._slack_cuts(solution))

    def _slack_cuts(self, solution: Solution) -> Flags:
        table = self.program.row_table
        slack = np.minimum(solution.activities - table.lower, table.upper - solution.activities) > 1e-5
        return np.asarray(slack & [row.is_cut for row in table.rows])

    def _split(self, solution: Solution, flow: Flow) -> list[Subproblem]:
        program = self.program
        parent = replace(
            self.subproblem,
            rows=list(compress(program.row_table.rows, ~self._slack_cuts(solution))),
            paths=list(compress(program.paths, ~self.columns.surplus(solution))),
            basis=program.basis(),
            markup=program.markup / 2,
            steady_prices=None if self.subproblem.remembers is None else self.columns.steady,
        )
        if len(parent.band.floors) > 1:
            return parent.halves_of_band(self.network)
        if not flow.is_whole:
            return list(map(parent.with_row, best_split(program, solution, flow, self.incumbent.cutoff)))
        # No cut tells this solution from a better plan. Once its edges are all pinned, any plan left holds
        # its routes, and so breaks the same rule or costs no less.
        for edge in edges_to_pin(self.network, parent.band, flow):
            if edge not in parent.pinned:
                return parent.without_and_with(edge)
        return []
