"""When each stop begins, and how late a route runs."""

cimport cython

import numpy as np

from mctp._core.instance cimport place_of_base
from mctp._core.search.buffers cimport records
from mctp._core.search.solution cimport Stop, base_of, is_base


@cython.final
cdef class Clock:
    def __init__(self, Solution solution):
        cdef int node
        self.solution = solution
        self.instance = solution.instance
        self.heads = records(solution.known.shape[0], "ddd")
        self.tails = records(solution.known.shape[0], "ddddd")
        self.timings = records(solution.seams.shape[0], "ddd")
        for node in range(self.instance.size, solution.known.shape[0]):
            self.tails[node] = Tail(0, self.instance.hours[0].closes, 0, 0, 0)

    cdef void learn_head(self, int node) noexcept nogil:
        cdef const Stop* stops = &self.solution.stops[0]
        cdef unsigned char* known = &self.solution.known[0]
        cdef int following, here = node
        while not known[here] & HEAD_KNOWN:
            here = stops[here].prev
        cdef Head head = self.heads[here]
        while here != node:
            following = stops[here].next
            head = visited(head, _drive_on(self, &stops[here]), &self.instance.hours[following])
            self.heads[following] = head
            known[following] |= HEAD_KNOWN
            here = following

    cdef void learn_tail(self, int node) noexcept nogil:
        cdef const Stop* stops = &self.solution.stops[0]
        cdef unsigned char* known = &self.solution.known[0]
        cdef int here = node
        while not known[here] & TAIL_KNOWN:
            here = stops[here].next
        cdef Tail tail = self.tails[here]
        while here != node:
            here = stops[here].prev
            tail = _preceded(tail, _drive_on(self, &stops[here]), &self.instance.hours[here])
            self.tails[here] = tail
            known[here] |= TAIL_KNOWN

    cdef Timing recount(self, int route) noexcept nogil:
        """By driving the route, with nothing that is known."""
        cdef int base = base_of(self.solution, route)
        cdef int home = self.solution.stops[base].place, node = self.solution.stops[base].next, here = home
        cdef Head head = Head(0, 0, 0)
        while not is_base(self.solution, node):
            head, here = visited(head, drive(self.instance, here, node), &self.instance.hours[node]), node
            node = self.solution.stops[node].next
        head = visited(head, drive(self.instance, here, home), &self.instance.hours[home])
        return Timing(head.leaves + head.late, head.late, head.metres)


def begins_of(Instance instance, const int[::1] tour):
    """Per node, when its stop on `tour` begins; inf if it has none."""
    begins = np.full(instance.size, np.inf)
    cdef double[::1] out = begins
    cdef int end, k, here, first = 0
    cdef Head head
    for end in range(tour.shape[0]):
        if tour[end] <= 0:
            head, here = Head(0, 0, 0), place_of_base(instance, -tour[end])
            for k in range(first, end):
                head, here = visited(head, drive(instance, here, tour[k]), &instance.hours[tour[k]]), tour[k]
                out[here] = head.leaves - instance.hours[here].stay
            first = end + 1
    return begins


cdef inline Drive _drive_on(Clock c, const Stop* stop) noexcept nogil:
    cdef int target = c.solution.stops[stop.next].place
    return drive_of(c.instance, stop.leg, second_distance(c.instance, stop.place, target))


cdef inline Tail _preceded(Tail tail, Drive leg, const Hours* hours) noexcept nogil:
    cdef double lead = hours.stay + leg.time
    cdef double earliest = min(max(tail.earliest - lead, hours.opens), hours.closes)
    return Tail(
        earliest,
        min(max(tail.latest - lead, hours.opens), hours.closes),
        tail.rest + min(max(earliest + lead, tail.earliest), tail.latest) - earliest,
        tail.late + max(hours.opens - (tail.latest - lead), 0.0),
        tail.metres + leg.metres,
    )
