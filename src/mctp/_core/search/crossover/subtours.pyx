"""Swapping alternating cycles into a plan's arcs, and joining up the loops that miss the base."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.search cimport tuning
from mctp._core.search.crossover.cycles cimport OWN, arc_length, join
from mctp._core.search.state.nearby cimport SCAN_STRIDE, nearest_stops
from mctp._core.search.state.solution cimport base_of, is_base

cdef enum:
    ON_A_ROUTE = -1
    MOST_BREADTH = 16


cdef struct Bridge:
    # The arcs at these two ends are cut, the ends are joined, and so are their former mates.
    int inside
    int outside
    double cost


@cython.final
cdef class Subtours:
    def __init__(self, Solution solution, Cycles cycles, const int[:, ::1] neighbours):
        cdef Py_ssize_t nodes = solution.stops.shape[0]
        self.solution, self.cycles, self.neighbours = solution, cycles, neighbours
        self.mates = np.zeros(2 * nodes, dtype=np.intc)
        self.rejoined = np.zeros(4 * nodes, dtype=np.intc)
        self.labels = np.full(nodes, -1, dtype=np.longlong)
        self.sizes, self.handles = np.zeros((2, nodes), dtype=np.intc)

    cdef void reset(self) noexcept nogil:
        """For newly found cycles."""
        self.mates[:] = self.cycles.mates[OWN, :]
        self.rejoined_count = 0

    cdef void undo(self) noexcept nogil:
        cdef int k
        for k in range(self.rejoined_count):
            self.mates[self.rejoined[k]] = self.cycles.mates[OWN, self.rejoined[k]]
        self.rejoined_count = 0

    cdef void swap_in(self, int cycle) noexcept nogil:
        cdef int k, first = self.cycles.starts[cycle], last = self.cycles.starts[cycle + 1] - 1
        for k in range(first + 1, last + 1, 2):
            _rejoin(self, self.cycles.ends[k], self.cycles.ends[k + 1 if k < last else first])

    cdef double join_up(self) noexcept nogil:
        """Returns the length that this adds."""
        cdef int k
        cdef double added = 0
        self.first_label += self.loop_count
        self.loop_count = 0
        for k in range(self.rejoined_count):
            _label_from(self, self.rejoined[k] >> 1)
        while (k := _smallest_loop(self)) != ON_A_ROUTE:
            added += _merge(self, k)
        return added


cdef inline void _rejoin(Subtours t, int end, int other) noexcept nogil:
    join(&t.mates[0], end, other)
    t.rejoined[t.rejoined_count], t.rejoined[t.rejoined_count + 1] = end, other
    t.rejoined_count += 2


cdef inline int _loop_of(Subtours t, int node) noexcept nogil:
    cdef long long loop = t.labels[node] - t.first_label
    return <int> loop if loop >= 0 and t.sizes[loop] else ON_A_ROUTE


cdef inline void _label_from(Subtours t, int node) noexcept nogil:
    cdef int size = 0, end = 2 * node
    while not is_base(t.solution, end >> 1) and t.labels[end >> 1] < t.first_label:
        t.labels[end >> 1] = t.first_label + t.loop_count
        end = t.mates[end] ^ 1
        size += 1
    if size:
        t.sizes[t.loop_count], t.handles[t.loop_count] = size if size > 1 and end >> 1 == node else 0, node
        t.loop_count += 1


cdef inline int _smallest_loop(Subtours t) noexcept nogil:
    cdef int loop, smallest = ON_A_ROUTE
    for loop in range(t.loop_count):
        if t.sizes[loop] and (smallest == ON_A_ROUTE or t.sizes[loop] < t.sizes[smallest]):
            smallest = loop
    return smallest


cdef double _merge(Subtours t, int loop) noexcept nogil:
    cdef Bridge bridge = _cheapest_bridge(t, loop)
    cdef int _, other = _loop_of(t, bridge.outside >> 1), end = 2 * t.handles[loop]
    if other != ON_A_ROUTE:
        for _ in range(t.sizes[loop]):
            t.labels[end >> 1] = t.first_label + other
            end = t.mates[end] ^ 1
        t.sizes[other] += t.sizes[loop]
    t.sizes[loop] = 0
    _rejoin(t, t.mates[bridge.inside], t.mates[bridge.outside])
    _rejoin(t, bridge.inside, bridge.outside)
    return bridge.cost


cdef Bridge _cheapest_bridge(Subtours t, int loop) noexcept nogil:
    cdef int[MOST_BREADTH + SCAN_STRIDE] near
    cdef int _, k, node, count, width = <int> t.neighbours.shape[1], end = 2 * t.handles[loop]
    cdef Bridge best = Bridge(end, 2 * base_of(t.solution, 0) + 1, INFINITY)
    _try_bridges(t, end >> 1, base_of(t.solution, 0), &best)
    for _ in range(t.sizes[loop]):
        node, end = end >> 1, t.mates[end] ^ 1
        count = nearest_stops(t.solution, &t.neighbours[node, 0], width, tuning.BRIDGE_BREADTH, near)
        for k in range(count):
            if t.labels[near[k]] != t.first_label + loop and not is_left_out(t, near[k]):
                _try_bridges(t, node, near[k], &best)
    return best


cdef inline void _try_bridges(Subtours t, int node, int other, Bridge* best) noexcept nogil:
    cdef int inside, outside
    cdef double cost
    for inside in range(2 * node, 2 * node + 2):
        for outside in range(2 * other, 2 * other + 2):
            if (inside ^ outside) & 1 or not t.cycles.is_directed:
                cost = _length(t, inside, outside) + _length(t, t.mates[inside], t.mates[outside])
                cost -= _length(t, inside, t.mates[inside]) + _length(t, outside, t.mates[outside])
                if cost < best.cost:
                    best[0] = Bridge(inside, outside, cost)


cdef inline double _length(Subtours t, int end, int other) noexcept nogil:
    return arc_length(t.solution, end, end >> 1, other >> 1)
