"""Choosing the stop at which an iteration works."""

cimport cython

from mctp._core.rng cimport chance, random_below
from mctp._core.search cimport tuning
from mctp._core.search.prices.penalty cimport keeps_rules, stops_outside, totals_of, violates
from mctp._core.search.state.nearby cimport SCAN_STRIDE, nearest_stops
from mctp._core.search.state.solution cimport UNVISITED, Route, base_of, visit_at

cdef enum:
    MOST_DRAWS = 32
    SPOT_BREADTH = 3
    MOST_STEPS = 512
    MOST_ROUTES_INSPECTED = 128


@cython.final
cdef class Focus:
    def __init__(self, Solution solution, Penalty penalty, const int[::1] spatial_order, neighbours):
        self.neighbours = neighbours
        self.solution = solution
        self.penalty = penalty
        self.spatial_order = spatial_order

    cdef void reset(self, Rng* rng) noexcept nogil:
        self.position = random_below(rng, self.solution.instance.size)
        self.troubled_route = UNVISITED
        self.spot_count = 0

    cdef void drift(self, Rng* rng) noexcept nogil:
        cdef int _, index
        cdef Route* route
        self.position = (self.position + tuning.FOCUS_STEP) % self.solution.instance.size
        self.troubled_route = UNVISITED
        if keeps_rules(self.penalty):
            return
        index = random_below(rng, self.solution.route_count)
        for _ in range(min(self.solution.route_count, MOST_ROUTES_INSPECTED)):
            index = index + 1 if index + 1 < self.solution.route_count else 0
            route = &self.solution.routes[index]
            if not route.frozen and _breaks_a_rule(self.penalty, index):
                self.troubled_route = index
                return

    cdef int pick_stop(self, Rng* rng) noexcept nogil:
        """A movable stop, or the base if none turns up."""
        cdef int _, index, node, count = self.solution.instance.size
        if self.spot_count:
            return _stop_at(self, self.spots[random_below(rng, self.spot_count)], rng)
        if self.troubled_route != UNVISITED and chance(rng, tuning.TROUBLE_CHANCE):
            return _stop_on(self.solution, self.troubled_route, rng)
        for _ in range(MOST_DRAWS):
            index = self.position + random_below(rng, min(count, tuning.FOCUS_WIDTH))
            node = self.spatial_order[index - count if index >= count else index]
            if self.solution.movable[node]:
                return node
        self.position = random_below(rng, count)
        return _stop_on(self.solution, random_below(rng, self.solution.route_count), rng)


cdef inline bint _breaks_a_rule(Penalty penalty, int route) noexcept nogil:
    cdef int rule
    for rule in range(penalty.rule_count):
        if violates(penalty, rule, totals_of(penalty, route, penalty.terms, False)):
            return True
    return stops_outside(penalty, penalty.solution.routes[route].count, penalty.low) > 0


cdef inline int _stop_at(Focus f, int node, Rng* rng) noexcept nogil:
    """The node itself, or one of the stops nearest to it."""
    cdef int[SPOT_BREADTH + SCAN_STRIDE] near
    node = visit_at(f.solution, node)
    if node < f.solution.instance.size and f.solution.movable[node] and random_below(rng, 2):
        return node
    cdef int width = <int> f.neighbours.shape[1]
    cdef int count = nearest_stops(f.solution, &f.neighbours[node, 0], width, SPOT_BREADTH, near)
    return near[random_below(rng, count)] if count else 0


cdef int _stop_on(Solution s, int route, Rng* rng) noexcept nogil:
    cdef int _, node = base_of(s, route)
    if s.routes[route].size == 0 or s.routes[route].frozen:
        return 0
    for _ in range(1 + random_below(rng, min(s.routes[route].size, MOST_STEPS))):
        node = s.stops[node].next
    return node
