"""GENI, the generalised insertion of Gendreau, Hertz and Laporte.

Type I turns   i i+ .. j j+ .. k k+            into   i v j .. i+ k .. j+ k+
Type II turns  i i+ .. l- l .. j j+ .. k- k    into   i v j .. l j+ .. k- l- .. i+ k
"""

from libc.math cimport INFINITY

from mctp._core.paper.neighbourhoods cimport KEPT, Near, Neighbourhoods, nearest
from mctp._core.paper.tour cimport (
    ANY_KIND, SIMPLE, TYPE_I, TYPE_II, Move, Tour, after, arc, before, leg_from, leg_into, link, reversal,
    steps,
)


cdef struct Cut:
    # What the moves need to know of a node x in N(v), worked out once for all pairs (i, j).
    int node
    int following               # x+
    Near nearby                 # N(x+)
    int ahead[KEPT]             # the links from x to each y in N(x+)
    double as_type_one[KEPT]    # adding (x+, y) and removing (y, y+)
    double as_k[KEPT]           # adding (x+, y) and removing (y-, y)
    double as_l[KEPT]           # adding (y, x+) and removing (y-, y)


cdef Move best_insertion(Tour tour, Neighbourhoods lists, int v, int kinds) noexcept nogil:
    cdef Move best = Move(SIMPLE, 0, v, 0, 0, 0, 0, INFINITY)
    cdef Near near
    cdef int side
    nearest(lists, v, v, &near)
    if kinds & SIMPLE:
        _try_plain(tour, &near, &best)
    if tour.count >= 3:
        for side in range(2):
            _try_side(tour, lists, side, &near, kinds, &best)
    return best


cdef void _try_plain(Tour tour, Near* near, Move* best) noexcept nogil:
    cdef int slot, r
    for slot in range(near.count):
        _try_after(tour, near.node[slot], best)
        _try_after(tour, before(tour, 0, near.node[slot]), best)
    # Where arcs are missing, the only opening may be far away.
    if tour.instance.missing_arc_price < INFINITY:
        for r in range(tour.count):
            _try_after(tour, tour.order[r], best)


cdef inline void _try_after(Tour tour, int i, Move* best) noexcept nogil:
    cdef int j = after(tour, 0, i)
    cdef double delta = arc(tour, 0, i, best.v) + arc(tour, 0, best.v, j) - leg_from(tour, 0, i)
    if delta < best.delta:
        best[0] = Move(SIMPLE, 0, best.v, i, j, 0, 0, delta)


cdef void _try_side(
    Tour tour, Neighbourhoods lists, int side, Near* near, int kinds, Move* best
) noexcept nogil:
    cdef Cut cuts[KEPT]
    cdef double entering[KEPT]
    cdef double leaving[KEPT]
    cdef int a, b, x
    for a in range(near.count):
        x = near.node[a]
        _describe(tour, lists, side, x, best.v, &cuts[a])
        entering[a] = arc(tour, side, x, best.v) - leg_from(tour, side, x)
        leaving[a] = arc(tour, side, best.v, x) - leg_from(tour, side, x)
    for a in range(near.count):
        for b in range(near.count):
            if a != b:
                if kinds & TYPE_I:
                    _try_type_one(tour, side, &cuts[a], &cuts[b], entering[a] + leaving[b], best)
                if kinds & TYPE_II:
                    _try_type_two(tour, side, &cuts[a], &cuts[b], entering[a] + leaving[b], best)


cdef inline void _describe(Tour tour, Neighbourhoods lists, int side, int x, int v, Cut* cut) noexcept nogil:
    cdef int slot, y
    cdef double outward
    cut.node = x
    cut.following = after(tour, side, x)
    nearest(lists, cut.following, v, &cut.nearby)
    for slot in range(cut.nearby.count):
        y = cut.nearby.node[slot]
        outward = arc(tour, side, cut.following, y)
        cut.ahead[slot] = tour.count if y == x else steps(tour, side, x, y)
        cut.as_type_one[slot] = outward - leg_from(tour, side, y)
        cut.as_k[slot] = outward - leg_into(tour, side, y)
        cut.as_l[slot] = arc(tour, side, y, cut.following) - leg_into(tour, side, y)


cdef inline void _try_type_one(
    Tour tour, int side, Cut* i, Cut* j, double opening, Move* best
) noexcept nogil:
    cdef int slot, k, j_ahead = steps(tour, side, i.node, j.node)
    cdef double delta
    opening += reversal(tour, side, i.following, j.node)
    for slot in range(i.nearby.count):
        if j_ahead < i.ahead[slot] < tour.count:
            k = i.nearby.node[slot]
            delta = opening + i.as_type_one[slot] + reversal(tour, side, j.following, k)
            delta += arc(tour, side, j.following, after(tour, side, k))
            if delta < best.delta:
                best[0] = Move(TYPE_I, side, best.v, i.node, j.node, k, 0, delta)


cdef inline void _try_type_two(
    Tour tour, int side, Cut* i, Cut* j, double opening, Move* best
) noexcept nogil:
    cdef int l_slot, k_slot, k, ell, l_before, j_ahead = steps(tour, side, i.node, j.node)
    cdef double partial, delta
    for l_slot in range(j.nearby.count):
        if j.ahead[l_slot] + j_ahead < tour.count + 2:  # l is not on i++ .. j
            continue
        ell = j.nearby.node[l_slot]
        l_before = before(tour, side, ell)
        partial = opening + j.as_l[l_slot]
        partial += reversal(tour, side, i.following, l_before) + reversal(tour, side, ell, j.node)
        for k_slot in range(i.nearby.count):
            delta = partial + i.as_k[k_slot]
            if delta < best.delta and i.ahead[k_slot] >= j_ahead + 2:
                k = i.nearby.node[k_slot]
                delta += arc(tour, side, before(tour, side, k), l_before)
                if delta < best.delta:
                    best[0] = Move(TYPE_II, side, best.v, i.node, j.node, k, ell, delta)


cdef void insert(Tour tour, Move move) noexcept nogil:
    cdef int side = move.side, k_side, l_before
    cdef int i_after = after(tour, side, move.i), j_after = after(tour, side, move.j)
    if move.kind == TYPE_I:
        k_side = after(tour, side, move.k)
        tour.reverse(side, i_after, move.j)
        tour.reverse(side, j_after, move.k)
        link(tour, side, i_after, move.k)
        link(tour, side, j_after, k_side)
    elif move.kind == TYPE_II:
        k_side, l_before = before(tour, side, move.k), before(tour, side, move.l)
        tour.reverse(side, i_after, l_before)
        tour.reverse(side, move.l, move.j)
        link(tour, side, move.l, j_after)
        link(tour, side, k_side, l_before)
        link(tour, side, i_after, move.k)
    link(tour, side, move.i, move.v)
    link(tour, side, move.v, move.j)
    tour.finish_move(move.v, move.delta)


def insert_node(Tour tour not None, int v, int kinds=ANY_KIND):
    """Make the best insertion of the given kinds and return it, or None if there is none."""
    if not 0 <= v < tour.instance.size or v in tour.nodes():
        raise ValueError(f"node {v} cannot join the tour")
    cdef Neighbourhoods lists = Neighbourhoods(tour)
    lists.gather(v)
    cdef Move move = best_insertion(tour, lists, v, kinds)
    if move.delta == INFINITY:
        return None
    insert(tour, move)
    return move
