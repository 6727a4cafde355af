"""The best routes that an annealer has passed through."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.search.prices.penalty cimport kept_measure
from mctp._core.search.state.solution cimport base_of, is_base


@cython.final
cdef class Record:
    def __init__(self, Solution solution, Penalty penalty):
        self.solution = solution
        self.penalty = penalty
        self.kinds = np.zeros(solution.routes.shape[0], dtype=np.intc)
        self.next = np.zeros(solution.stops.shape[0], dtype=np.intc)
        self.changed = np.zeros(solution.stops.shape[0] + 1, dtype=np.intc)
        self.is_changed = np.zeros(solution.stops.shape[0], dtype=np.uint8)
        self.reset()

    cdef void reset(self) noexcept nogil:
        cdef int node
        self.cost = self.total = self.missed = self.repeats = INFINITY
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

    cdef void take_if_better(self, double repeats, double unseen) noexcept nogil:
        """`unseen` is the cost of a patrol, and otherwise 0."""
        cdef int k, node
        cdef double total = self.penalty.total_measure
        if self.penalty.by_length_limit:
            total = self.solution.length
        cdef double ahead = repeats - self.repeats or self.solution.missed - self.missed
        if ahead > 0:
            return
        cdef double cost = unseen or total
        if self.solution.instance.longest:
            cost = _longest(self, INFINITY if ahead else self.cost)
        for k in range(self.solution.route_count if self.solution.instance.transfer_price else 0):
            cost += self.solution.instance.transfer_price * self.solution.routes[k].transfers
        if not ahead and (cost > self.cost or (cost == self.cost and total >= self.total)):
            return
        if self.solution.length >= self.solution.instance.missing_arc_threshold:
            return
        self.cost, self.total, self.route_count = cost, total, self.solution.route_count
        self.missed, self.repeats = self.solution.missed, repeats
        for k in range(self.changed_count):
            node = self.changed[k]
            self.next[node] = self.solution.stops[node].next
            self.is_changed[node] = False
        self.changed_count = 0
        if self.solution.instance.kind_count > 1:
            for k in range(self.route_count):
                self.kinds[k] = self.solution.routes[k].kind

    cdef object tour(self, bint recorded):
        """The recorded routes or the present ones."""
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
            nodes[count - 1] = -(self.kinds[route] if recorded else self.solution.routes[route].kind)
        return tour[:count]


cdef inline double _longest(Record r, double most) noexcept nogil:
    """To 37 bits, so that the rounding of sums does not break a tie. Inf, if it is well above `most`."""
    cdef int route
    cdef double spread, longest = 0
    for route in range(r.solution.route_count):
        longest = max(longest, kept_measure(r.penalty, route))
        if longest > most * (1 + 1e-9):
            return INFINITY
    spread = 65537 * longest
    return spread - (spread - longest)
