"""Soft rules: the window on stop counts, and the limit on a route's length."""

cimport cython
from libc.math cimport INFINITY, pow

import numpy as np

from mctp._core.search.knobs cimport knobs
from mctp._core.search.solution cimport Route, SavedRoute


@cython.final
cdef class Penalty:
    def __init__(self, Solution solution):
        self.K = knobs()
        self.solution = solution
        self.weights = np.zeros(solution.routes.shape[0])
        self.reset(1)

    cdef void reset(self, double scale) noexcept nogil:
        """Start afresh for routes whose legs are about `scale` long."""
        cdef double missing_arc_price = self.solution.instance.missing_arc_price
        self.lowest = self.solution.instance.min_stops
        self.highest = max(self.lowest, self.solution.instance.max_stops - self.solution.instance.balance)
        self.aim = self.low = self.lowest
        self.weights[:] = self.K[0] * scale
        self.length_weight = 2
        self.least_weight = self.K[1] * scale
        self.most_weight = 1e9 * scale if missing_arc_price == INFINITY else 8 * missing_arc_price

    cdef void fit_window(self) noexcept nogil:
        """Move the window to where the counts are cheapest."""
        cdef int route, used = 0
        for route in range(self.solution.route_count):
            used += self.solution.routes[route].size > 0 or self.solution.instance.vehicles > 0
        self.low = self.solution.stop_count // max(used, 1) - self.solution.instance.balance // 2
        self.low = max(self.lowest, min(self.low, self.highest))
        self.recount()
        while self.change() < 0:
            self.commit()

    cdef void recount(self) noexcept nogil:
        cdef int index, shift
        cdef Route* route
        self.aim = self.low
        self.totals[0] = self.totals[1] = self.totals[2] = 0
        self.miscounted_routes = self.overlong_routes = 0
        for index in range(self.solution.route_count):
            route = &self.solution.routes[index]
            for shift in range(-1, 2):
                self.totals[shift + 1] += self.weights[index] * stops_outside(self, route.size, self.low + shift)
            self.miscounted_routes += stops_outside(self, route.size, self.low) > 0
            self.overlong_routes += overlength(self, route.length) > 0
        if self.low == self.lowest:
            self.totals[0] = INFINITY
        if self.low == self.highest:
            self.totals[2] = INFINITY

    cdef double change(self) noexcept nogil:
        """How much the edit in the journal adds to the penalty, with the window moved by one if that helps."""
        cdef int k, shift, low
        cdef double added_overlength = 0
        cdef SavedRoute* old
        cdef Route* new
        self.new_totals = self.totals
        for k in range(self.solution.saved_route_count):
            old = &self.solution.saved_routes[k]
            new = &self.solution.routes[old.route]
            added_overlength += overlength(self, new.length) - overlength(self, old.length)
            if new.size != old.size:
                for shift in range(3):
                    low = self.low + shift - 1
                    self.new_totals[shift] += self.weights[old.route] * (
                        stops_outside(self, new.size, low) - stops_outside(self, old.size, low)
                    )
        self.new_shift = 0
        for shift in range(-1, 2, 2):
            if self.new_totals[shift + 1] < self.new_totals[self.new_shift + 1] - 1e-3 * self.least_weight:
                self.new_shift = shift
        return self.new_totals[self.new_shift + 1] - self.totals[1] + self.length_weight * added_overlength

    cdef void commit(self) noexcept nogil:
        """Adopt what `change` worked out, before the solution commits."""
        cdef int k
        cdef SavedRoute* old
        cdef Route* new
        if self.new_shift:
            self.low += self.new_shift
            self.recount()
            return
        self.totals = self.new_totals
        for k in range(self.solution.saved_route_count):
            old = &self.solution.saved_routes[k]
            new = &self.solution.routes[old.route]
            self.miscounted_routes += stops_outside(self, new.size, self.low) > 0
            self.miscounted_routes -= stops_outside(self, old.size, self.low) > 0
            self.overlong_routes += (overlength(self, new.length) > 0) - (overlength(self, old.length) > 0)

    cdef void adapt(self, double rise, double outside_share) noexcept nogil:
        """Steer the weights so that each route is outside the window for about `outside_share` of the time."""
        cdef double fall = pow(rise, -outside_share / (1 - outside_share))
        cdef double factor
        cdef int index
        for index in range(self.solution.route_count):
            if self.solution.routes[index].frozen:
                continue
            factor = rise if stops_outside(self, self.solution.routes[index].size, self.low) else fall
            if self.K[2]:
                factor = rise if self.miscounted_routes else fall
            self.weights[index] = max(self.least_weight, min(self.weights[index] * factor, self.most_weight))
        factor = rise if self.overlong_routes else pow(rise, -self.K[3])
        self.length_weight = max(0.05, min(self.length_weight * factor, 1e9))
        self.recount()
