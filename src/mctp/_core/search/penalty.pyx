"""Soft rules (the window on stop counts, the limit on length, and the hours), and the objective."""

cimport cython
from libc.math cimport INFINITY, pow

from mctp._core.search cimport tuning
from mctp._core.search.buffers cimport records
from mctp._core.search.clock cimport timing_with
from mctp._core.search.solution cimport Route, SavedRoute

cdef enum:
    MOST_LEVEL_STEPS = 8


@cython.final
cdef class Penalty:
    def __init__(self, Solution solution):
        self.solution = solution
        self.clock = Clock(solution)
        self.plain = not (solution.timed or solution.instance.longest)
        self.by_length_alone = self.plain and solution.instance.max_length == INFINITY
        self.kept = records(0 if self.plain else solution.routes.shape[0], "ddd")

    cdef void reset(self, double scale, double stop_weight, bint firm) noexcept nogil:
        """Start afresh, for legs about `scale` long. A firm weight never falls below its first value."""
        cdef int route
        cdef double missing_arc_price = self.solution.instance.missing_arc_price
        self.stop_weight, self.has_rents = stop_weight * scale, False
        self.length_weight = max(tuning.FIRST_LENGTH_WEIGHT, 0 if firm else stop_weight)
        self.late_weight = max(tuning.FIRST_LATE_WEIGHT, 0 if firm else stop_weight)
        self.least_length_weight = tuning.LEAST_LENGTH_WEIGHT
        self.least_late_weight = tuning.LEAST_LATE_WEIGHT
        self.slope, self.level, self.kink, self.bend = 1, INFINITY, 0, 0
        self.least_stop_weight = self.stop_weight if firm else tuning.LEAST_STOP_WEIGHT * scale
        self.most_stop_weight = tuning.MOST_WEIGHT * scale
        if missing_arc_price < INFINITY:
            self.most_stop_weight += 8 * missing_arc_price
        for route in range(self.kept.shape[0]):
            self.kept[route] = untimed(0)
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
        cdef Timing timing
        self.aim = self.low
        self.outside[0] = self.outside[1] = self.outside[2] = self.overlong_routes = self.late_routes = 0
        self.total_measure = 0
        for index in range(self.solution.route_count):
            route = &self.solution.routes[index]
            timing = present_timing(self, index)
            if not self.plain:
                self.kept[index] = timing
                self.total_measure += measure(self, route.length, timing)
            if not route.frozen:
                self.overlong_routes += overlength(self, timing.metres) > 0
                self.late_routes += timing.late > 0
                for k in range(3):
                    self.outside[k] += stops_outside(self, route.size, self.low + k - 1)

    cdef double change(self) noexcept nogil:
        """What the edit in the journal adds to the penalty, with the window moved by one if that helps."""
        cdef int index, k
        cdef double added_length = 0, rent = 0
        cdef SavedRoute* old
        cdef Route* new
        self.new_outside, self.new_overlong_routes = self.outside, self.overlong_routes
        for index in range(self.solution.saved_route_count):
            old = &self.solution.saved_routes[index]
            new = &self.solution.routes[old.route]
            added_length += overlength(self, new.length) - overlength(self, old.length)
            self.new_overlong_routes += overlength(self, new.length) > 0
            self.new_overlong_routes -= overlength(self, old.length) > 0
            if self.has_rents:
                rent += rent_due(self, old.route, new.size) - rent_due(self, old.route, old.size)
            for k in range(3):
                self.new_outside[k] += stops_outside(self, new.size, self.low + k - 1)
                self.new_outside[k] -= stops_outside(self, old.size, self.low + k - 1)
        self.new_shift = 0
        for k in range(3):
            if self.new_outside[k] < self.new_outside[self.new_shift + 1] and can_shift(self, k - 1):
                self.new_shift = k - 1
        return (
            rent + self.stop_weight * (self.new_outside[self.new_shift + 1] - self.outside[1])
            + self.prize_weight * (self.solution.missed - self.solution.kept_missed)
            + (self.length_weight * added_length if self.plain else self.change_in_routes())
        )

    cdef double change_in_routes(self) noexcept nogil:
        """The part of `change` that is not about counts, unless `plain`."""
        cdef int index, route
        cdef double total = 0
        cdef Timing old, new
        self.new_overlong_routes, self.new_late_routes = self.overlong_routes, self.late_routes
        for index in range(self.solution.saved_route_count):
            route = self.solution.saved_routes[index].route
            old, new = self.kept[route], present_timing(self, route)
            total += route_price(self, self.solution.routes[route].length, new)
            total -= route_price(self, self.solution.saved_routes[index].length, old)
            self.new_overlong_routes += overlength(self, new.metres) > 0
            self.new_overlong_routes -= overlength(self, old.metres) > 0
            self.new_late_routes += (new.late > 0) - (old.late > 0)
        return total

    cdef double timed_edit_price(self, int before, int node, int after, double length_change) noexcept nogil:
        cdef int route = self.solution.stops[before].route
        cdef double length = self.solution.routes[route].length + length_change
        cdef Timing timing = timing_with(self.clock, before, node, after)
        return route_price(self, length, timing) - present_price(self, route)

    cdef void commit(self) noexcept nogil:
        """Adopt what `change` worked out."""
        self.outside, self.overlong_routes = self.new_outside, self.new_overlong_routes
        if not self.plain:
            _keep_timings(self)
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
        if not self.has_rents:
            self.stop_weight *= rise if self.outside[1] else fall
            self.stop_weight = max(self.least_stop_weight, min(self.stop_weight, self.most_stop_weight))
        if self.solution.instance.has_prizes and not urgent:  # it is for `Wants` to keep these limits
            rise, fall = tuning.PRIZE_RISE, pow(tuning.PRIZE_RISE, -tuning.PRIZE_FALL_POWER)
        self.length_weight *= rise if self.overlong_routes else fall
        self.length_weight = max(self.least_length_weight, min(self.length_weight, tuning.MOST_WEIGHT))
        self.late_weight *= rise if self.late_routes else fall
        self.late_weight = max(self.least_late_weight, min(self.late_weight, tuning.MOST_WEIGHT))

    cdef void relevel(self, double softness) noexcept nogil:
        """Bend the price of a route so that the longer pay more per unit, and the average one pays 1.

        A route pays 1 more per unit than one that is `softness` shorter.
        """
        cdef int _, index, count, routes = self.solution.route_count
        cdef double above, excess, wanted = (1 - tuning.LEAST_SLOPE) * softness * routes
        self.slope, self.kink, self.bend = tuning.LEAST_SLOPE, 0, 0.5 / softness
        self.level = (self.total_measure - wanted) / routes
        for _ in range(MOST_LEVEL_STEPS):  # Newton's method, which nears the level from below
            count, excess = 0, -wanted
            for index in range(routes):
                above = measure(self, self.solution.routes[index].length, self.kept[index]) - self.level
                count += above > 0
                excess += max(above, 0.0)
            if count == 0 or excess < 1e-3 * wanted:
                return
            self.level += excess / count

    cdef void hold_level(self, double level, double kink) noexcept nogil:
        """Seek the least total, with a price on whatever a route has above `level`."""
        self.slope, self.level, self.kink, self.bend = 1, level, kink, 0

    cdef double total(self) noexcept nogil:
        cdef double total = self.stop_weight * self.outside[1] + self.prize_weight * self.solution.missed
        cdef int index
        for index in range(self.solution.route_count):
            if self.plain:
                total += self.length_weight * overlength(self, self.solution.routes[index].length)
            else:
                total += present_price(self, index)
        if self.bend:  # so that plans at different levels compare
            total += (1 - self.slope) * self.solution.route_count * self.level
        return total


cdef inline void _keep_timings(Penalty p) noexcept nogil:
    cdef int index, route
    p.late_routes = p.new_late_routes
    for index in range(p.solution.saved_route_count):
        route = p.solution.saved_routes[index].route
        p.total_measure -= measure(p, p.solution.saved_routes[index].length, p.kept[route])
        p.kept[route] = present_timing(p, route)
        p.total_measure += measure(p, p.solution.routes[route].length, p.kept[route])
