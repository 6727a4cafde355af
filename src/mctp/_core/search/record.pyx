"""The best routes that an annealer has passed through."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.search.solution cimport base_of, is_base


@cython.final
cdef class Record:
    def __init__(self, Solution solution):
        self.solution = solution
        self.next = np.zeros(solution.stops.shape[0], dtype=np.intc)
        self.changed = np.zeros(solution.stops.shape[0] + 1, dtype=np.intc)
        self.is_changed = np.zeros(solution.stops.shape[0], dtype=np.uint8)
        self.reset()

    cdef void reset(self) noexcept nogil:
        cdef int node
        self.cost = INFINITY
        self.route_count = self.changed_count = 0
        for node in range(self.next.shape[0]):
            self.next[node] = self.solution.stops[node].next
            self.is_changed[node] = False

    cdef void note_journal(self) noexcept nogil:
        """Call this before each commit."""
        cdef int k, node
        for k in range(self.solution.saved_stop_count):
            node = self.changed[self.changed_count] = self.solution.saved_stops[k].node
            self.changed_count += 1 - self.is_changed[node]
            self.is_changed[node] = True

    cdef void take_if_better(self) noexcept nogil:
        cdef int k, node
        if self.solution.length < min(self.cost, self.solution.instance.missing_arc_threshold):
            self.cost, self.route_count = self.solution.length, self.solution.route_count
            for k in range(self.changed_count):
                node = self.changed[k]
                self.next[node] = self.solution.stops[node].next
                self.is_changed[node] = False
            self.changed_count = 0

    cdef object tour(self, bint recorded):
        """The recorded routes or the present ones, each ended by a 0."""
        cdef int route_count = self.route_count if recorded else self.solution.route_count
        cdef int route, node, count = 0
        tour = np.zeros(self.solution.instance.size + route_count, dtype=np.intc)
        cdef int[::1] nodes = tour
        for route in range(route_count):
            node = base_of(self.solution, route)
            while True:
                node = self.next[node] if recorded else self.solution.stops[node].next
                count += 1
                if is_base(self.solution, node):
                    break
                nodes[count - 1] = node
        return tour[:count]
