"""The routes that the search edits, and the journal that takes an edit back."""

cimport cython
from libc.math cimport fabs

import numpy as np

from mctp._core.instance cimport may_idle, may_miss
from mctp._core.search.state.buffers cimport records


@cython.final
cdef class Solution:
    def __init__(self, Instance instance):
        cdef int most_routes = instance.most_routes
        cdef int nodes = instance.size + most_routes
        self.instance = instance
        self.stops = records(nodes, "iiiidii")
        self.routes = records(most_routes, "iiiiiiBBBddd")
        self.profiles = np.zeros(most_routes, dtype=np.uintp)
        self.sites = records(instance.site_count, "ii")
        self.groups = records(instance.group_count, "ii")
        self.sole_sites = np.zeros(instance.size, dtype=np.intc)
        self.movable = np.zeros(instance.size, dtype=np.uint8)
        self.saved_stops = records(nodes + 1, "iiiid")
        self.saved_routes = records(most_routes, "iiiiiiBBBddd")
        self.drop_candidates = np.zeros(4 * instance.size, dtype=np.intc)
        self.quotas_left = np.zeros(instance.kind_count, dtype=np.intc)
        self.has_all_rings = instance.has_quotas and instance.kind_count > 1 and not instance.vehicles
        self.has_idle_cars = sum([instance.fleet[k].quota for k in range(instance.kind_count)]) > most_routes
        self.spares = np.zeros(instance.kind_count, dtype=np.intc)
        self.timed = instance.timed
        self.known = np.zeros(nodes if self.timed else 0, dtype=np.uint8)
        self.seams = np.zeros(most_routes if self.timed else 0, dtype=np.intc)
        _clear(self)

    cdef void load(self, const int[::1] tour, int most_routes) noexcept nogil:
        """Take the routes of `tour`, less repeats and surplus routes. A free fleet may get a limit, or 0."""
        cdef int k, route = 0
        _clear(self)
        _assign_vehicles(self, tour)
        self.most_rings = min(most_routes or self.routes.shape[0], self.routes.shape[0])
        for k in range(self.most_rings, self.route_count):
            self.routes[k].frozen = True
        for k in range(tour.shape[0]):
            if tour[k] <= 0:
                self.route_count = max(self.route_count, route + 1)
                route += 1
                if route == self.most_rings:
                    break
            elif not visited_alternative(self, tour[k]):
                insert_after(self, self.stops[base_of(self, route)].prev, tour[k])
        self.commit()

    cdef void freeze(self, int route) noexcept nogil:
        cdef int node = self.stops[base_of(self, route)].next
        self.routes[route].frozen, self.knows_spares = True, False
        while not is_base(self, node):
            self.movable[node] = False
            node = self.stops[node].next

    cdef int spare_route(self) noexcept nogil:
        """An empty route of a free fleet, or UNVISITED if there is none to be had."""
        cdef int _
        # A bounded look keeps this cheap in a fleet of thousands; opening another ring does no harm.
        cdef bint can_open = self.route_count < self.most_rings
        for _ in range(min(self.route_count, 256) if can_open else self.route_count):
            if self.routes[self.spare_hint].size == 0 and not self.routes[self.spare_hint].frozen:
                return self.spare_hint
            self.spare_hint = self.spare_hint + 1 if self.spare_hint + 1 < self.route_count else 0
        if not can_open:
            return UNVISITED
        self.spare_hint = self.route_count
        self.route_count += 1
        return self.spare_hint

    cdef void find_spares(self) noexcept nogil:
        cdef int k
        self.knows_spares, self.busy_routes = True, 0
        for k in range(self.spares.shape[0]):
            self.spares[k] = UNVISITED
        for k in range(self.route_count):
            self.busy_routes += self.routes[k].size > 0
            if self.routes[k].size == 0 and not self.routes[k].frozen:
                self.spares[self.routes[k].kind] = k

    cdef Route recounted(self, int index) noexcept nogil:
        """A route's sums, from its links alone."""
        cdef Route route = self.routes[index]
        cdef int node = base_of(self, index)
        untally(self, &route)
        route.length = 0
        while True:
            route.length += leg_between(self, index, node, self.stops[node].next)
            node = self.stops[node].next
            if is_base(self, node):
                return route
            tally(self, &route, node, 1)

    cdef void assign_vehicle(self, int route, int kind) noexcept nogil:
        """Give a route another vehicle. Its legs are the caller's to mend."""
        cdef int base = base_of(self, route)
        self.routes[route].kind, self.knows_spares = kind, False
        self.profiles[route] = self.instance.kind_profiles[kind]
        self.stops[base].exit = self.instance.locations[self.instance.fleet[kind].start]
        self.stops[base].entry = self.instance.locations[self.instance.fleet[kind].end]
        if self.timed:
            self.known[base] = 0
            self.forget_times(self.stops[base].prev, self.stops[base].next)

    cdef void replace(self, int node, int other) noexcept nogil:
        cdef int tail = self.stops[node].prev
        remove(self, node)
        insert_after(self, tail, other)

    cdef void relink(self, int route, const int* nodes, int size) noexcept nogil:
        """Make a route of these stops. The routes that lose any must be relinked too, and times forgotten."""
        cdef int k, node, base = base_of(self, route), tail = base
        cdef Route* edited = edit_route(self, route)
        cdef Stop* stop
        cdef Stop* stops = &self.stops[0]
        cdef bint may_differ = self.instance.has_several_profiles  # the same arc, on this route
        cdef double length = 0
        for k in range(size + 1):
            node = nodes[k] if k < size else base
            if stops[tail].next != node or may_differ:
                stop = edit_stop(self, tail)
                stop.next, stop.leg = node, leg_between(self, route, tail, node)
            if stops[node].prev != tail or stops[node].route != route:
                stop = edit_stop(self, node)
                stop.prev, stop.route = tail, route
            length += stops[tail].leg
            tail = node
        self.change += length - edited.length
        edited.size, edited.count, edited.length, edited.load = size, size, length, 0
        if self.instance.has_amounts:
            untally(self, edited)
            for k in range(size):
                tally(self, edited, nodes[k], 1)

    cdef bint settle(self) noexcept nogil:
        """Sum the change afresh, without the rounding from arcs that came and went. False if it is none."""
        cdef int k
        cdef bint changed = self.changed_vehicles
        cdef SavedStop* old
        cdef Stop* new
        self.change = 0
        for k in range(self.saved_route_count):
            self.routes[self.saved_routes[k].number].length = self.saved_routes[k].length
        for k in range(self.saved_stop_count):
            old = &self.saved_stops[k]
            new = &self.stops[old.node]
            if old.route == new.route and (old.next == new.next or old.route == UNVISITED):
                if not self.changed_vehicles or old.route == UNVISITED or old.leg == new.leg:
                    continue
            changed = True
            if old.route != UNVISITED:
                self.routes[old.route].length -= old.leg
                self.change -= old.leg
            if new.route != UNVISITED:
                self.routes[new.route].length += new.leg
                self.change += new.leg
        return changed

    cdef void commit(self) noexcept nogil:
        cdef int k
        cdef Route* route
        cdef bint shrank_greatly = self.length + self.change < 1e-3 * self.length
        for k in range(self.saved_stop_count):
            self.stops[self.saved_stops[k].node].saved = False
        for k in range(self.saved_route_count):
            route = &self.routes[self.saved_routes[k].number]
            route.saved = route.traced = False
            self.knows_spares &= route.size > 0 and self.saved_routes[k].size > 0
        self.length += self.change
        self.kept_missed, self.kept_surplus = self.missed, self.surplus
        self.change = 0
        self.saved_stop_count = self.saved_route_count = self.drop_count = 0
        self.changed_vehicles = False
        if shrank_greatly:  # what is left of the sums would be mostly rounding
            self.remeasure()

    cdef void rollback(self) noexcept nogil:
        cdef int k
        cdef SavedStop* old
        cdef Stop* stop
        cdef Route* was
        cdef Route* route
        for k in range(self.saved_stop_count):
            old = &self.saved_stops[k]
            stop = &self.stops[old.node]
            if (old.route == UNVISITED) != (stop.route == UNVISITED):
                self.movable[old.node] = old.route != UNVISITED
                if old.route == UNVISITED:
                    stop_watching_from(self, old.node)
                else:
                    watch_from(self, old.node)
            stop.next, stop.prev, stop.route, stop.leg = old.next, old.prev, old.route, old.leg
            stop.saved = False
        for k in range(self.saved_route_count):
            was = &self.saved_routes[k]
            route = &self.routes[was.number]
            self.stop_count += was.size - route.size
            self.knows_spares &= route.size > 0 and was.size > 0
            route.size, route.count, route.length, route.load = was.size, was.count, was.length, was.load
            route.unskilled, route.transfers, route.saved = was.unskilled, was.transfers, False
            if route.kind != was.kind:
                self.assign_vehicle(was.number, was.kind)
        if self.timed:
            self.forget_times_in_journal()
        self.change = 0
        self.saved_stop_count = self.saved_route_count = self.drop_count = 0
        self.changed_vehicles = False

    cdef void forget_times(self, int before, int after) noexcept nogil:
        """What lies between these two nodes of a route has changed. This undoes only work of `Clock`."""
        self.seams[self.stops[before].route] = before
        while not is_base(self, after) and self.known[after] & HEAD_KNOWN:
            self.known[after] &= ~HEAD_KNOWN
            after = self.stops[after].next
        while not is_base(self, before) and self.known[before] & TAIL_KNOWN:
            self.known[before] &= ~TAIL_KNOWN
            before = self.stops[before].prev

    cdef void forget_times_in_journal(self) noexcept nogil:
        """For edits of the links other than `insert_after` and `remove`."""
        cdef int k, node
        for k in range(self.saved_stop_count):
            node = self.saved_stops[k].node
            if self.stops[node].route != UNVISITED:
                if not is_base(self, node):
                    self.known[node] = 0
                self.forget_times(self.stops[node].prev, self.stops[node].next)

    cdef void remeasure(self) noexcept nogil:
        cdef int index, node
        cdef Route* route
        self.length = 0
        for index in range(self.route_count):
            route = &self.routes[index]
            node = base_of(self, index)
            route.length = self.stops[node].leg
            while not is_base(self, self.stops[node].next):
                node = self.stops[node].next
                route.length += self.stops[node].leg
            self.length += route.length

    cdef bint is_consistent(self) noexcept nogil:
        """Whether the links, counts and lengths agree with a recount, and everything is served."""
        cdef int index, node, _, total = 0
        cdef Route route, recount
        for index in range(self.route_count):
            node, route = base_of(self, index), self.routes[index]
            for _ in range(route.size + 1):
                if self.stops[node].route != index or self.stops[self.stops[node].next].prev != node:
                    return False
                node = self.stops[node].next
            recount = self.recounted(index)
            if recount.size != route.size or fabs(recount.length - route.length) > 1e-6 * self.length:
                return False
            if recount.count != route.count or recount.unskilled != route.unskilled:
                return False
            if recount.load != route.load or recount.transfers != route.transfers:
                return False
            total += route.size
        for node in range(1, self.instance.required_count + 1):
            if self.stops[node].route == UNVISITED:
                return False
        for node in range(self.instance.alternatives.shape[0]):
            index = self.instance.alternatives[node]
            if index != node and UNVISITED not in (self.stops[node].route, self.stops[index].route):
                return False
        return total == self.stop_count and _covers_consistently(self)


