cimport cython

from mctp._core.instance cimport Instance, Vehicle
from mctp._core.search.timing.drives cimport Timing
from mctp._core.search.timing.labels cimport Labels
from mctp._core.search.state.solution cimport HEAD_KNOWN, TAIL_KNOWN, Solution


@cython.final
cdef class Timeline:
    # What `Clock` is to other problems, where a vehicle may leave late or takes breaks.
    cdef Solution solution
    cdef Instance instance
    cdef double[:, ::1] heads  # per node, room for a `Labels`, as far as `solution.known` says
    cdef double[:, ::1] tails

    cdef void learn_head(self, int node) noexcept nogil
    cdef void learn_tail(self, int node) noexcept nogil
    cdef Timing timing_with(self, int before, int node, int after) noexcept nogil
    cdef Timing recount(self, int route) noexcept nogil


cdef void begin_stops(
    Instance instance, const Vehicle* vehicle, const int* nodes, int count, double* begins
) noexcept nogil


cdef inline const Labels* head_labels(Timeline t, int node) noexcept nogil:
    if not t.solution.known[node] & HEAD_KNOWN:
        t.learn_head(node)
    return <const Labels*> &t.heads[node, 0]


cdef inline const Labels* tail_labels(Timeline t, int node) noexcept nogil:
    if not t.solution.known[node] & TAIL_KNOWN:
        t.learn_tail(node)
    return <const Labels*> &t.tails[node, 0]
