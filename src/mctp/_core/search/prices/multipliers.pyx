"""Lagrange multipliers for the band of stop counts.

One more stop on a far route may save many legs, and on a near one none. A single weight must outbid the
largest saving, and so forbids even passing a stop from one full route to the next. A multiplier per route
takes the saving away, so the weight can be small, and surplus stops and free seats wander until they meet.
"""

cimport cython

import numpy as np

from mctp._core.search cimport tuning
from mctp._core.search.prices.penalty cimport band_top, stops_outside
from mctp._core.search.state.solution cimport Route, Solution, base_of


@cython.final
cdef class Multipliers:
    def __init__(self, Penalty penalty):
        self.penalty = penalty

    def charge(self, const double[::1] by_node, double begun, double ended):
        """Until the next `load`. They begin as an earlier `by_node` gave them, or with None as a guess."""
        cdef Solution s = self.penalty.solution
        cdef int index
        self.penalty.has_multipliers = True
        self.begun, self.ended, self.next_iteration = begun, ended, 0
        for index in range(s.route_count):
            if s.routes[index].size and by_node is None:
                s.routes[index].multiplier = _guess(self.penalty, &s.routes[index])
            elif s.routes[index].size:
                s.routes[index].multiplier = by_node[s.stops[base_of(s, index)].next]

    def by_node(self):
        """The multiplier of each stop's route, and NaN for other nodes and for frozen routes."""
        cdef Solution s = self.penalty.solution
        multipliers = np.full(s.instance.size, np.nan)
        cdef double[::1] view = multipliers
        cdef int node
        for node in range(s.instance.size):
            if s.movable[node]:
                view[node] = s.routes[s.stops[node].route].multiplier
        return multipliers

    cdef void adapt(self, long long iterations, double progress, double scale) noexcept nogil:
        progress = self.begun + progress * (self.ended - self.begun)
        if iterations < self.next_iteration and progress < self.next_progress:
            return
        cdef double wait = tuning.MULTIPLIER_WAIT * self.penalty.solution.stop_count
        self.next_iteration = iterations + <long long> wait
        self.next_progress = progress + tuning.MOST_MULTIPLIER_WAIT
        _adapt(self.penalty, progress, scale)


cdef void _adapt(Penalty p, double progress, double scale) noexcept nogil:
    """The weight too, so that the stops outside the band get fewer as the cooling goes on."""
    cdef double weight = min(p.stop_weight, tuning.MOST_MULTIPLIER_WEIGHT * scale)
    cdef int stops = _step(p, tuning.MULTIPLIER_STEP * weight)
    cdef double tolerated = tuning.OUTSIDE_SHARE * stops * (1 - progress / tuning.LOOSE_SHARE)
    cdef bint is_free = p.solution.instance.vehicles == 0
    cdef double least = tuning.LEAST_FREE_WEIGHT if is_free else tuning.LEAST_LOOSE_WEIGHT
    if p.outside[1] > max(tolerated, 0.0):
        p.stop_weight *= tuning.LOOSE_RISE if tolerated > 0 else tuning.CLOSING_RISE
    else:
        p.stop_weight /= tuning.LOOSE_RISE
    p.stop_weight = max(least * scale, min(p.stop_weight, p.most_stop_weight))


cdef double _guess(Penalty p, Route* route) noexcept nogil:
    """In a free fleet, a seat is worth about its share of a further route."""
    if p.solution.instance.vehicles or route.count < band_top(p, p.low):
        return 0
    return max(tuning.FIRST_MULTIPLIER * route.length / route.count - 0.5 * p.stop_weight, 0.0)


cdef int _step(Penalty p, double step) noexcept nogil:
    """A multiplier grows on a route outside the band, and fades inside it. Returns the stops in work."""
    cdef int index, count = 0, top = band_top(p, p.low)
    cdef Route* route
    for index in range(p.solution.route_count):
        route = &p.solution.routes[index]
        if route.frozen:
            continue
        count += route.count
        if stops_outside(p, route.count, p.low):
            route.multiplier += step if route.count > top else -step
        elif route.count == 0:
            route.multiplier = 0
        elif route.multiplier > 0 and route.count < top:
            route.multiplier = max(route.multiplier - step * (top - route.count), 0.0)
        elif route.multiplier < 0 and route.count > p.low:
            route.multiplier = min(route.multiplier + step * (route.count - p.low), 0.0)
    return count
