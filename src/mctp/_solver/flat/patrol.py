"""The flat form of a patrol. Every node is optional, and has twins so that its place can have many stops."""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mctp._core.search.timing.pace import paced_begins
from mctp._model.plan.presence import Sights
from mctp._model.problem.fleet import Route, Vehicle
from mctp._model.problem.model import Model
from mctp._model.problem.problem import Problem, model_of
from mctp._model.route.drive import Drive
from mctp._model.route.route_faults import broken_rules
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.flatten import require_headroom
from mctp._solver.flat.kerbs import with_kerbs
from mctp._solver.flat.kinds import Kinds
from mctp._solver.flat.nodes import Nodes, cover_of, seen_by, within_shifts
from mctp._support.types import Floats, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class FlatPatrol(FlatProblem):
    step: float  # a typical stop with the leg to it, in the core's time

    def _route(self, vehicle: Vehicle, nodes: list[int]) -> Route:
        """At the times that the core has priced, if they keep the rules. Its breaks may lie elsewhere."""
        route, spans = super()._route(vehicle, nodes), self.nodes.spans[nodes]
        times = paced_begins(
            self.instance, self.kinds.index_of[vehicle], np.array(nodes, np.int32), self.step
        )
        opens = np.clip(times * self.time_unit + self.model.fleet.first_departure, *spans.T)
        # A car that may leave late would otherwise close up its stops again.
        closes = np.minimum(opens + 1, spans[:, 1]) if vehicle.max_duration else spans[:, 1]
        paced = route._replace(windows=list(zip(opens.tolist(), closes.tolist(), strict=True)))
        return route if broken_rules(Drive(self.model, paced)) else paced


def flatten_patrol(problem: Problem, left_out: NDArray[np.bool_] | None) -> FlatProblem:
    """Without twins. Each duty is a site, as any stop may go again."""
    model = model_of(problem)
    require_headroom(len(model.places.ids))
    places, rows = model.places, model.duties.rows
    usable = np.ones(len(places.ids), dtype=bool) if left_out is None else ~left_out
    nodes = cover_of(model, usable, np.zeros(len(rows), dtype=bool), None).nodes
    nodes = Nodes.joined(nodes, _further_visits(model, usable))
    served, seers = seen_by(model, nodes := nodes.take(_are_worth_a_call(model, nodes)))
    served, seers = (column[~model.duties.at_base[served]] for column in (served, seers))
    duties, sites = np.unique(served, return_inverse=True)
    order = np.lexsort((seers, sites))
    prizes = np.where(places.may_be_missed(problem.partial), places.worths, np.inf)[rows[duties]]
    flat = FlatProblem(
        problem=problem,
        kinds=Kinds.of(model),
        nodes=nodes,
        required_count=0,
        site_duties=duties,
        pair_site=sites[order].astype(np.int32),
        pair_node=seers[order],
        prizes=None if np.isinf(prizes).all() else prizes,
    )
    return with_kerbs(flat)


def _are_worth_a_call(model: Model, nodes: Nodes) -> NDArray[np.bool_]:
    """Per node. On streets, what can be seen in passing is left to the waypoints."""
    sights, sees = Sights.of(model), np.zeros(len(nodes.rows), dtype=bool)
    seen, seers = sights.seen_from(model, nodes.rows, nodes.is_stop)
    is_for_waypoints = model.duties.in_passing[sights.rows[seen]] & model.travel.on_streets
    sees[seers[~(is_for_waypoints & nodes.is_stop[seers])]] = True
    sees &= sights.are_seen_in_time(seen, seers, within_shifts(model, nodes.spans)) | ~nodes.is_stop
    return np.asarray(sees | (nodes.duties >= 0) | (np.arange(len(sees)) == 0))


def _further_visits(model: Model, usable: NDArray[np.bool_]) -> Nodes:
    """To the required places that have slots, at any time of their hours."""
    rows = [row for row in model.hours.slots if usable[row] and model.places.may_be_stopped_at[row]]
    table = np.array([(row, *span) for row in rows for span in model.hours.windows_of(row)]).reshape(-1, 3)
    nothing = np.full(len(table), -1, dtype=np.int32)
    return Nodes(table[:, 0].astype(np.int32), table[:, 1:], nothing < 0, nothing)


def with_twins(flat: FlatProblem, count: int, step: float) -> FlatPatrol:
    """Each node but the base is there `count` times, all the others apart."""
    originals = flat.size - 1
    twins = flat.with_nodes(np.append(0, np.tile(np.arange(1, flat.size), count)))
    sites = np.tile(flat.pair_site, count)
    nodes = (flat.pair_node + originals * np.arange(count, dtype=np.int32)[:, None]).ravel()
    order = np.argsort(sites, kind="stable")
    twins = dataclasses.replace(twins, pair_site=sites[order], pair_node=nodes[order])
    return FlatPatrol(
        **{each.name: getattr(twins, each.name) for each in dataclasses.fields(twins)}, step=step
    )


class FlatSights(NamedTuple):
    """Those that some node sees."""

    pair_sight: Ints
    pair_node: Ints  # of each sight, those come first that see most
    table: Floats  # when each opens and closes, and its weight, in the core's time
    never_seen: float  # what the others add to the cost

    @property
    def best_seers(self) -> Ints:
        return self.pair_node[np.flatnonzero(np.diff(self.pair_sight, prepend=-1))]


def sights_of(flat: FlatProblem) -> FlatSights:
    sights = Sights.of(flat.model)
    seen, nodes = sights.seen_from(flat.model, flat.node_rows, flat.nodes.is_stop)
    is_seen = np.bincount(seen, minlength=len(sights.rows)) > 0
    worths = sights.weights * (sights.closes - sights.opens) ** 2
    order = np.lexsort((-np.bincount(nodes, worths[seen])[nodes], seen))
    spans = (
        np.column_stack([sights.opens, sights.closes]) - flat.model.fleet.first_departure
    ) / flat.time_unit
    table = np.column_stack([spans, sights.weights * flat.time_unit])[is_seen]
    numbers = np.cumsum(is_seen, dtype=np.int32) - 1
    return FlatSights(
        numbers[seen[order]], nodes[order], table, float(worths[~is_seen].sum() / flat.time_unit)
    )
