cimport cython

from mctp._core.search.prices.rules cimport (
    BY_HOURS, BY_LENGTH, BY_LOAD, RULE_COUNT, Amounts, Prices, Rule, Totals, excess, price_change,
    route_price, totals_from,
)
from mctp._core.search.state.solution cimport Route, Solution
from mctp._core.search.timing.clock cimport Clock, exact_timing_of, timing_of
from mctp._core.search.timing.drives cimport Timing


cdef struct StopPrices:
    # `count_price` for one more stop, in a form that stays in registers.
    const Route* routes
    double weight
    int least  # a route gets the discount if its count is in [least, low), and pays from `high` on
    int low
    int high


@cython.final
cdef class Penalty:
    # What the search pays beyond length: for stop counts outside their band, and whatever rules.pxd charges.
    # Every count should lie in the band [low, low + balance], cut to max_stops. Frozen routes are left out.
    cdef Solution solution
    cdef Clock clock
    cdef int terms             # those of rules.pxd that this problem has
    cdef int rule_count        # no later rule is among them
    cdef bint by_length_limit  # there is none but BY_LENGTH, BY_LOAD, with one limit for all
    cdef double[<int> RULE_COUNT] units
    cdef Prices prices
    cdef double[<int> RULE_COUNT] least_weights
    cdef int low
    cdef int lowest
    cdef int highest           # the range in which `low` may move
    cdef int aim               # the `low` that insertions are priced against
    cdef double stop_weight    # per stop outside the band
    cdef bint has_multipliers  # which then set `stop_weight` too
    cdef double least_stop_weight
    cdef double most_stop_weight
    cdef double surplus_weight  # per node too many of a group
    cdef double prize_weight   # per unit of prize that is missed; see objective_weights.pxd

    # As of the last commit.
    cdef Timing[::1] kept      # per route, with a clock
    cdef double total_measure  # unless `by_length_limit`
    cdef long long[3] outside  # stops outside the band, were it one lower, as it is, or one higher
    cdef int[<int> RULE_COUNT] violations  # the routes that break each rule

    # For the edit in the journal, set by `change`.
    cdef long long[3] new_outside
    cdef int new_shift         # the best of those three bands: -1, 0 or 1

    cdef void reset(self, double scale, double stop_weight, bint firm) noexcept nogil
    cdef void fit_band(self) noexcept nogil
    cdef void pin_band(self, int low) noexcept nogil
    cdef void recount(self) noexcept nogil
    cdef double change(self) noexcept nogil
    cdef double change_in_routes(self, bint is_final) noexcept nogil
    cdef double edit_price(self, int before, int node, int after, double length_change) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void adapt(self, bint urgent) noexcept nogil
    cdef void relevel(self, double softness) noexcept nogil
    cdef void hold_level(self, double level, double kink) noexcept nogil
    cdef double total(self) noexcept nogil


cdef inline bint has_violations(Penalty p) noexcept nogil:
    cdef int rule, count = 0
    for rule in range(p.rule_count):
        count += p.violations[rule]
    return count > 0


cdef inline bint keeps_rules(Penalty p) noexcept nogil:
    return p.outside[1] == 0 and not p.solution.surplus and not has_violations(p)


cdef inline bint may_lack_stops(Penalty p) noexcept nogil:
    """Whether a route might gain by having more stops than it needs."""
    return p.highest > 1 or p.low > 1 or p.solution.instance.vehicles > 1


cdef inline bint can_shift(Penalty p, int shift) noexcept nogil:
    return p.lowest <= p.low + shift <= p.highest


cdef inline int band_top(Penalty p, int low) noexcept nogil:
    return min(low + p.solution.instance.balance, p.solution.instance.max_stops)


cdef inline int stops_outside(Penalty p, int count, int low) noexcept nogil:
    cdef int lacking = low - count
    if p.solution.instance.vehicles == 0:
        lacking = min(lacking, count)  # a free fleet may as well give the route up
    return max(lacking, count - band_top(p, low), 0)


cdef inline double multiplier_price(Penalty p, int route, int count) noexcept nogil:
    """It is on the band's last seat and those beyond; if it is negative, on the first and those before."""
    cdef double multiplier = p.solution.routes[route].multiplier
    return multiplier * (max(count - band_top(p, p.low), -1) if multiplier > 0 else min(count - p.low, 1))


