"""When each stop begins, and how late a route runs."""

cimport cython

import numpy as np

from mctp._core.search.state.buffers cimport records
from mctp._core.search.state.solution cimport Stop, is_base, vehicle_of
from mctp._core.search.timing.drives cimport drive_on
from mctp._core.search.timing.timeline cimport begin_stops


@cython.final
cdef class Clock:
    def __init__(self, Solution solution):
        self.solution = solution
        self.instance = solution.instance
        self.has_timeline = solution.instance.has_timeline
        self.timeline = Timeline(solution) if self.has_timeline else None
        self.heads = records(0 if self.has_timeline else solution.known.shape[0], "ddd")
        self.tails = records(self.heads.shape[0], "ddddd")
        self.timings = records(solution.seams.shape[0], "ddd")

    cdef void learn_head(self, int node) noexcept nogil:
        cdef const Stop* stops = &self.solution.stops[0]
        cdef unsigned char* known = &self.solution.known[0]
        cdef int following, here = node
        while not known[here] & HEAD_KNOWN:
            if is_base(self.solution, here):
                self.heads[here] = first_head(vehicle_of(self.solution, stops[here].route))
                known[here] |= HEAD_KNOWN
            else:
                here = stops[here].prev
        cdef Head head = self.heads[here]
        while here != node:
            following = stops[here].next
            head = visited(head, drive_on(self.solution, &stops[here]), &self.instance.visits[following])
            self.heads[following] = head
            known[following] |= HEAD_KNOWN
            here = following

    cdef void learn_tail(self, int node) noexcept nogil:
        cdef const Stop* stops = &self.solution.stops[0]
        cdef unsigned char* known = &self.solution.known[0]
        cdef int here = node
        while not known[here] & TAIL_KNOWN:
            if is_base(self.solution, here):
                self.tails[here] = last_tail(vehicle_of(self.solution, stops[here].route))
                known[here] |= TAIL_KNOWN
            else:
                here = stops[here].next
        cdef Tail tail = self.tails[here]
        while here != node:
            here = stops[here].prev
            tail = _preceded(tail, drive_on(self.solution, &stops[here]), &self.instance.visits[here])
            self.tails[here] = tail
            known[here] |= TAIL_KNOWN


def begins_of(Instance instance, const int[::1] tour):
    """Per node, when its stop on `tour` begins; inf if it has none."""
    begins = np.full(instance.size, np.inf)
    cdef double[::1] out = begins
    cdef int end, k, first = 0
    cdef double[::1] in_order = np.zeros(tour.shape[0] + 1)
    for end in range(tour.shape[0]):
        if tour[end] <= 0:
            begin_stops(instance, -tour[end], &tour[first], end - first, NULL, &in_order[first])
            for k in range(first, end):
                out[tour[k]] = in_order[k]
            first = end + 1
    return begins


cdef inline Tail _preceded(Tail tail, Drive leg, const Visit* visit) noexcept nogil:
    cdef double lead = visit.stay + leg.time
    cdef double earliest = min(max(tail.earliest - lead, visit.opens), visit.closes)
    return Tail(
        earliest,
        min(max(tail.latest - lead, visit.opens), visit.closes),
        tail.rest + min(max(earliest + lead, tail.earliest), tail.latest) - earliest,
        tail.late + max(visit.opens - (tail.latest - lead), 0.0),
        tail.metres + leg.metres,
    )
