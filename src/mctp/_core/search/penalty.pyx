"""Soft rules: the window on stop counts, and the limit on a route's length."""

cimport cython
from libc.math cimport INFINITY, pow

from mctp._core.search cimport tuning
from mctp._core.search.solution cimport Route, SavedRoute


@cython.final
cdef class Penalty:
    def __init__(self, Solution solution):
        self.solution = solution

    cdef void reset(self, double scale, double stop_weight, bint firm) noexcept nogil:
        """Start afresh, for legs about `scale` long. A firm weight never falls below its first value."""
        cdef double missing_arc_price = self.solution.instance.missing_arc_price
        self.stop_weight = stop_weight * scale
        self.length_weight = max(tuning.FIRST_LENGTH_WEIGHT, 0 if firm else stop_weight)
        self.least_stop_weight = self.stop_weight if firm else tuning.LEAST_STOP_WEIGHT * scale
        self.most_stop_weight = tuning.MOST_WEIGHT * scale
        if missing_arc_price < INFINITY:
            self.most_stop_weight += 8 * missing_arc_price
        self.fit_window()

    cdef void fit_window(self) noexcept nogil:
        """Free the window, and move it to where the fewest stops are outside."""
        cdef int route, used = 0
        for route in range(self.solution.route_count):
            used += self.solution.routes[route].size > 0 or self.solution.instance.vehicles > 0
        self.lowest = self.solution.instance.min_stops
        self.highest = max(self.lowest, self.solution.instance.max_stops - self.solution.instance.balance)
        self.low = self.solution.stop_count // max(used, 1) - self.solution.instance.balance // 2
        self.low = max(self.lowest, min(self.low, self.highest))
        self.recount()
        while self.change() < 0:
            self.commit()

    cdef void pin_window(self, int low) noexcept nogil:
        self.lowest = self.highest = self.low = max(self.lowest, min(low, self.highest))
        self.recount()

    cdef void recount(self) noexcept nogil:
        cdef int index, k
        cdef Route* route
        self.aim = self.low
        self.outside[0] = self.outside[1] = self.outside[2] = self.overlong_routes = 0
        for index in range(self.solution.route_count):
            route = &self.solution.routes[index]
            if not route.frozen:
                self.overlong_routes += overlength(self, route.length) > 0
                for k in range(3):
                    self.outside[k] += stops_outside(self, route.size, self.low + k - 1)

    cdef double change(self) noexcept nogil:
        """What the edit in the journal adds to the penalty, with the window moved by one if that helps."""
        cdef int index, k
        cdef double added_length = 0
        cdef SavedRoute* old
        cdef Route* new
        self.new_outside, self.new_overlong_routes = self.outside, self.overlong_routes
        for index in range(self.solution.saved_route_count):
            old = &self.solution.saved_routes[index]
            new = &self.solution.routes[old.route]
            added_length += overlength(self, new.length) - overlength(self, old.length)
            self.new_overlong_routes += overlength(self, new.length) > 0
            self.new_overlong_routes -= overlength(self, old.length) > 0
            for k in range(3):
                self.new_outside[k] += stops_outside(self, new.size, self.low + k - 1)
                self.new_outside[k] -= stops_outside(self, old.size, self.low + k - 1)
        self.new_shift = 0
        for k in range(3):
            if self.new_outside[k] < self.new_outside[self.new_shift + 1] and can_shift(self, k - 1):
                self.new_shift = k - 1
        return (
            self.stop_weight * (self.new_outside[self.new_shift + 1] - self.outside[1])
            + self.length_weight * added_length
        )

    cdef void commit(self) noexcept nogil:
        """Adopt what `change` worked out."""
        self.outside, self.overlong_routes = self.new_outside, self.new_overlong_routes
        if self.new_shift:
            self.low += self.new_shift
            self.recount()

    cdef void adapt(self, bint urgent) noexcept nogil:
        """Raise the weight of a rule that is broken and lower that of one that is kept.

        The more routes there are, the longer a repair takes, so the less often the counts may be off.
        """
        cdef double rise = tuning.URGENT_RISE if urgent else tuning.RISE
        cdef double broken_share = min(
            tuning.BROKEN_ROUTES / self.solution.route_count, tuning.MOST_BROKEN_SHARE
        )
        cdef double fall = pow(tuning.RISE, -broken_share / (1 - broken_share))
        self.stop_weight *= rise if self.outside[1] else fall
        self.stop_weight = max(self.least_stop_weight, min(self.stop_weight, self.most_stop_weight))
        self.length_weight *= rise if self.overlong_routes else fall
        self.length_weight = max(tuning.LEAST_LENGTH_WEIGHT, min(self.length_weight, tuning.MOST_WEIGHT))

    cdef double total(self) noexcept nogil:
        cdef double total = self.stop_weight * self.outside[1]
        cdef int index
        for index in range(self.solution.route_count):
            total += self.length_weight * overlength(self, self.solution.routes[index].length)
        return total