cdef inline double count_price(Penalty p, int route, int change) noexcept nogil:
    """What it costs to give a route `change` more stops that count."""
    cdef int count = p.solution.routes[route].count
    cdef int outside = stops_outside(p, count + change, p.aim) - stops_outside(p, count, p.aim)
    cdef double price = 0
    if p.has_multipliers:
        price = multiplier_price(p, route, count + change) - multiplier_price(p, route, count)
    return price + p.stop_weight * outside


cdef inline StopPrices stop_prices_of(Penalty p, bint favours_short_routes) noexcept nogil:
    cdef int least = (p.solution.instance.vehicles == 0 and p.aim > 0) if favours_short_routes else p.aim
    return StopPrices(&p.solution.routes[0], p.stop_weight, least, p.aim, band_top(p, p.aim))


cdef inline double stop_price(const StopPrices* prices, int route) noexcept nogil:
    cdef int count = prices.routes[route].count
    cdef bint is_short = <unsigned int> (count - prices.least) < <unsigned int> (prices.low - prices.least)
    return prices.weight * ((count >= prices.high) - is_short) + prices.routes[route].multiplier


cdef inline Timing untimed(double length) noexcept nogil:
    return Timing(length, 0, length)


cdef inline Totals untimed_totals(const Route* route, double length_change) noexcept nogil:
    cdef double length = route.length + length_change
    cdef Amounts amounts = Amounts(route.load, route.size, route.count, route.unskilled, route.transfers)
    return totals_from(route.kind, length, amounts, untimed(length))


cdef inline Totals totals_of(Penalty p, int route, int terms, bint is_exact) noexcept nogil:
    """With breaks, the exact timing takes a walk. The other is an estimate, as `edit_price` is."""
    cdef Totals totals = untimed_totals(&p.solution.routes[route], -0.0)
    if terms & BY_HOURS:
        totals.timing = exact_timing_of(p.clock, route) if is_exact else timing_of(p.clock, route)
    return totals


cdef inline Totals kept_totals(Penalty p, int saved, int terms) noexcept nogil:
    """Of a route in the journal, before the edit."""
    cdef const Route* old = &p.solution.saved_routes[saved]
    cdef Totals totals = untimed_totals(old, -0.0)
    if terms & BY_HOURS:
        totals.timing = p.kept[old.number]
    return totals


cdef inline double kept_measure(Penalty p, int route) noexcept nogil:
    """With an empty journal."""
    return p.kept[route].duration if p.prices.measures_time else p.solution.routes[route].length


cdef inline double price_of(Penalty p, Totals totals) noexcept nogil:
    return route_price(&p.prices, &p.solution.instance.fleet[totals.kind], &totals, p.terms)


cdef inline bint violates(Penalty p, int rule, Totals totals) noexcept nogil:
    return excess(<Rule> rule, &p.solution.instance.fleet[totals.kind], &totals) > 0


cdef inline double length_price(Penalty p, int route, double length_change) noexcept nogil:
    """`by_length_limit`: what it costs, beyond that length, to make a route longer."""
    cdef Totals old = untimed_totals(&p.solution.routes[route], -0.0)
    cdef Totals new = untimed_totals(&p.solution.routes[route], length_change)
    return price_change(&p.prices, &p.solution.instance.fleet[0], &old, &new, BY_LENGTH)


cdef inline double edit_price(
    Penalty p, int before, int node, int after, double length_change
) noexcept nogil:
    """Beyond length and count: of just `node` (or UNVISITED) between two nodes that have one at most."""
    if not p.terms:
        return 0
    if p.by_length_limit:
        return length_price(p, p.solution.stops[before].route, length_change)
    return p.edit_price(before, node, after, length_change)


cdef inline double routes_change(Penalty p, bint is_final, int terms) noexcept nogil:
    """The part of `change` that is not about counts."""
    cdef int index
    cdef double total = 0
    cdef Totals old, new
    for index in range(p.solution.saved_route_count):
        old = kept_totals(p, index, terms)
        new = totals_of(p, p.solution.saved_routes[index].number, terms, is_final)
        total += route_price(&p.prices, &p.solution.instance.fleet[new.kind], &new, terms)
        total -= route_price(&p.prices, &p.solution.instance.fleet[old.kind], &old, terms)
    return total


cdef inline double price_so_far(Penalty p) noexcept nogil:
    """Of an unfinished edit: the part that further stops can hardly lower."""
    if p.by_length_limit:
        return p.solution.change
    cdef bint by_load = p.terms == BY_LOAD  # apart, to be compiled for that term alone
    return p.solution.change + (routes_change(p, False, BY_LOAD) if by_load else p.change_in_routes(False))
