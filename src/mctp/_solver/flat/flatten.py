"""From a problem to its flat form, by the safe reductions."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mctp._core.pairs import sorted_by
from mctp._model.fields.field import Role
from mctp._model.problem.problem import Problem, model_of
from mctp._solver.flat.flat import FlatProblem
from mctp._support.ragged import first_alike
from mctp._support.types import Ints


def flatten(
    problem: Problem, *, left_out: NDArray[np.bool_] | None = None, in_full: bool = False
) -> FlatProblem:
    """Apply the paper's reductions, none of which changes the set of feasible plans.

    So none depends on lengths or times, and no window, stop time or objective can make one unsafe.
    Under `partial`, `left_out` marks rows to do without, and `in_full` demands all that can be served.
    """
    places = model_of(problem).places
    _require_headroom(len(places.ids))
    if model_of(problem).has_rounds:
        return _with_rounds(
            problem, np.ones(len(places.ids), dtype=bool) if left_out is None else ~left_out, in_full
        )
    coverage, missable = places.coverage, places.may_be_missed(problem.partial)
    usable = np.ones(len(places.ids), dtype=bool) if left_out is None else ~left_out
    pair_site, pair_row = coverage.pairs_at(usable)
    counts = np.diff(np.searchsorted(pair_site, np.arange(len(coverage.sites) + 1, dtype=np.int32)))
    still_open = (counts > 0) | ~missable[coverage.sites]
    missable &= not in_full
    certain = (places.roles <= Role.REQUIRED) & usable & ~missable
    # The only coverer of a site that must be covered must be visited, and is never padding.
    certain[pair_row[((counts == 1) & ~missable[coverage.sites])[pair_site]]] = True
    still_open[pair_site[certain[pair_row]]] = False
    certain[list(places.bases)] = False
    required = np.flatnonzero(certain).astype(np.int32)
    wished = np.flatnonzero((places.roles == Role.REQUIRED) & usable & ~certain).astype(np.int32)
    if not len(wished) and not missable[coverage.sites[still_open]].any():
        return _numbered(problem, required, coverage.sites, still_open, pair_site, pair_row)

    site_rows = np.concatenate([coverage.sites, wished])
    if len(wished):
        pair_site = np.append(pair_site, np.arange(len(coverage.sites), len(site_rows), dtype=np.int32))
        pair_row = np.append(pair_row, wished)
    is_open = np.append(still_open, np.ones(len(wished), dtype=bool))
    alike = np.where(is_open, first_alike(pair_site, pair_row, len(site_rows)), np.arange(len(site_rows)))
    prizes = np.bincount(alike, np.where(missable, places.worths, np.inf)[site_rows], len(site_rows))
    kept = (alike == np.arange(len(site_rows))) & is_open
    flat = _numbered(problem, required, site_rows, kept, pair_site, pair_row)
    return dataclasses.replace(flat, prizes=None if np.isinf(prizes[kept]).all() else prizes[kept])


def _with_rounds(problem: Problem, usable: NDArray[np.bool_], in_full: bool) -> FlatProblem:
    """Each duty is a site. One that must be served and that nothing can serve is kept, to be refused."""
    from mctp._solver.flat.rounds import cover_of

    model, rows = model_of(problem), model_of(problem).duties.rows
    missable = model.places.may_be_missed(problem.partial)[rows]
    cells, is_open, pair_duty, pair_node = cover_of(model, usable, (~missable | in_full) & usable[rows])
    counts = np.bincount(pair_duty, minlength=len(rows))
    is_open &= (counts > 0) | ~missable
    missable &= not in_full
    is_certain = (cells.duties >= 0) & ((counts == 1) & ~missable)[cells.duties]
    is_open[pair_duty[is_certain[pair_node]]] = False
    pair_duty, pair_node = sorted_by(pair_node, pair_duty, len(cells.rows)), np.sort(pair_node)
    pair_duty, pair_node = np.sort(pair_duty), sorted_by(pair_duty, pair_node, len(rows))
    prizes: Any = None
    if (missable & is_open).any():
        alike = np.where(is_open, first_alike(pair_duty, pair_node, len(rows)), np.arange(len(rows)))
        prizes = np.bincount(alike, np.where(missable, model.places.worths[rows], np.inf), len(rows))
        is_open &= alike == np.arange(len(rows))
        prizes = None if np.isinf(prizes[is_open]).all() else prizes
    order = np.argsort(np.append(False, ~is_certain[1:]), kind="stable")
    whole = FlatProblem(
        problem,
        cells.rows[order],
        int(is_certain.sum()),
        rows,
        pair_duty,
        np.argsort(order).astype(np.int32)[pair_node],
        prizes=prizes,
        cells=cells.take(order),
        site_duties=np.arange(len(rows), dtype=np.int32),
    )
    return whole.keeping_sites(is_open)


def _require_headroom(place_count: int) -> None:
    """Raise MemoryError now if the set-up might run out of address space. No page is touched.

    NumPy can crash, or index with garbage, if one of its small internal buffers is the allocation that fails.
    """
    np.empty(96 * 2**20 + 1024 * place_count, dtype=np.uint8)


def _numbered(
    problem: Problem,
    required: Ints,
    site_rows: Ints,
    kept: NDArray[np.bool_],
    pair_site: Ints,
    pair_row: Ints,
) -> FlatProblem:
    """Of the sites and their pairs, only those that are `kept`."""
    places = model_of(problem).places
    if not kept.all():
        pairs, number = kept[pair_site], np.cumsum(kept, dtype=np.int32) - 1
        pair_site, pair_row = number[pair_site[pairs]], pair_row[pairs]
    # A place that covers nothing can still fill a short route, but only where padding is allowed.
    useful = places.may_be_chosen & problem.padding
    useful[pair_row] = True
    useful[required] = False
    node_rows = np.concatenate([[places.base], required, np.flatnonzero(useful)]).astype(np.int32)
    node_of_row = np.zeros(len(places.ids), dtype=np.int32)
    node_of_row[node_rows] = np.arange(len(node_rows))
    return FlatProblem(problem, node_rows, len(required), site_rows[kept], pair_site, node_of_row[pair_row])
