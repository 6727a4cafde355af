"""From a problem to its flat form, by the safe reductions."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mctp._core.pairs import sorted_by
from mctp._model.fields.field import Role
from mctp._model.problem.model import Model
from mctp._model.problem.problem import Problem, model_of
from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.kinds import Kinds, Loyalty
from mctp._solver.flat.nodes import Cover, cover_of, may_idle
from mctp._support.ragged import first_alike, sums_by

if TYPE_CHECKING:
    from mctp._solver.flat.keeping import Keeping


def flatten(
    problem: Problem,
    *,
    left_out: NDArray[np.bool_] | None = None,
    in_full: bool = False,
    loyalty: Loyalty | None = None,
    keeping: "Keeping | None" = None,
) -> FlatProblem:
    """Apply the paper's reductions, none of which changes the set of feasible plans.

    So none depends on lengths or times, and no window, stop time or objective can make one unsafe. A duty
    that leaves a choice becomes a site, as does one that is owed and that nothing can serve, to be refused.
    Under `partial`, `left_out` marks rows to do without, and `in_full` demands all that can be served.
    """
    model = model_of(problem)
    require_headroom(len(model.places.ids))
    places, rows = model.places, model.duties.rows
    usable = np.ones(len(places.ids), dtype=bool) if left_out is None else ~left_out
    if keeping:
        usable &= ~keeping.barred
    missable = places.may_be_missed(problem.partial)[rows]
    nodes, is_open, pair_duty, pair_node = cover = cover_of(
        model, usable, (~missable | in_full) & usable[rows], keeping
    )
    counts = sums_by(pair_duty, pair_duty, np.ones(len(rows), dtype=np.intp), len(rows))
    is_open &= (counts > 0) | ~missable
    missable &= not in_full
    is_certain = _certain(model, cover, (counts == 1) & ~missable)
    is_open[pair_duty[is_certain[pair_node]]] = False

    duties = np.argsort(places.roles[rows] == Role.REQUIRED, kind="stable").astype(np.int32)  # sites first
    prizes: Any = None
    if (missable & is_open).any():
        alike = duties[first_alike(np.argsort(duties)[pair_duty], pair_node, len(rows))]
        prizes = np.bincount(alike, np.where(missable, places.worths[rows], np.inf)[duties], len(rows))
        is_open[duties] &= alike == duties
        prizes = None if np.isinf(prizes[is_open]).all() else prizes
    duties = duties[is_open[duties]]
    if not (kept := is_open[pair_duty]).all():
        pair_duty, pair_node = pair_duty[kept], pair_node[kept]

    # A place that covers nothing can still fill a short route, but only where padding is allowed.
    is_optional = may_idle(model, nodes, keeping)
    is_optional[pair_node] = True
    order = np.concatenate([[0], np.flatnonzero(is_certain), np.flatnonzero(is_optional & ~is_certain)])
    node_of, site_of = np.zeros(len(nodes.rows), dtype=np.int32), np.zeros(len(rows), dtype=np.int32)
    node_of[order], site_of[duties] = np.arange(len(order)), np.arange(len(duties))
    pair_site, pair_node = site_of[pair_duty], node_of[pair_node]
    if model.has_rounds:  # otherwise they come in order
        pair_site, pair_node = sorted_by(pair_node, pair_site, len(order)), np.sort(pair_node)
        pair_site, pair_node = np.sort(pair_site), sorted_by(pair_site, pair_node, len(duties))
    return FlatProblem(
        problem=problem,
        kinds=Kinds.of(model, loyalty, keeping),
        nodes=nodes.take(order),
        required_count=int(np.count_nonzero(is_certain)),
        site_duties=duties,
        pair_site=pair_site,
        pair_node=pair_node,
        prizes=None if prizes is None else prizes[duties],
    )


def _certain(model: Model, cover: Cover, is_lone: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Per node: whether it is the only one for a duty that must be served, and so is never padding."""
    nodes, _, pair_duty, pair_node = cover
    lone = is_lone[pair_duty]
    duties, servers = pair_duty[lone], pair_node[lone]
    is_simple = nodes.is_stop
    if model.duties.depend_on_time:  # a sighting may be what another stop needs, so as to be no padding
        is_simple = is_simple & (np.bincount(nodes.rows, nodes.is_stop)[nodes.rows] == 1)
        is_simple[pair_node[model.hours.is_limited[model.duties.rows[pair_duty]]]] = False
    found = np.zeros(len(nodes.rows), dtype=bool)
    found[servers[is_simple[servers] | (nodes.duties[servers] == duties)]] = True
    return found


def require_headroom(place_count: int) -> None:
    """Raise MemoryError now if the set-up might run out of address space. No page is touched.

    NumPy can crash, or index with garbage, if one of its small internal buffers is the allocation that fails.
    """
    np.empty(96 * 2**20 + 1024 * place_count, dtype=np.uint8)
