# For a checked build: each price that the search acts on is compared with a recount from the links alone.

from libc.math cimport fabs

from mctp._core.instance cimport CHECKED, Vehicle
from mctp._core.search.prices.penalty cimport (
    Penalty, multiplier_price, price_of, stops_outside, untimed, untimed_totals,
)
from mctp._core.search.prices.rules cimport RULE_COUNT, Amounts, Totals, totals_from
from mctp._core.search.state.solution cimport Route, Solution, Stop, base_of, is_base, stays_home, vehicle_of
from mctp._core.search.timing.drives cimport Drive, drive
from mctp._core.search.timing.labels cimport Labels, closed, first_labels, follow, last_labels

cdef enum:
    MOST_AUDITED_NODES = 500  # a recount walks every route


cdef inline bint is_audited(Penalty p) noexcept nogil:
    return CHECKED and p.solution.instance.size <= MOST_AUDITED_NODES


cdef inline bint audits_estimates(Penalty p) noexcept nogil:
    """With breaks, only the price of a finished edit is exact."""
    return is_audited(p) and not p.solution.instance.has_breaks


cdef inline double recounted_price(Penalty p) noexcept nogil:
    """Of all routes, their stop counts aside."""
    cdef int route
    cdef double total = 0
    cdef Totals totals, idle
    for route in range(p.solution.route_count):
        totals = _recounted_totals(p.solution, route)
        idle = totals_from(totals.kind, 0, Amounts(0, 0, 0, 0, 0), untimed(0))
        # An empty route has a price too, and a free fleet may have gained one.
        total += totals.length + price_of(p, totals) - price_of(p, idle)
    return total


cdef inline Totals _recounted_totals(Solution s, int index) noexcept nogil:
    cdef Route route = s.recounted(index)
    cdef Totals totals = untimed_totals(&route, 0)
    cdef const Vehicle* vehicle = vehicle_of(s, index)
    cdef const Stop* stop = &s.stops[base_of(s, index)]
    cdef Labels head, tail
    cdef Drive leg
    if not s.timed or stays_home(s, base_of(s, index), stop.next):
        return totals
    first_labels(s.instance, vehicle, &head)
    last_labels(s.instance, vehicle, &tail)
    while True:
        leg = drive(s, index, stop.exit, s.stops[stop.next].entry)
        if is_base(s, stop.next):
            totals.timing = closed(vehicle, &head, leg, &tail)
            return totals
        follow(s.instance, vehicle, &head, leg, &s.instance.visits[stop.next], &head)
        stop = &s.stops[stop.next]


cdef inline double recounted_count_price(Penalty p, int low) noexcept nogil:
    cdef int route
    cdef double total = 0
    for route in range(p.solution.route_count):
        if not p.solution.routes[route].frozen:
            total += p.stop_weight * stops_outside(p, p.solution.routes[route].count, low)
            total += multiplier_price(p, route, p.solution.routes[route].count)
    return total


cdef inline void verify_change(Penalty p, double old, double new, double change, double sums) noexcept nogil:
    """`sums` is the size of any others that went into `change`. A weight multiplies their rounding."""
    cdef double weight = max(1.0, p.prices.kink)
    cdef int rule
    for rule in range(<int> RULE_COUNT):
        weight = max(weight, p.prices.weights[rule] / p.units[rule])
    cdef double size = fabs(old) + fabs(new) + p.solution.length + p.total_measure + p.stop_weight + sums
    if fabs(new - old - change) > 1e-9 * size * weight:
        with gil:
            raise AssertionError(f"a move was priced at {change}, but a recount gives {new - old}")
