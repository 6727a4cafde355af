"""Unstringing, the reverse of GENI.

Type I turns   i- i i+ .. k k+ .. j j+             into   i- k .. i+ j .. k+ j+
Type II turns  i- i i+ .. j- j .. l l+ .. k k+     into   i- k .. l+ j- .. i+ j .. l k+
"""

from libc.math cimport INFINITY

from mctp._core.paper.neighbourhoods cimport Near, Neighbourhoods, nearest
from mctp._core.paper.tour cimport (
    ANY_KIND, SIMPLE, TYPE_I, TYPE_II, Move, Tour, after, arc, before, leg_from, leg_into, link, reversal,
    steps,
)


cdef Move best_removal(Tour tour, Neighbourhoods lists, int v, int kinds) noexcept nogil:
    cdef Move best = Move(SIMPLE, 0, v, v, 0, 0, 0, INFINITY)
    cdef int side
    if kinds & SIMPLE:
        best.delta = arc(tour, 0, before(tour, 0, v), after(tour, 0, v))
        best.delta -= leg_into(tour, 0, v) + leg_from(tour, 0, v)
    for side in range(2):
        _try_side(tour, lists, side, kinds, &best)
    return best


cdef void _try_side(Tour tour, Neighbourhoods lists, int side, int kinds, Move* best) noexcept nogil:
    cdef int i = best.v, i_before = before(tour, side, i), i_after = after(tour, side, i)
    cdef int j_slot, k_slot, j, k, j_ahead, k_ahead
    cdef double opening, lifted = leg_into(tour, side, i) + leg_from(tour, side, i)
    cdef Near js, ks, ls
    nearest(lists, i_after, i, &js)
    nearest(lists, i_before, i, &ks)
    for k_slot in range(ks.count):
        k = ks.node[k_slot]
        k_ahead = steps(tour, side, i, k)
        nearest(lists, after(tour, side, k), i, &ls)
        for j_slot in range(js.count):
            j = js.node[j_slot]
            j_ahead = steps(tour, side, i, j)
            opening = arc(tour, side, i_before, k) + arc(tour, side, i_after, j) - leg_from(tour, side, k)
            if kinds & TYPE_I and k_ahead < j_ahead and j != i_before:
                _try_type_one(tour, side, j, k, opening - lifted, best)
            elif kinds & TYPE_II and j_ahead < k_ahead:
                _try_type_two(tour, side, j, k, &ls, opening - lifted, best)


cdef inline void _try_type_one(Tour tour, int side, int j, int k, double delta, Move* best) noexcept nogil:
    cdef int i = best.v, k_after = after(tour, side, k)
    delta += arc(tour, side, k_after, after(tour, side, j)) - leg_from(tour, side, j)
    delta += reversal(tour, side, after(tour, side, i), k) + reversal(tour, side, k_after, j)
    if delta < best.delta:
        best[0] = Move(TYPE_I, side, i, i, j, k, 0, delta)


cdef inline void _try_type_two(
    Tour tour, int side, int j, int k, Near* ls, double opening, Move* best
) noexcept nogil:
    cdef int i = best.v, j_before = before(tour, side, j), k_after = after(tour, side, k)
    cdef int slot, ell, l_after, gap = steps(tour, side, j, k)
    cdef double delta
    opening += reversal(tour, side, after(tour, side, i), j_before) - leg_into(tour, side, j)
    for slot in range(ls.count):
        ell = ls.node[slot]
        if steps(tour, side, j, ell) < gap:
            l_after = after(tour, side, ell)
            delta = opening + arc(tour, side, l_after, j_before) + arc(tour, side, ell, k_after)
            delta += reversal(tour, side, l_after, k) - leg_from(tour, side, ell)
            if delta < best.delta:
                best[0] = Move(TYPE_II, side, i, i, j, k, ell, delta)


cdef void remove(Tour tour, Move move) noexcept nogil:
    cdef int side = move.side, j_side, l_after
    cdef int i_before = before(tour, side, move.i), i_after = after(tour, side, move.i)
    cdef int k_after = after(tour, side, move.k)
    if move.kind == SIMPLE:
        link(tour, side, i_before, i_after)
    else:
        if move.kind == TYPE_I:
            j_side = after(tour, side, move.j)
            tour.reverse(side, i_after, move.k)
            tour.reverse(side, k_after, move.j)
            link(tour, side, k_after, j_side)
        else:
            j_side, l_after = before(tour, side, move.j), after(tour, side, move.l)
            tour.reverse(side, i_after, j_side)
            tour.reverse(side, l_after, move.k)
            link(tour, side, l_after, j_side)
            link(tour, side, move.l, k_after)
        link(tour, side, i_before, move.k)
        link(tour, side, i_after, move.j)
    tour.finish_move(i_before, move.delta)


def remove_node(Tour tour not None, int v, int kinds=ANY_KIND):
    """Make the best removal of the given kinds and return it, or None if there is none."""
    if tour.count < 2 or v not in tour.nodes():
        raise ValueError(f"node {v} cannot leave the tour")
    cdef Move move = best_removal(tour, Neighbourhoods(tour), v, kinds)
    if move.delta == INFINITY:
        return None
    remove(tour, move)
    return move
