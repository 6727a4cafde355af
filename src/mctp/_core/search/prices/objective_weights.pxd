# Prizes, and fewer repeats, come before the cost, and only limits hold them back. But a weight far above
# that of length would freeze an anneal. So each is weighed just highly enough to press on those limits.

from libc.math cimport exp

from mctp._core.search cimport tuning
from mctp._core.search.prices.penalty cimport Penalty, has_violations
from mctp._core.search.prices.repeats cimport Repeats, is_within_slack
from mctp._core.search.prices.rules cimport RULE_COUNT


cdef inline void reset_objective_weights(Penalty p, double prize_weight, double pressure) noexcept nogil:
    """`pressure` is the least price of a unit over a limit. The higher, the less routes stray."""
    cdef int rule
    if p.solution.instance.has_prizes:
        p.prize_weight = prize_weight
        for rule in range(<int> RULE_COUNT):
            p.least_weights[rule] = pressure * p.units[rule]
            p.prices.weights[rule] = p.least_weights[rule]


cdef inline void adapt_objective_weights(Penalty p, Repeats repeats, double scale) noexcept nogil:
    """Once per batch of iterations."""
    cdef double stops = p.solution.stop_count + tuning.WEIGHT_STOPS
    cdef double step = tuning.BATCH / (tuning.WEIGHT_PATIENCE * stops)
    cdef bint presses = p.solution.instance.has_windows and not repeats.is_on
    cdef double share = tuning.WINDOW_PRESSING_SHARE if presses else tuning.PRESSING_SHARE
    cdef double rise = exp(step * share), fall = exp(step * (share - 1))
    cdef double missed = p.solution.missed, weight = p.prize_weight
    cdef double prize = max(p.solution.instance.total_prize, 1.0)
    cdef bint is_over = _is_over_a_limit(p)
    if repeats.is_on:
        weight *= 1 / fall if missed > repeats.most_missed else 1 / rise
        if is_over or missed > repeats.most_missed or not is_within_slack(repeats):
            repeats.weight = max(repeats.weight * fall, scale / tuning.WEIGHT_RANGE)
        elif repeats.count:
            repeats.weight = min(repeats.weight * rise, scale * tuning.WEIGHT_RANGE)
    elif is_over:
        weight *= fall
    elif missed and not p.outside[1]:
        weight *= rise
    weight = min(weight, scale * tuning.WEIGHT_RANGE)  # even the least prize then outweighs any length
    p.prize_weight = max(weight, scale / (prize * tuning.WEIGHT_RANGE))


cdef inline bint _is_over_a_limit(Penalty p) noexcept nogil:
    """The balance counts only once its own weight can rise no more, as fewer prizes seldom mend it."""
    cdef int route
    if has_violations(p) or p.solution.length >= p.solution.instance.missing_arc_threshold:
        return True
    if p.outside[1] and p.solution.instance.max_stops < p.solution.instance.size:
        for route in range(p.solution.route_count):
            if p.solution.routes[route].count > p.solution.instance.max_stops:
                return True
    return p.outside[1] and p.stop_weight >= p.most_stop_weight
