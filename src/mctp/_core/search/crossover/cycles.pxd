cimport cython

from mctp._core.rng cimport Rng
from mctp._core.search.state.solution cimport Solution, between

cdef enum:
    OWN = 0
    DONOR = 1


@cython.final
cdef class Cycles:
    # The arcs in which the solution and a donor differ, split into cycles that take one from each in turn.
    # Node v has two ends: 2v, by which it is left, and 2v + 1. Those of an unvisited node are joined.
    cdef Solution solution
    cdef bint is_directed              # a cycle then turns no part of a route round
    cdef int[:, ::1] mates             # per side and end, the end at the other side of its arc
    cdef unsigned char[:, ::1] is_open  # per side and end: its arc differs, and is in no cycle yet

    # Two different stops that cover one site count as one node, the solution's.
    cdef int[::1] counterparts         # per stop of the solution, the donor's; 0 if there is none
    cdef int[::1] nodes                # of both sides, without the bases
    cdef int node_count

    # Cycle c cuts the arcs ends[k]-ends[k + 1] for even k in range(starts[c], starts[c + 1]), and joins each
    # to the next.
    cdef int[::1] ends
    cdef int[::1] starts
    cdef int count

    cdef int[::1] aliases              # per stop of the donor, the node that it counts as
    cdef int[::1] walk                 # the ends by which the cycle in the making left its nodes
    cdef int[:, ::1] left_at           # per side and node, the index into `walk`, or -1

    cdef void find(self, const int[::1] donor, Rng* rng) noexcept nogil
    cdef double change(self, int cycle) noexcept nogil


cdef inline void join(int* mates, int end, int other) noexcept nogil:
    mates[end], mates[other] = other, end


cdef inline double arc_length(Solution s, int end, int node, int other) noexcept nogil:
    """Of an arc to `other` at such an end of `node`. All routes have the first one's profile."""
    return between(s, 0, other, node) if end & 1 else between(s, 0, node, other)
