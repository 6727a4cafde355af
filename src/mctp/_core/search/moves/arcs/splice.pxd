cimport cython

from mctp._core.search.moves.arcs.pieces cimport Mark, Pieces
from mctp._core.search.prices.penalty cimport Penalty
from mctp._core.search.prices.rules cimport Amounts
from mctp._core.search.state.solution cimport Solution

cdef enum:
    MOST_CUTS = 5
    AT_BASE = -1


cdef struct KOpt:
    # Cut c removes the arc that leaves tails[c], leaving ends 2c at its tail and 2c + 1 at its head.
    int cuts
    int[MOST_CUTS] tails
    int[2 * MOST_CUTS] mates  # the end that each end is joined to instead


cdef struct Draft:
    # A route that a move would make: from the base to `first_end`, and on from mate to mate.
    int route
    int first_end
    Amounts amounts
    double length
    int source  # the route of its largest piece
    int share   # the stops on that


@cython.final
cdef class Splice:
    # Prices and makes any move that cuts a few arcs and joins the loose ends anew: 2-opt, Or-opt, tail
    # exchange, 3-opt and so on, within a route or across several. It needs an empty journal.
    cdef Solution solution
    cdef Penalty penalty
    cdef Pieces pieces
    cdef bint by_marks           # the short cut of support.py
    cdef bint knows_lengths      # of drafts from the marks: all vehicles have one terminal and one profile
    cdef Mark[::1] marks         # valid on routes that are `traced`; a base's holds its whole route
    cdef int[::1] sequence

    # About the move last priced.
    cdef int[2 * MOST_CUTS] far_ends  # the other end of each end's piece of route, or AT_BASE
    cdef Draft[MOST_CUTS] drafts
    cdef int draft_count

    cdef double price(self, KOpt* move, double most) noexcept nogil
    cdef void make(self, KOpt* move) noexcept nogil


cdef inline int node_at(Solution s, KOpt* move, int end) noexcept nogil:
    return s.stops[move.tails[end >> 1]].next if end & 1 else move.tails[end >> 1]
