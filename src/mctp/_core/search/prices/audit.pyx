"""For a checked build: each price that the search acts on is compared with a recount from the links alone."""

from libc.math cimport fabs

from mctp._core.search.prices.penalty cimport amounts_of, multiplier_price, price_of, stops_outside, untimed
from mctp._core.search.prices.rules cimport RULE_COUNT, Amounts, Totals, totals_from
from mctp._core.search.state.solution cimport Route, base_of, is_base, leg_between, tally, untally


cdef double recounted_price(Penalty p) noexcept nogil:
    """Of all routes, their stop counts aside."""
    cdef int route, node
    cdef double total = 0
    cdef Totals totals, idle
    cdef Route recount
    for route in range(p.solution.route_count):
        node = base_of(p.solution, route)
        recount.kind = p.solution.routes[route].kind
        untally(p.solution, &recount)
        totals = idle = totals_from(recount.kind, 0, Amounts(0, 0, 0, 0), untimed(0))
        while True:
            totals.length += leg_between(p.solution, route, node, p.solution.stops[node].next)
            node = p.solution.stops[node].next
            if is_base(p.solution, node):
                break
            tally(p.solution, &recount, node, 1)
        totals.amounts = amounts_of(&recount)
        totals.timing = p.clock.recount(route) if p.solution.timed else untimed(totals.length)
        # An empty route has a price too, and a free fleet may have gained one.
        total += totals.length + price_of(p, totals) - price_of(p, idle)
    return total


cdef double recounted_multipliers(Penalty p) noexcept nogil:
    cdef int route
    cdef double total = 0
    for route in range(p.solution.route_count):
        total += multiplier_price(p, route, p.solution.routes[route].count)
    return total


cdef double recounted_stop_price(Penalty p, int low) noexcept nogil:
    cdef int route
    cdef double outside = 0
    for route in range(p.solution.route_count):
        if not p.solution.routes[route].frozen:
            outside += stops_outside(p, p.solution.routes[route].count, low)
    return p.stop_weight * outside


cdef void verify_change(Penalty p, double before, double after, double change, double sums=0) noexcept nogil:
    """`sums` is the size of any others that went into `change`. A weight multiplies their rounding."""
    cdef double weight = max(1.0, p.prices.kink)
    cdef int rule
    for rule in range(<int> RULE_COUNT):
        weight = max(weight, p.prices.weights[rule] / p.units[rule])
    cdef double size = fabs(before) + fabs(after) + p.solution.length + p.total_measure + p.stop_weight + sums
    if fabs(after - before - change) > 1e-9 * size * weight:
        with gil:
            raise AssertionError(f"a move was priced at {change}, but a recount gives {after - before}")
