"""For a checked build: each price that the search acts on is compared with a recount from the links alone."""

from libc.math cimport fabs

from mctp._core.search.clock cimport Timing
from mctp._core.search.penalty cimport rent_due, route_price, stops_outside, untimed
from mctp._core.search.solution cimport base_of, between, is_base


cdef double recounted_price(Penalty p) noexcept nogil:
    """Of all routes, their stop counts aside."""
    cdef int route, node
    cdef double length, total = 0
    cdef Timing timing
    for route in range(p.solution.route_count):
        node, length = base_of(p.solution, route), 0
        while True:
            length += between(p.solution, node, p.solution.stops[node].next)
            node = p.solution.stops[node].next
            if is_base(p.solution, node):
                break
        timing = p.clock.recount(route) if p.solution.timed else untimed(length)
        # An empty route has a price too, and a free fleet may have gained one.
        total += length + route_price(p, length, timing) - route_price(p, 0, untimed(0))
    return total


cdef double recounted_rent(Penalty p) noexcept nogil:
    cdef int route
    cdef double total = 0
    for route in range(p.solution.route_count):
        total += rent_due(p, route, p.solution.routes[route].size)
    return total


cdef double recounted_stop_price(Penalty p, int low) noexcept nogil:
    cdef int route
    cdef double outside = 0
    for route in range(p.solution.route_count):
        if not p.solution.routes[route].frozen:
            outside += stops_outside(p, p.solution.routes[route].size, low)
    return p.stop_weight * outside


cdef void verify_change(Penalty p, double before, double after, double change, double sums=0) noexcept nogil:
    """`sums` is the size of any others that went into `change`. A weight multiplies their rounding."""
    cdef double weight = max(1.0, p.length_weight, p.late_weight, p.kink)
    cdef double size = fabs(before) + fabs(after) + p.solution.length + p.total_measure + p.stop_weight + sums
    if fabs(after - before - change) > 1e-9 * size * weight:
        with gil:
            raise AssertionError(f"a move was priced at {change}, but a recount gives {after - before}")
