"""The weights of prizes and of repeats."""

cimport cython
from libc.math cimport INFINITY, exp

from mctp._core.search cimport tuning
from mctp._core.search.prices.penalty cimport has_violations
from mctp._core.search.prices.repeats cimport is_within_slack
from mctp._core.search.prices.rules cimport RULE_COUNT


@cython.final
cdef class ObjectiveWeights:
    def __init__(self, Solution solution, Penalty penalty, Repeats repeats):
        self.solution = solution
        self.penalty = penalty
        self.repeats = repeats

    cdef void reset(self, double scale, double prize_weight, double pressure) noexcept nogil:
        """`pressure` is the least price of a unit over a limit. The higher, the less routes stray."""
        cdef int rule
        self.scale, self.most_missed = scale, INFINITY
        if self.solution.instance.has_prizes:
            self.penalty.prize_weight = prize_weight
            for rule in range(<int> RULE_COUNT):
                self.penalty.least_weights[rule] = pressure * self.penalty.units[rule]
                self.penalty.prices.weights[rule] = self.penalty.least_weights[rule]

    cdef void adapt(self) noexcept nogil:
        """Once per batch of iterations."""
        cdef double stops = self.solution.stop_count + tuning.WEIGHT_STOPS
        cdef double step = tuning.BATCH / (tuning.WEIGHT_PATIENCE * stops)
        cdef bint presses = self.solution.instance.has_windows and not self.repeats.is_on
        cdef double share = tuning.WINDOW_PRESSING_SHARE if presses else tuning.PRESSING_SHARE
        cdef double rise = exp(step * share), fall = exp(step * (share - 1))
        cdef double missed = self.solution.missed, weight = self.penalty.prize_weight
        cdef double prize = max(self.solution.instance.total_prize, 1.0)
        cdef bint is_over = _is_over_a_limit(self.penalty)
        if self.repeats.is_on:
            weight *= 1 / fall if missed > self.most_missed else 1 / rise
            if is_over or missed > self.most_missed or not is_within_slack(self.repeats):
                self.repeats.weight = max(self.repeats.weight * fall, self.scale / tuning.WEIGHT_RANGE)
            elif self.repeats.count:
                self.repeats.weight = min(self.repeats.weight * rise, self.scale * tuning.WEIGHT_RANGE)
        elif is_over:
            weight *= fall
        elif missed and not self.penalty.outside[1]:
            weight *= rise
        weight = min(weight, self.scale * tuning.WEIGHT_RANGE)  # even the least prize then outweighs any length
        self.penalty.prize_weight = max(weight, self.scale / (prize * tuning.WEIGHT_RANGE))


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
