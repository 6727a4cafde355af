"""On streets, a node is a kerb: a place together with the heading in which a car stops there."""

import dataclasses

import numpy as np
from numpy.typing import NDArray

from mctp._solver.flat.flat import FlatProblem
from mctp._solver.flat.nodes import seen_by
from mctp._support.ragged import ranges, starts_of
from mctp._support.types import Ints

_PLACES_TO_JUDGE_BY = 200


def with_kerbs(flat: FlatProblem) -> FlatProblem:
    """A kerb covers what its place covers. A required place with several becomes a site that they cover.

    No reduction may follow this one.
    """
    if flat.node_kerbs is not None or not flat.model.travel.on_streets:
        return flat
    counts, kerbs = _useful_kerbs(flat)
    firsts, owners = starts_of(counts), np.repeat(np.arange(flat.size), counts)
    is_required = np.arange(flat.size) <= flat.required_count
    choosing = np.flatnonzero(is_required & (counts > 1))
    is_certain = (is_required & (counts == 1))[owners]
    order = np.argsort(~is_certain, kind="stable")

    pair_site = np.concatenate([flat.pair_site, len(flat.site_rows) + np.arange(len(choosing))])
    coverers = np.concatenate([flat.pair_node, choosing])
    return dataclasses.replace(
        flat.with_nodes(owners[order]),
        node_kerbs=kerbs[order],
        required_count=int(is_certain.sum()) - 1,
        site_duties=np.concatenate([flat.site_duties, _duties_of(flat, choosing)]),
        pair_site=np.repeat(pair_site, counts[coverers]).astype(np.int32),
        pair_node=np.argsort(order)[ranges(firsts[coverers], counts[coverers])].astype(np.int32),
        prizes=None if flat.prizes is None else np.append(flat.prizes, np.full(len(choosing), np.inf)),
        is_reduced=True,
    )


def _duties_of(flat: FlatProblem, nodes: NDArray[np.intp]) -> Ints:
    """For each of these certain nodes: its own or, at an optional place, one that it serves."""
    served, servers = seen_by(flat.model, flat.nodes.take(nodes))
    duties = np.zeros(len(nodes), dtype=np.int32)
    duties[servers] = served
    return duties


def with_one_kerb_each(flat: FlatProblem) -> FlatProblem:
    """For a method that cannot choose: the kerb that is easiest to get to and from. The plan chooses anew."""
    if not flat.model.travel.on_streets:
        return flat
    counts, kerbs = _useful_kerbs(flat)
    others, lengths = kerbs[:: 1 + len(kerbs) // _PLACES_TO_JUDGE_BY], flat.model.travel.kerb_lengths
    trips = lengths(kerbs[:, None], others) + lengths(others, kerbs[:, None])
    totals = np.minimum(trips, 2 * trips[np.isfinite(trips)].max()).sum(axis=1)
    best_first = np.lexsort((totals, np.repeat(np.arange(flat.size), counts)))
    return dataclasses.replace(flat, node_kerbs=kerbs[best_first[starts_of(counts)]], is_reduced=True)


def _useful_kerbs(flat: FlatProblem) -> tuple[NDArray[np.intp], Ints]:
    """As `Travel.kerbs`, less those that no car can get to and back from, if their place has another."""
    travel = flat.model.travel
    counts, kerbs = travel.kerbs(flat.node_rows)
    homes = travel.free_kerbs(flat.model.fleet.terminals)[:, None]
    is_useful = np.isfinite(travel.kerb_lengths(homes, kerbs) + travel.kerb_lengths(kerbs, homes)).any(axis=0)
    is_useful |= np.repeat(~np.logical_or.reduceat(is_useful, starts_of(counts)), counts)
    return np.add.reduceat(is_useful.astype(np.intp), starts_of(counts)), kerbs[is_useful]
