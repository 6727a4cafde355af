cimport cython

from mctp._core.search.clock cimport Clock, Timing, timing_of
from mctp._core.search.solution cimport Solution


@cython.final
cdef class Penalty:
    # What the search pays beyond length: for breaking the rules on stop counts, route length and time, which
    # it may do for a while, and for an objective other than the total length.
    # Every count should lie in the window [low, low + balance], cut to max_stops. Frozen routes are left out.
    cdef Solution solution
    cdef Clock clock
    cdef bint plain            # no clock, and the total length is the cost
    cdef bint by_length_alone  # and there is no max_length either
    cdef int low
    cdef int lowest
    cdef int highest           # the range in which `low` may move
    cdef int aim               # the `low` that insertions are priced against
    cdef double stop_weight    # per stop outside the window
    cdef bint has_rents        # which then set `stop_weight` too
    cdef double length_weight  # per unit of length over max_length
    cdef double late_weight    # per unit of time
    cdef double least_stop_weight
    cdef double most_stop_weight
    cdef double least_length_weight
    cdef double least_late_weight
    cdef double prize_weight   # per unit of prize that is missed; `Wants` sets it

    # The longest route gives the search no slope. So a route of measure m costs instead, with x = m - level,
    # slope * m + kink * x + bend * x * x, where the last two count only above the level.
    cdef double level
    cdef double slope
    cdef double kink
    cdef double bend

    # As of the last commit.
    cdef Timing[::1] kept      # per route, unless `plain`
    cdef double total_measure  # unless `plain`
    cdef int late_routes
    cdef long long[3] outside  # stops outside the window, were it one lower, as it is, or one higher
    cdef int overlong_routes

    # For the edit in the journal, set by `change`.
    cdef long long[3] new_outside
    cdef int new_overlong_routes
    cdef int new_late_routes
    cdef int new_shift         # the best of those three windows: -1, 0 or 1

    cdef void reset(self, double scale, double stop_weight, bint firm) noexcept nogil
    cdef void fit_window(self) noexcept nogil
    cdef void pin_window(self, int low) noexcept nogil
    cdef void recount(self) noexcept nogil
    cdef double change(self) noexcept nogil
    cdef double change_in_routes(self) noexcept nogil
    cdef double timed_edit_price(self, int before, int node, int after, double length_change) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void adapt(self, bint urgent) noexcept nogil
    cdef void relevel(self, double softness) noexcept nogil
    cdef void hold_level(self, double level, double kink) noexcept nogil
    cdef double total(self) noexcept nogil


cdef inline bint keeps_rules(Penalty p) noexcept nogil:
    return p.outside[1] == 0 and p.overlong_routes == 0 and p.late_routes == 0


cdef inline bint may_lack_stops(Penalty p) noexcept nogil:
    """Whether a route might gain by having more stops than it needs."""
    return p.highest > 1 or p.low > 1 or p.solution.instance.vehicles > 1


cdef inline bint can_shift(Penalty p, int shift) noexcept nogil:
    return p.lowest <= p.low + shift <= p.highest


cdef inline int window_top(Penalty p, int low) noexcept nogil:
    return min(low + p.solution.instance.balance, p.solution.instance.max_stops)


cdef inline int stops_outside(Penalty p, int size, int low) noexcept nogil:
    cdef int lacking = low - size
    if p.solution.instance.vehicles == 0:
        lacking = min(lacking, size)  # a free fleet may as well give the route up
    return max(lacking, size - window_top(p, low), 0)


cdef inline double rent_due(Penalty p, int route, int size) noexcept nogil:
    """It is on the window's last seat and those beyond; if it is negative, on the first and those before."""
    cdef double rent = p.solution.routes[route].rent
    return rent * (max(size - window_top(p, p.low), -1) if rent > 0 else min(size - p.low, 1))


cdef inline double count_price(Penalty p, int route, int size_change) noexcept nogil:
    """What it costs to make a route `size_change` stops longer."""
    cdef int size = p.solution.routes[route].size
    cdef double rent = rent_due(p, route, size + size_change) - rent_due(p, route, size) if p.has_rents else 0
    cdef int outside = stops_outside(p, size + size_change, p.aim) - stops_outside(p, size, p.aim)
    return rent + p.stop_weight * outside


cdef inline double overlength(Penalty p, double length) noexcept nogil:
    return max(length - p.solution.instance.max_length, 0.0)


cdef inline double measure(Penalty p, double length, Timing timing) noexcept nogil:
    return timing.duration if p.solution.instance.measures_time else length


cdef inline Timing untimed(double length) noexcept nogil:
    return Timing(length, 0, length)


cdef inline Timing present_timing(Penalty p, int route) noexcept nogil:
    return timing_of(p.clock, route) if p.solution.timed else untimed(p.solution.routes[route].length)


cdef inline double route_price(Penalty p, double length, Timing timing) noexcept nogil:
    """What a route costs beyond its length, its stop count aside."""
    cdef double measured = measure(p, length, timing)
    cdef double above = max(measured - p.level, 0.0)
    return (
        p.slope * measured - length + (p.kink + p.bend * above) * above
        + p.length_weight * overlength(p, timing.metres) + p.late_weight * timing.late
    )


cdef inline double present_price(Penalty p, int route) noexcept nogil:
    return route_price(p, p.solution.routes[route].length, present_timing(p, route))


cdef inline double length_price(Penalty p, int route, double length_change) noexcept nogil:
    """What it costs, beyond that length, to make a route without a clock longer."""
    cdef double length = p.solution.routes[route].length
    if p.plain:
        return p.length_weight * (overlength(p, length + length_change) - overlength(p, length))
    cdef double new_length = length + length_change
    return route_price(p, new_length, untimed(new_length)) - route_price(p, length, untimed(length))


cdef inline double edit_price(
    Penalty p, int before, int node, int after, double length_change
) noexcept nogil:
    """What it costs, beyond length and count, to have only `node` (or UNVISITED) between two nodes."""
    if p.by_length_alone:
        return 0
    if p.solution.timed:
        return p.timed_edit_price(before, node, after, length_change)
    return length_price(p, p.solution.stops[before].route, length_change)


cdef inline double price_so_far(Penalty p) noexcept nogil:
    """Of an unfinished edit: the part that further stops can hardly lower."""
    return p.solution.change if p.plain else p.solution.change + p.change_in_routes()
