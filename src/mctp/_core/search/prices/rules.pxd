# The one place where a route is priced. A move works out the `Totals` that a route would have, and asks here.
# Stop counts are priced against the other routes', so they are in penalty.pxd.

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
    COMMON_RULE_COUNT = 2  # most problems have no others, and do not pay for them


cdef struct Amounts:
    # Sums along a route, which only the rare rules look at.
    double load
    int size
    int count
    int unskilled  # stops for which its vehicle lacks a skill


cdef struct Totals:
    int kind  # of its vehicle
    double length
    Amounts amounts
    Timing timing  # without a clock, its duration and its metres are the length


cdef struct Prices:
    double[<int> RULE_COUNT] weights  # per unit of `excess`
    bint has_rare_rules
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
        return overlength(vehicle.max_length, totals.timing.metres)
    if rule == HOURS:
        return totals.timing.late
    if rule == CAPACITY:
        return overload(vehicle, totals.amounts.load)
    if rule == SKILLS:
        return totals.amounts.unskilled
    if totals.amounts.count == 0:  # the band cannot tell a route that only passes places from an empty one
        return vehicle.idle_rule == (NEEDS_A_STOP if totals.amounts.size else NEEDS_A_VISIT)
    return max(totals.amounts.count - vehicle.max_stops, 0)


cdef inline double unit_of(Rule rule, double leg, double usual_load) noexcept nogil:
    """The distance that a unit of `excess` is like, so that one range of weights suits every rule."""
    return 1 if rule < COMMON_RULE_COUNT else leg / usual_load if rule == CAPACITY else leg


cdef inline double measure(const Prices* prices, const Totals* totals) noexcept nogil:
    return totals.timing.duration if prices.measures_time else totals.length


cdef inline double rare_price(const Prices* prices, const Vehicle* vehicle, Amounts amounts) noexcept nogil:
    cdef Totals totals
    cdef double price = 0
    cdef int rule
    totals.amounts = amounts
    for rule in range(<int> COMMON_RULE_COUNT, <int> RULE_COUNT):
        price += prices.weights[rule] * excess(<Rule> rule, vehicle, &totals)
    return price


cdef inline double route_price(
    const Prices* prices, const Vehicle* vehicle, const Totals* totals, bint timed, bint rare
) noexcept nogil:
    """What a route costs beyond its length. It is quicker if a flag is known to be false."""
    cdef double measured = measure(prices, totals), above = max(measured - prices.level, 0.0)
    cdef double price = prices.slope * measured - totals.length + (prices.kink + prices.bend * above) * above
    cdef int rule
    for rule in range(<int> COMMON_RULE_COUNT):
        if timed or rule != HOURS:
            price += prices.weights[rule] * excess(<Rule> rule, vehicle, totals)
    return price + rare_price(prices, vehicle, totals.amounts) if rare else price


# The same where max_length or the capacity is the only rule, in a few operations. support.py says when, so a
# new rule need not be added here.

cdef inline double overload(const Vehicle* vehicle, double load) noexcept nogil:
    return max(load - vehicle.capacity, 0.0)


cdef struct Ramp:
    # What new legs in the place of an old one add to a route's price: weight * max(legs - room, 0) - paid.
    double weight
    double room
    double paid


cdef inline double overlength(double max_length, double length) noexcept nogil:
    return max(length - max_length, 0.0)


cdef inline double overlength_change(double max_length, double before, double after) noexcept nogil:
    return overlength(max_length, after) - overlength(max_length, before)


cdef inline Ramp ramp_of(const Prices* prices, double max_length, double length, double leg) noexcept nogil:
    cdef double weight = prices.weights[<int> MAX_LENGTH]
    return Ramp(weight, max_length - (length - leg), weight * overlength(max_length, length))


cdef inline double on_ramp(const Ramp* ramp, double legs) noexcept nogil:
    return ramp.weight * max(legs - ramp.room, 0.0)
