cimport cython

from mctp._core.search.solution cimport Solution


@cython.final
cdef class Penalty:
    # The price of breaking the rules on stop counts and route length, which the search may do for a while.
    # Every count should lie in the window [low, low + balance], cut to max_stops. Frozen routes are left out.
    cdef Solution solution
    cdef int low
    cdef int lowest
    cdef int highest           # the range in which `low` may move
    cdef int aim               # the `low` that insertions are priced against
    cdef double stop_weight    # per stop outside the window
    cdef double length_weight  # per unit of length over max_length
    cdef double least_stop_weight
    cdef double most_stop_weight

    # As of the last commit.
    cdef long long[3] outside  # stops outside the window, were it one lower, as it is, or one higher
    cdef int overlong_routes

    # For the edit in the journal, set by `change`.
    cdef long long[3] new_outside
    cdef int new_overlong_routes
    cdef int new_shift         # the best of those three windows: -1, 0 or 1

    cdef void reset(self, double scale, double stop_weight, bint firm) noexcept nogil
    cdef void fit_window(self) noexcept nogil
    cdef void pin_window(self, int low) noexcept nogil
    cdef void recount(self) noexcept nogil
    cdef double change(self) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void adapt(self, bint urgent) noexcept nogil
    cdef double total(self) noexcept nogil


cdef inline bint keeps_rules(Penalty p) noexcept nogil:
    return p.outside[1] == 0 and p.overlong_routes == 0


cdef inline bint may_lack_stops(Penalty p) noexcept nogil:
    """Whether a route might gain by having more stops than it needs."""
    return p.highest > 1 or p.low > 1 or p.solution.instance.vehicles > 1


cdef inline bint can_shift(Penalty p, int shift) noexcept nogil:
    return p.lowest <= p.low + shift <= p.highest


cdef inline int stops_outside(Penalty p, int size, int low) noexcept nogil:
    cdef int lacking = low - size
    if p.solution.instance.vehicles == 0:
        lacking = min(lacking, size)  # a free fleet may as well give the route up
    return max(lacking, size - min(low + p.solution.instance.balance, p.solution.instance.max_stops), 0)


cdef inline double count_price(Penalty p, int route, int size_change) noexcept nogil:
    """What it costs to make a route `size_change` stops longer."""
    cdef int size = p.solution.routes[route].size
    return p.stop_weight * (stops_outside(p, size + size_change, p.aim) - stops_outside(p, size, p.aim))


cdef inline double overlength(Penalty p, double length) noexcept nogil:
    return max(length - p.solution.instance.max_length, 0.0)


cdef inline double length_price(Penalty p, int route, double length_change) noexcept nogil:
    cdef double length = p.solution.routes[route].length
    return p.length_weight * (overlength(p, length + length_change) - overlength(p, length))