cdef void _clear(Solution s) noexcept nogil:
    cdef int node, index, location
    for node in range(s.instance.size):
        location = s.instance.locations[node]
        s.stops[node] = Stop(0, 0, UNVISITED, location, 0, location, False)
        s.movable[node] = False
    for index in range(s.routes.shape[0]):
        node = base_of(s, index)
        s.stops[node] = Stop(node, node, index, 0, 0, 0, False)
        s.profiles[index] = s.instance.kind_profiles[0]
        s.routes[index] = Route(index, 0, 0, 0, 0, 0, False, False, False, 0, 0, 0)
    for index in range(s.sites.shape[0]):
        s.sites[index] = Site(0, 0)
    for index in range(s.groups.shape[0]):
        s.groups[index] = Site(0, 0)
    s.surplus = s.kept_surplus = 0
    s.route_count = <int> s.routes.shape[0] if s.has_all_rings else s.instance.vehicles or 1
    s.stop_count = s.saved_stop_count = s.saved_route_count = s.drop_count = 0
    s.spare_hint, s.changed_vehicles = 0, False
    s.length = s.change = 0
    s.missed = s.kept_missed = s.instance.total_prize
    for node in range(s.known.shape[0]):
        s.known[node] = 0


cdef void _assign_vehicles(Solution s, const int[::1] tour) noexcept nogil:
    """Give each empty route the vehicle that `tour` names for it, as far as the quotas allow."""
    cdef int k, kind, route = 0, route_count = <int> s.routes.shape[0]
    for kind in range(s.instance.kind_count):
        s.quotas_left[kind] = s.instance.fleet[kind].quota if s.instance.has_quotas else route_count
    for k in range(route_count):
        s.routes[k].kind = UNVISITED
    for k in range(tour.shape[0]):
        if tour[k] <= 0 and route < route_count:
            _take_vehicle(s, route, -tour[k])
            route += 1
    kind = 0
    for route in range(route_count):
        while s.routes[route].kind == UNVISITED:
            _take_vehicle(s, route, kind)
            kind = kind + 1 if kind + 1 < s.instance.kind_count else 0


