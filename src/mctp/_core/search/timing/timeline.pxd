cimport cython

from mctp._core.instance cimport Instance
from mctp._core.search.state.solution cimport HEAD_KNOWN, TAIL_KNOWN, Solution, between, vehicle_of
from mctp._core.search.timing.drives cimport Timing
from mctp._core.search.timing.labels cimport Labels, Segment, lateness, segment_of, then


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


cdef void begin_stops(
    Instance instance, int kind, const int* nodes, int count, const double* earliest, double* times
) noexcept nogil


cdef inline const Labels* head_labels(Timeline t, int node) noexcept nogil:
    if not t.solution.known[node] & HEAD_KNOWN:
        t.learn_head(node)
    return <const Labels*> &t.heads[node, 0]


cdef inline const Labels* tail_labels(Timeline t, int node) noexcept nogil:
    if not t.solution.known[node] & TAIL_KNOWN:
        t.learn_tail(node)
    return <const Labels*> &t.tails[node, 0]


cdef inline double lateness_with(Timeline t, int tail, int node, double most) noexcept nogil:
    """Of `timing_with`, without breaks or a second table. It may give up once it is above `most`."""
    cdef int route = t.solution.stops[tail].route, head = t.solution.stops[tail].next
    cdef Segment whole = head_labels(t, tail).labels[0].segment
    whole = then(whole, between(t.solution, route, tail, node), segment_of(&t.instance.visits[node]))
    if whole.late > most:
        return whole.late
    whole = then(whole, between(t.solution, route, node, head), tail_labels(t, head).labels[0].segment)
    return lateness(vehicle_of(t.solution, route), whole)
