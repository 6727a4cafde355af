cimport cython

from mctp._core.paper.tour cimport Tour

cdef enum:
    P = 5
    KEPT = 6  # one more than P, so that a node can be lifted out and put back with no list changing


cdef struct Near:
    int count
    int node[KEPT]


@cython.final
cdef class Neighbourhoods:
    # For each node, the tour's nodes that are nearest to it, nearest first and never itself.
    # `admit` and `dismiss` keep the lists of the tour's own nodes true; other nodes' are the caller's job.
    cdef Tour tour
    cdef int[::1] counts
    cdef int[:, ::1] nodes
    cdef double[:, ::1] gaps

    cdef void gather(self, int v) noexcept nogil
    cdef bint notice(self, int v, int newcomer) noexcept nogil
    cdef void admit(self, int newcomer) noexcept nogil
    cdef void dismiss(self, int gone) noexcept nogil


cdef inline void nearest(Neighbourhoods lists, int v, int without, Near* near) noexcept nogil:
    """N(v), on the tour less the node `without`."""
    cdef int slot, count = 0
    for slot in range(lists.counts[v]):
        near.node[count] = lists.nodes[v, slot]
        count += lists.nodes[v, slot] != without
    near.count = min(count, <int> P)
