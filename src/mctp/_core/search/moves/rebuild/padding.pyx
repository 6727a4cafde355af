"""Visiting optional places that no watched site needs, where the rules allow it and it pays."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.instance cimport distance_by, may_idle
from mctp._core.profile cimport Profile
from mctp._core.rng cimport random_below
from mctp._core.search cimport tuning
from mctp._core.search.prices.penalty cimport count_price, edit_price
from mctp._core.search.state.solution cimport (
    UNVISITED, Stop, base_of, between, counts, detour, insert_after, is_optional, profile_of, visit_at,
    visited_alternative,
)

cdef enum:
    MOST_STEPS = 256


@cython.final
cdef class Padding:
    def __init__(self, Solution solution, Penalty penalty, const int[:, ::1] neighbours):
        cdef int count = solution.instance.size if solution.instance.padding else 0
        self.solution = solution
        self.penalty = penalty
        self.neighbours = neighbours
        self.lengths = np.full(count, INFINITY)
        self.came_from = np.zeros(count, dtype=np.intc)
        self.reached = np.zeros(count, dtype=np.intc)

    cdef void fill_short_routes(self, Rng* rng) noexcept nogil:
        """Of those in the journal."""
        cdef int k, route
        for k in range(self.solution.saved_route_count):
            route = self.solution.saved_routes[k].number
            while count_price(self.penalty, route, 1) < 0 and _add_one_stop(self, route, rng):
                pass

    cdef void take_detours(self, double longer_than, Rng* rng) noexcept nogil:
        """Replace long arcs in the journal by shorter paths, beginning with a random one."""
        cdef int k, tail, count = self.solution.saved_stop_count, first = random_below(rng, count)
        for k in range(count):
            tail = self.solution.saved_stops[(first + k) % count].node
            if self.solution.stops[tail].route != UNVISITED and self.solution.stops[tail].leg > longer_than:
                _take_detour(self, tail)


cdef inline bint _is_free(Solution s, int node) noexcept nogil:
    return is_optional(s, node) and may_idle(s.instance, node) and not visited_alternative(s, node)


cdef bint _add_one_stop(Padding p, int route, Rng* rng) noexcept nogil:
    cdef int tail = base_of(p.solution, route), size = p.solution.routes[route].size
    cdef int _, column, node, tried, best_tail = UNVISITED, best_node = 0
    cdef double cost, least = -count_price(p.penalty, route, 1)
    cdef Stop* stop
    cdef const int* near
    for _ in range(random_below(rng, min(size, MOST_STEPS) + 1)):
        tail = p.solution.stops[tail].next
    for _ in range(min(size + 1, tuning.FILLING_ARCS)):
        stop, tried, near = &p.solution.stops[tail], 0, &p.neighbours[visit_at(p.solution, tail), 0]
        for column in range(p.neighbours.shape[1]):
            node = near[column]
            if not (_is_free(p.solution, node) and counts(p.solution, node)):
                continue
            cost = detour(p.solution, tail, node)
            if cost < least or not p.penalty.by_length_limit:
                cost += edit_price(p.penalty, tail, node, stop.next, cost)
            if cost < least:
                best_tail, best_node, least = tail, node, cost
            tried += 1
            if tried == tuning.FILLING_NODES:
                break
        tail = stop.next
    if best_tail != UNVISITED:
        insert_after(p.solution, best_tail, best_node)
    return best_tail != UNVISITED


cdef void _take_detour(Padding p, int tail) noexcept nogil:
    """Dijkstra's method, from the tail of an arc to its head through unvisited nodes."""
    cdef int origin = visit_at(p.solution, tail), head = p.solution.stops[tail].next
    cdef int k, node, nearest, last = origin, settled = 0, route = p.solution.stops[tail].route
    cdef int count = _reach_on(p, route, origin, 0, 0)
    cdef double total, least = p.solution.stops[tail].leg
    while settled < min(count, tuning.DETOUR_NODES):
        nearest = settled
        for k in range(settled + 1, count):
            if p.lengths[p.reached[k]] < p.lengths[p.reached[nearest]]:
                nearest = k
        node = p.reached[nearest]
        if p.lengths[node] >= least:
            break
        p.reached[nearest], p.reached[settled] = p.reached[settled], node
        settled += 1
        total = p.lengths[node] + between(p.solution, route, node, head)
        if total < least:
            last, least = node, total
        count = _reach_on(p, route, node, p.lengths[node], count)
    while last != origin:
        if not visited_alternative(p.solution, last):  # the path may pass both kerbs of a place
            insert_after(p.solution, tail, last)
        last = p.came_from[last]
    for k in range(count):
        p.lengths[p.reached[k]] = INFINITY


cdef inline int _reach_on(Padding p, int route, int here, double so_far, int count) noexcept nogil:
    cdef int column, node
    cdef void* profile = profile_of(p.solution, route)
    cdef double length, missing = p.solution.instance.missing_arc_price
    for column in range(min(p.neighbours.shape[1], tuning.DETOUR_BREADTH)):
        node = p.neighbours[here, column]
        length = so_far + distance_by(p.solution.instance, <Profile> profile, here, node)
        if length < min(p.lengths[node], missing) and _is_free(p.solution, node):
            if p.lengths[node] == INFINITY:
                p.reached[count] = node
                count += 1
            p.lengths[node], p.came_from[node] = length, here
    return count
