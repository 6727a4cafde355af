"""The price of leaving places unseen."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.instance cimport Instance, Vehicle
from mctp._core.pairs cimport starts_of
from mctp._core.search cimport tuning
from mctp._core.search.state.buffers cimport records
from mctp._core.search.state.solution cimport UNVISITED, base_of, is_base, vehicle_of
from mctp._core.search.timing.pace cimport pace_stops

from mctp._core.pairs import sorted_by


@cython.final
cdef class Unseen:
    def __init__(self, Solution solution):
        self.solution = solution

    def watch(self, pair_sight, pair_node, const double[:, ::1] sights, near, int originals, double step):
        """The pairs are of original nodes, sorted by sight. A sight is its opening, closing and weight."""
        cdef Instance instance = self.solution.instance
        cdef int k, nodes = instance.size, twins = (nodes - 1) // originals, count = <int> sights.shape[0]
        self.seer_start, self.seers, self.near = starts_of(pair_sight, count), pair_node, near
        self.originals, self.step = originals, step
        counts = np.tile(np.bincount(pair_node, minlength=originals + 1)[1:], twins)
        self.seen_start = np.cumsum([0, 0, *counts], dtype=np.intc)
        self.seen = np.tile(sorted_by(pair_node, pair_sight, originals + 1), twins)
        self.sights, self.visitors = records(count, "ddddiii"), np.zeros(self.seen.shape[0], dtype=np.intc)
        for k in range(count):
            first = twins * self.seer_start[k]
            self.sights[k] = Sight(sights[k, 0], sights[k, 1], sights[k, 2], 0, first, 0, False)
        self.begins, self.in_order, self.legs = np.full(nodes, np.inf), np.zeros(nodes), np.zeros(nodes)
        self.old_begins, self.old_costs = records(nodes, "id"), records(count, "id")
        self.sequence, self.stops = np.zeros(nodes, dtype=np.intc), np.zeros(nodes, dtype=np.intc)
        self.positions, self.stop_count = np.zeros(nodes, dtype=np.intc), 0
        self.pulls = records(self.solution.stops.shape[0], "dd")

    cdef void recount(self) noexcept nogil:
        cdef int k
        for k in range(self.stop_count):
            if self.solution.stops[self.stops[k]].route == UNVISITED:
                _set_begin(self, self.stops[k], INFINITY)
        for k in range(self.solution.route_count):
            _drive(self, k)
        self.new_total = 0
        for k in range(self.sights.shape[0]):
            self.sights[k].cost = _cost_of(self, &self.sights[k])
            self.new_total += self.sights[k].cost
        self.commit()

    cdef double change(self) noexcept nogil:
        """What the edit in the journal adds to the price. `commit` or `rollback` must follow."""
        cdef int k, node
        cdef Sight* sight
        for k in range(self.solution.saved_stop_count):
            node = self.solution.saved_stops[k].node
            if self.solution.stops[node].route == UNVISITED:
                _set_begin(self, node, INFINITY)
        for k in range(self.solution.saved_route_count):
            _drive(self, self.solution.saved_routes[k].number)
        for k in range(self.old_cost_count):
            sight = &self.sights[self.old_costs[k].index]
            sight.cost = _cost_of(self, sight)
            self.new_total += sight.cost - self.old_costs[k].value
        return self.weight * (self.new_total - self.total)

    cdef void find_pulls(self, int route) noexcept nogil:
        """A route with time to spare has none, as its stops are spread out anew."""
        cdef int k, base = base_of(self.solution, route), node = self.solution.stops[base].prev
        cdef double weight = 0 if _has_time_to_spare(self, route) else 2 * self.weight
        cdef Pull pull = Pull(tuning.END_PULL if weight else 0, 0)
        cdef const Sight* sight
        cdef double before, after
        self.pulls[base] = pull
        while not is_base(self.solution, node):
            for k in range(self.seen_start[node], self.seen_start[node + 1] if weight else 0):
                sight = &self.sights[self.seen[k]]
                before, after = gaps_around(self, sight, self.begins[node], node)
                if min(before, after) >= 0:
                    pull.slope += weight * sight.weight * (before - after)
                    pull.bend += weight * sight.weight * tuning.BEND_SHARE
            self.pulls[node], node = pull, self.solution.stops[node].prev

    cdef void commit(self) noexcept nogil:
        cdef int k
        for k in range(self.old_begin_count):
            if self.begins[self.old_begins[k].index] == INFINITY:
                _strike_off(self, self.old_begins[k].index)
        for k in range(self.old_cost_count):
            self.sights[self.old_costs[k].index].is_stale = False
        self.total = self.new_total
        self.old_begin_count = self.old_cost_count = 0

    cdef void rollback(self) noexcept nogil:
        cdef int k
        for k in range(self.old_begin_count):
            self.begins[self.old_begins[k].index] = self.old_begins[k].value
        for k in range(self.old_cost_count):
            self.sights[self.old_costs[k].index].cost = self.old_costs[k].value
        self.new_total = self.total
        self.commit()


cdef bint _has_time_to_spare(Unseen u, int route) noexcept nogil:
    cdef const Vehicle* vehicle = vehicle_of(u.solution, route)
    cdef double left = vehicle.due - vehicle.leaves - u.solution.routes[route].length
    cdef int _, k, node = base_of(u.solution, route)
    for _ in range(u.solution.routes[route].size):
        node = u.solution.stops[node].next
        left -= u.solution.instance.visits[node].stay
    for k in range(vehicle.first_break, vehicle.first_break + vehicle.break_count):
        left -= u.solution.instance.breaks[k].stay
    return left > 2 * tuning.UNPACED_STEPS * u.step


cdef void _drive(Unseen u, int route) noexcept nogil:
    cdef int k, size = u.solution.routes[route].size, node = base_of(u.solution, route)
    for k in range(size):
        u.legs[k] = u.solution.stops[node].leg
        node = u.sequence[k] = u.solution.stops[node].next
    u.legs[size] = u.solution.stops[node].leg
    cdef int kind = u.solution.routes[route].kind
    pace_stops(u.solution.instance, kind, &u.sequence[0], size, u.step, &u.legs[0], &u.in_order[0])
    for k in range(size):
        _set_begin(u, u.sequence[k], u.in_order[k])


cdef inline void _set_begin(Unseen u, int node, double begins) noexcept nogil:
    cdef int k
    cdef Sight* sight
    cdef bint is_new = u.begins[node] == INFINITY
    if u.begins[node] == begins:
        return
    u.old_begins[u.old_begin_count] = Earlier(node, u.begins[node])
    u.old_begin_count += 1
    u.begins[node] = begins
    if is_new:
        u.stops[u.stop_count], u.positions[node] = node, u.stop_count
        u.stop_count += 1
    for k in range(u.seen_start[node], u.seen_start[node + 1]):
        sight = &u.sights[u.seen[k]]
        if is_new:
            u.visitors[sight.first + sight.count] = node
            sight.count += 1
        if not sight.is_stale:
            sight.is_stale = True
            u.old_costs[u.old_cost_count] = Earlier(u.seen[k], sight.cost)
            u.old_cost_count += 1


cdef void _strike_off(Unseen u, int node) noexcept nogil:
    cdef int k, at, kept
    cdef Sight* sight
    u.stop_count -= 1
    u.stops[u.positions[node]] = u.stops[u.stop_count]
    u.positions[u.stops[u.stop_count]] = u.positions[node]
    for k in range(u.seen_start[node], u.seen_start[node + 1]):
        sight = &u.sights[u.seen[k]]
        kept = sight.first
        for at in range(sight.first, sight.first + sight.count):
            u.visitors[kept] = u.visitors[at]
            kept += u.visitors[at] != node
        sight.count -= 1


cdef inline double _cost_of(Unseen u, const Sight* sight) noexcept nogil:
    """It also sorts the visitors, which takes one pass if their order still holds."""
    cdef int* visitors = &u.visitors[0] + sight.first
    cdef const double* begins = &u.begins[0]
    cdef double time, last = sight.opens, squares = 0
    cdef int k = 0
    while k < sight.count:
        time = min(max(begins[visitors[k]], sight.opens), sight.closes)
        if time < last:
            _sort(visitors, sight.count, begins)
            k, last, squares = 0, sight.opens, 0
        else:
            k, last, squares = k + 1, time, squares + (time - last) * (time - last)
    return sight.weight * (squares + (sight.closes - last) * (sight.closes - last))


cdef void _sort(int* nodes, int count, const double* begins) noexcept nogil:
    cdef int k, at, node
    for k in range(1, count):
        at, node = k, nodes[k]
        while at and begins[nodes[at - 1]] > begins[node]:
            nodes[at] = nodes[at - 1]
            at -= 1
        nodes[at] = node