cdef inline void _take_vehicle(Solution s, int route, int kind) noexcept nogil:
    cdef int base = base_of(s, route)
    if s.quotas_left[kind]:
        s.quotas_left[kind] -= 1
        s.assign_vehicle(route, kind)
        untally(s, &s.routes[route])
        s.routes[route].length = s.stops[base].leg = leg_between(s, route, base, base)
        s.length += s.routes[route].length


cdef bint _covers_consistently(Solution s) noexcept nogil:
    cdef int site, node, k, count
    cdef double missed = 0
    for site in range(s.instance.site_count):
        count = 0
        for k in range(s.instance.coverer_start[site], s.instance.coverer_start[site + 1]):
            count += s.stops[s.instance.coverers[k]].route != UNVISITED
        if count != s.sites[site].watchers or not (count or may_miss(s.instance, site)):
            return False
        missed += 0 if count else s.instance.prizes[site]
    for node in range(s.instance.required_count + 1, s.instance.size):
        if s.movable[node]:
            count = 0
            for k in range(s.instance.covered_start[node], s.instance.covered_start[node + 1]):
                count += s.sites[s.instance.covered[k]].watchers == 1
            if count != s.sole_sites[node] or not (count or may_idle(s.instance, node)):
                return False
    count = 0
    for k in range(s.groups.shape[0]):
        count += max(s.groups[k].watchers - 1, 0)
    return missed == s.missed and count == s.surplus
