# The one place where a route is priced. A move works out the `Totals` that a route would have, and asks here.
# Stop counts are priced against the other routes', so they are in penalty.pxd.
# Sums begin at -0.0, since the compiler may then drop the addition.

from mctp._core.instance cimport NEEDS_A_STOP, NEEDS_A_VISIT, Vehicle
from mctp._core.search.timing.drives cimport Timing

cdef enum Rule:
    # Those that a route may break for a while.
    MAX_LENGTH
    HOURS  # windows, the shift, breaks and max_duration
    CAPACITY
    SKILLS
    OWN_STOPS
    RULE_COUNT


cdef enum:
    # The terms of a price, as bits. A problem pays only for its own, and where they are a constant the
    # compiler leaves the others out.
    BY_LENGTH = 1 << MAX_LENGTH
    BY_HOURS = 1 << HOURS
    BY_LOAD = 1 << CAPACITY
    BY_SKILLS = 1 << SKILLS
    BY_OWN_STOPS = 1 << OWN_STOPS
    BY_OBJECTIVE = 1 << RULE_COUNT  # it is not the total length
    BY_TRANSFERS = 2 << RULE_COUNT
    BY_AMOUNTS = BY_LOAD | BY_SKILLS | BY_OWN_STOPS | BY_TRANSFERS


cdef struct Amounts:
    # Sums along a route, for the terms BY_AMOUNTS.
    double load
    int size
    int count
    int unskilled  # stops for which its vehicle lacks a skill
    int transfers  # stops that are new to it


cdef struct Totals:
    int kind  # of its vehicle
    double length
    Amounts amounts
    Timing timing  # without a clock, its duration and its metres are the length


cdef struct Prices:
    double[<int> RULE_COUNT] weights  # per unit of `excess`
    double per_transfer
    bint measures_time
    # The longest route gives the search no slope. So a route of measure m costs instead, with x = m - level,
    # slope * m + kink * x + bend * x * x, where the last two count only above the level.
    double level
    double slope
    double kink
    double bend


cdef inline Totals totals_from(int kind, double length, Amounts amounts, Timing timing) noexcept nogil:
    cdef Totals totals
    totals.kind, totals.length, totals.amounts, totals.timing = kind, length, amounts, timing
    return totals


cdef inline double excess(Rule rule, const Vehicle* vehicle, const Totals* totals) noexcept nogil:
    """How far a route breaks a rule. `unit_of` tells what that is worth."""
    if rule == MAX_LENGTH:
        return max(totals.timing.metres - vehicle.max_length, 0.0)
    if rule == HOURS:
        return totals.timing.late
    if rule == CAPACITY:
        return max(totals.amounts.load - vehicle.capacity, 0.0)
    if rule == SKILLS:
        return totals.amounts.unskilled
    if totals.amounts.count == 0:  # the band cannot tell a route that only passes places from an empty one
        return vehicle.idle_rule == (NEEDS_A_STOP if totals.amounts.size else NEEDS_A_VISIT)
    return max(totals.amounts.count - vehicle.max_stops, 0)


cdef inline double unit_of(Rule rule, double leg, double usual_load) noexcept nogil:
    """The distance that a unit of `excess` is like, so that one range of weights suits every rule."""
    return 1 if rule in (MAX_LENGTH, HOURS) else leg / usual_load if rule == CAPACITY else leg


cdef inline double measure(const Prices* prices, const Totals* totals) noexcept nogil:
    return totals.timing.duration if prices.measures_time else totals.length


cdef inline double objective_price(const Prices* prices, const Totals* totals) noexcept nogil:
    cdef double measured = measure(prices, totals), above = max(measured - prices.level, 0.0)
    return prices.slope * measured - totals.length + (prices.kink + prices.bend * above) * above


cdef inline double route_price(
    const Prices* prices, const Vehicle* vehicle, const Totals* totals, int terms
) noexcept nogil:
    """What a route costs beyond its length."""
    cdef double price = objective_price(prices, totals) if terms & BY_OBJECTIVE else -0.0
    cdef int rule
    if terms & BY_TRANSFERS:
        price += prices.per_transfer * totals.amounts.transfers
    for rule in range(<int> RULE_COUNT):
        if terms >> rule & 1:
            price += prices.weights[rule] * excess(<Rule> rule, vehicle, totals)
    return price


cdef inline double price_change(
    const Prices* prices, const Vehicle* vehicle, const Totals* old, const Totals* new, int terms
) noexcept nogil:
    """Of `route_price`. Term by term, so that equal changes tie however much the routes pay already."""
    cdef double more, change = -0.0
    cdef int rule
    if terms & BY_OBJECTIVE:
        change = objective_price(prices, new) - objective_price(prices, old)
    if terms & BY_TRANSFERS:
        change += prices.per_transfer * (new.amounts.transfers - old.amounts.transfers)
    for rule in range(<int> RULE_COUNT):
        if terms >> rule & 1:
            more = excess(<Rule> rule, vehicle, new) - excess(<Rule> rule, vehicle, old)
            change += prices.weights[rule] * more
    return change
