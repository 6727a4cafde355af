"""The price of seeing a place at the same time as on another day."""

cimport cython
from libc.math cimport INFINITY, fabsf

import numpy as np

from mctp._core.pairs cimport starts_of
from mctp._core.search.prices.penalty cimport kept_totals, totals_of
from mctp._core.search.prices.rules cimport Totals, measure
from mctp._core.search.state.buffers cimport records
from mctp._core.search.state.solution cimport UNVISITED, base_of
from mctp._core.search.timing.timeline cimport begin_stops

from mctp._core.pairs import sorted_by


@cython.final
cdef class Repeats:
    def __init__(self, Solution solution, Penalty penalty):
        self.solution = solution
        self.penalty = penalty

    def watch(self, pair_sight, pair_node, sizes, double apart):
        """Who sees what, sorted by sight."""
        cdef int nodes = self.solution.instance.size
        self.seer_start, self.seers = starts_of(pair_sight, len(sizes)), pair_node
        self.sight_start = starts_of(pair_node, nodes)
        self.sights = sorted_by(pair_node, pair_sight, nodes)
        self.sizes, self.apart = sizes, apart
        self.begins, self.old_begins = np.zeros(nodes), records(nodes, "id")
        self.counts, self.old_counts = np.zeros(len(sizes)), records(len(sizes), "id")
        self.sequence, self.in_order = np.zeros(nodes, dtype=np.intc), np.zeros(nodes)
        self.is_stale = np.zeros(len(sizes), dtype=np.uint8)

    cdef void recount(self) noexcept nogil:
        cdef int k
        for k in range(self.begins.shape[0]):
            self.begins[k] = INFINITY
        for k in range(self.solution.route_count):
            _drive(self, k)
        self.new_count = 0
        for k in range(self.counts.shape[0]):
            self.counts[k] = _repeats_of(self, k)
            self.new_count += self.counts[k]
        self.commit()

    cdef double change(self) noexcept nogil:
        """What the edit in the journal adds to the price. `commit` or `rollback` must follow."""
        cdef int k, node, route, sight
        cdef double added = 0, total = self.penalty.total_measure
        cdef Totals old, new
        for k in range(self.solution.saved_stop_count):
            node = self.solution.saved_stops[k].node
            if self.solution.stops[node].route == UNVISITED:
                _set_begin(self, node, INFINITY)
        for k in range(self.solution.saved_route_count):
            route = self.solution.saved_routes[k].number
            _drive(self, route)
            old = kept_totals(self.penalty, k, self.penalty.terms)
            new = totals_of(self.penalty, route, self.penalty.terms, True)
            added -= measure(&self.penalty.prices, &old)
            added += measure(&self.penalty.prices, &new)
        for k in range(self.old_count_count):
            sight = self.old_counts[k].index
            self.counts[sight] = _repeats_of(self, sight)
            self.new_count += self.counts[sight] - self.old_counts[k].value
        added = max(total + added - self.most_cost, 0.0) - max(total - self.most_cost, 0.0)
        return self.weight * (self.new_count - self.count) + self.over_weight * added

    cdef void commit(self) noexcept nogil:
        cdef int k
        for k in range(self.old_count_count):
            self.is_stale[self.old_counts[k].index] = False
        self.count = self.new_count
        self.old_begin_count = self.old_count_count = 0

    cdef void rollback(self) noexcept nogil:
        cdef int k
        for k in range(self.old_begin_count):
            self.begins[self.old_begins[k].index] = self.old_begins[k].value
        for k in range(self.old_count_count):
            self.counts[self.old_counts[k].index] = self.old_counts[k].value
        self.new_count = self.count
        self.commit()


cdef void _drive(Repeats r, int route) noexcept nogil:
    cdef int k, size = r.solution.routes[route].size, node = base_of(r.solution, route)
    for k in range(size):
        node = r.sequence[k] = r.solution.stops[node].next
    cdef int kind = r.solution.routes[route].kind
    begin_stops(r.solution.instance, kind, &r.sequence[0], size, NULL, &r.in_order[0])
    for k in range(size):
        _set_begin(r, r.sequence[k], r.in_order[k])


cdef inline void _set_begin(Repeats r, int node, double begins) noexcept nogil:
    cdef int k, sight
    if r.begins[node] == begins:
        return
    r.old_begins[r.old_begin_count] = Earlier(node, r.begins[node])
    r.old_begin_count += 1
    r.begins[node] = begins
    for k in range(r.sight_start[node], r.sight_start[node + 1]):
        sight = r.sights[k]
        if not r.is_stale[sight]:
            r.is_stale[sight] = True
            r.old_counts[r.old_count_count] = Earlier(sight, r.counts[sight])
            r.old_count_count += 1


cdef inline double _repeats_of(Repeats r, int sight) noexcept nogil:
    cdef double first = INFINITY
    cdef int k, days = 0
    for k in range(r.seer_start[sight], r.seer_start[sight + 1]):
        first = min(first, r.begins[r.seers[k]])
    cdef float seen = <float> first
    for k in range(r.others.shape[1]):
        days += fabsf(r.others[sight, k] - seen) < r.apart
    return days * r.sizes[sight]
