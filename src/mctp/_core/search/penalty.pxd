cimport cython

from mctp._core.search.solution cimport Solution


@cython.final
cdef class Penalty:
    # The price of breaking the rules on stop counts and route length, which the search may do for a while.
    # Every count should lie in the window [low, low + balance], cut to max_stops. A route pays its own weight
    # for each stop that it is outside, and a weight rises for as long as its route is outside.
    cdef Solution solution
    cdef double* K
    cdef int low
    cdef int lowest
    cdef int highest             # the range of `low`
    cdef int aim                 # the `low` that insertions are priced against
    cdef double[::1] weights
    cdef double length_weight    # per unit of length over max_length
    cdef double least_weight
    cdef double most_weight

    # As of the last commit.
    cdef double[3] totals        # the price of all counts, were the window one lower, as it is, or one higher
    cdef int miscounted_routes
    cdef int overlong_routes

    # For the edit in the journal, set by `change`.
    cdef double[3] new_totals
    cdef int new_shift           # the cheapest of those three windows: -1, 0 or 1

    cdef void reset(self, double scale) noexcept nogil
    cdef void fit_window(self) noexcept nogil
    cdef void recount(self) noexcept nogil
    cdef double change(self) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void adapt(self, double rise, double outside_share) noexcept nogil


cdef inline int stops_outside(Penalty p, int size, int low) noexcept nogil:
    cdef int lacking = low - size
    if p.solution.instance.vehicles == 0:
        lacking = min(lacking, size)  # a free fleet may as well give the route up
    return max(lacking, size - min(low + p.solution.instance.balance, p.solution.instance.max_stops), 0)


cdef inline double count_price(Penalty p, int route, int size_change) noexcept nogil:
    """What it costs to make a route `size_change` stops longer."""
    cdef int size = p.solution.routes[route].size
    return p.weights[route] * (stops_outside(p, size + size_change, p.aim) - stops_outside(p, size, p.aim))


cdef inline double overlength(Penalty p, double length) noexcept nogil:
    return max(length - p.solution.instance.max_length, 0.0)


cdef inline double length_price(Penalty p, int route, double length_change) noexcept nogil:
    cdef double length = p.solution.routes[route].length
    return p.length_weight * (overlength(p, length + length_change) - overlength(p, length))
