"""The account of what the routes are charged, and the weights that adapt to it."""

cimport cython
from libc.math cimport INFINITY, pow

from mctp._core.search cimport tuning
from mctp._core.search.prices.rules cimport (
    BY_AMOUNTS, BY_LOAD, BY_OBJECTIVE, BY_OWN_STOPS, BY_SKILLS, BY_TRANSFERS, SKILLS, measure, unit_of,
)
from mctp._core.search.state.buffers cimport records
from mctp._core.search.state.solution cimport UNVISITED, tally
from mctp._core.search.timing.clock cimport timing_with

# The features of an instance that call for each term.
_TERMS = {
    BY_LENGTH: {"max_length"},
    BY_HOURS: {"clock"},
    BY_LOAD: {"load"},
    BY_SKILLS: {"needs"},
    BY_OWN_STOPS: {"counts", "made", "max_stops", "idle_rule"},
    BY_TRANSFERS: {"transfers"},
    BY_OBJECTIVE: {"measures_time", "longest"},
}

cdef enum:
    MOST_LEVEL_STEPS = 8


@cython.final
cdef class Penalty:
    def __init__(self, Solution solution):
        self.solution = solution
        self.clock = Clock(solution)
        self.terms = sum([term for term, features in _TERMS.items() if features & solution.instance.features])
        self.rule_count = int(self.terms % BY_OBJECTIVE).bit_length()
        self.by_length_limit = self.terms in (0, BY_LENGTH)
        self.by_length_limit &= "own max_length" not in solution.instance.features
        self.prices.measures_time = solution.instance.measures_time
        self.prices.per_transfer = solution.instance.transfer_price
        self.kept = records(solution.routes.shape[0], "ddd")

    cdef void reset(self, double scale, double stop_weight, bint firm) noexcept nogil:
        """Start afresh, for legs about `scale` long. A firm weight never falls below its first value."""
        cdef int route, rule
        cdef double least, missing_arc_price = self.solution.instance.missing_arc_price
        self.stop_weight, self.has_multipliers = stop_weight * scale, False
        for rule in range(<int> RULE_COUNT):
            self.units[rule] = unit_of(<Rule> rule, scale, self.solution.instance.usual_load)
            self.prices.weights[rule] = max(tuning.FIRST_RULE_WEIGHT, 0 if firm else stop_weight)
            least = tuning.LEAST_SKILL_WEIGHT if rule == SKILLS else tuning.LEAST_RULE_WEIGHT
            self.prices.weights[rule] = max(self.prices.weights[rule], least) * self.units[rule]
            self.least_weights[rule] = least * self.units[rule]
        self.surplus_weight = tuning.SURPLUS_WEIGHT * scale
        self.hold_level(INFINITY, 0)
        self.least_stop_weight = self.stop_weight if firm else tuning.LEAST_STOP_WEIGHT * scale
        self.most_stop_weight = tuning.MOST_WEIGHT * scale
        if missing_arc_price < INFINITY:
            self.most_stop_weight += 8 * missing_arc_price
        for route in range(self.kept.shape[0] if self.solution.timed else 0):
            self.kept[route] = untimed(0)
        self.fit_band()

    cdef void fit_band(self) noexcept nogil:
        """Free the band, and move it to where the fewest stops are outside."""
        cdef int route, used = 0, count = 0
        for route in range(self.solution.route_count):
            used += self.solution.routes[route].size > 0 or self.solution.instance.vehicles > 0
            count += self.solution.routes[route].count
        self.lowest = self.solution.instance.min_stops
        self.highest = max(self.lowest, self.solution.instance.max_stops - self.solution.instance.balance)
        self.low = count // max(used, 1) - self.solution.instance.balance // 2
        self.low = max(self.lowest, min(self.low, self.highest))
        self.recount()
        while self.change() < 0:
            self.commit()

    cdef void pin_band(self, int low) noexcept nogil:
        self.lowest = self.highest = self.low = max(self.lowest, min(low, self.highest))
        self.recount()

    cdef void recount(self) noexcept nogil:
        cdef int index, k, count
        cdef Totals totals
        self.aim = self.low
        self.outside[0] = self.outside[1] = self.outside[2] = 0
        for k in range(<int> RULE_COUNT):
            self.violations[k] = 0
        self.total_measure = 0
        for index in range(self.solution.route_count):
            totals = totals_of(self, index, self.terms, True)
            if not self.by_length_limit:
                self.kept[index] = totals.timing
                self.total_measure += measure(&self.prices, &totals)
            if not self.solution.routes[index].frozen:
                for k in range(self.rule_count):
                    self.violations[k] += violates(self, k, totals)
                count = self.solution.routes[index].count
                for k in range(3):
                    self.outside[k] += stops_outside(self, count, self.low + k - 1)

    cdef double change(self) noexcept nogil:
        """What the edit in the journal adds to the penalty, with the band moved by one if that helps."""
        cdef int index, k, count
        cdef double by_routes, by_multipliers = 0
        cdef Route* old
        self.new_outside = self.outside
        for index in range(self.solution.saved_route_count):
            old = &self.solution.saved_routes[index]
            count = self.solution.routes[old.number].count
            if self.has_multipliers:
                by_multipliers += (
                    multiplier_price(self, old.number, count) - multiplier_price(self, old.number, old.count)
                )
            for k in range(3):
                self.new_outside[k] += stops_outside(self, count, self.low + k - 1)
                self.new_outside[k] -= stops_outside(self, old.count, self.low + k - 1)
        self.new_shift = 0
        for k in range(3):
            if self.new_outside[k] < self.new_outside[self.new_shift + 1] and can_shift(self, k - 1):
                self.new_shift = k - 1
        if self.by_length_limit:
            by_routes = routes_change(self, True, BY_LENGTH) if self.terms else 0
        else:
            by_routes = self.change_in_routes(True)
        return (
            by_multipliers + self.stop_weight * (self.new_outside[self.new_shift + 1] - self.outside[1])
            + self.prize_weight * (self.solution.missed - self.solution.kept_missed)
            + self.surplus_weight * (self.solution.surplus - self.solution.kept_surplus) + by_routes
        )

    cdef double change_in_routes(self, bint is_final) noexcept nogil:
        return routes_change(self, is_final, self.terms)

    cdef double edit_price(self, int before, int node, int after, double length_change) noexcept nogil:
        cdef int following = self.solution.stops[before].next
        cdef Route route = self.solution.routes[self.solution.stops[before].route]
        if self.terms & BY_AMOUNTS:
            if node != UNVISITED:
                tally(self.solution, &route, node, 1)
            if following != after:
                tally(self.solution, &route, following, -1)
        cdef Totals new = untimed_totals(&route, length_change)
        if self.terms & BY_HOURS:
            new.timing = timing_with(self.clock, before, node, after)
        return price_of(self, new) - price_of(self, totals_of(self, route.number, self.terms, False))

    cdef void commit(self) noexcept nogil:
        """Adopt what `change` worked out."""
        self.outside = self.new_outside
        if self.terms:
            _keep_totals(self)
        if self.new_shift:
            self.low += self.new_shift
            self.recount()

    cdef void adapt(self, bint urgent) noexcept nogil:
        """Raise the weight of a rule that is broken and lower that of one that is kept.

        The more routes there are, the longer a repair takes, so the less often the counts may be off.
        """
        cdef int rule
        cdef double weight, rise = tuning.URGENT_RISE if urgent else tuning.RISE
        cdef double broken_share = min(
            tuning.BROKEN_ROUTES / self.solution.route_count, tuning.MOST_BROKEN_SHARE
        )
        cdef double fall = pow(tuning.RISE, -broken_share / (1 - broken_share))
        if not self.has_multipliers:
            self.stop_weight *= rise if self.outside[1] else fall
            self.stop_weight = max(self.least_stop_weight, min(self.stop_weight, self.most_stop_weight))
        if self.solution.surplus:
            self.surplus_weight = min(self.surplus_weight * rise, self.most_stop_weight)
        if self.solution.instance.has_prizes and not urgent:  # the weight of prizes keeps these limits
            rise, fall = tuning.PRIZE_RISE, pow(tuning.PRIZE_RISE, -tuning.PRIZE_FALL_POWER)
        for rule in range(self.rule_count):
            weight = self.prices.weights[rule] * (rise if self.violations[rule] else fall)
            weight = min(weight, tuning.MOST_WEIGHT * self.units[rule])
            self.prices.weights[rule] = max(self.least_weights[rule], weight)

    cdef void relevel(self, double softness) noexcept nogil:
        """Bend the price of a route so that the longer pay more per unit, and the average one pays 1.

        A route pays 1 more per unit than one that is `softness` shorter.
        """
        cdef int _, index, count, routes = self.solution.route_count
        cdef double above, surplus, wanted = (1 - tuning.LEAST_SLOPE) * softness * routes
        self.prices.slope, self.prices.kink, self.prices.bend = tuning.LEAST_SLOPE, 0, 0.5 / softness
        self.prices.level = (self.total_measure - wanted) / routes
        for _ in range(MOST_LEVEL_STEPS):  # Newton's method, which nears the level from below
            count, surplus = 0, -wanted
            for index in range(routes):
                above = kept_measure(self, index) - self.prices.level
                count += above > 0
                surplus += max(above, 0.0)
            if count == 0 or surplus < 1e-3 * wanted:
                return
            self.prices.level += surplus / count

    cdef void hold_level(self, double level, double kink) noexcept nogil:
        """Seek the least total, with a price on whatever a route has above `level`."""
        self.prices.slope, self.prices.level, self.prices.kink, self.prices.bend = 1, level, kink, 0

    cdef double total(self) noexcept nogil:
        cdef double total = self.stop_weight * self.outside[1] + self.prize_weight * self.solution.missed
        cdef int index
        total += self.surplus_weight * self.solution.surplus
        for index in range(self.solution.route_count):
            total += price_of(self, totals_of(self, index, self.terms, True))
        if self.prices.bend:  # so that plans at different levels compare
            total += (1 - self.prices.slope) * self.solution.route_count * self.prices.level
        return total


cdef inline void _keep_totals(Penalty p) noexcept nogil:
    cdef int index, route, rule
    cdef Totals old, new
    for index in range(p.solution.saved_route_count):
        route = p.solution.saved_routes[index].number
        old, new = kept_totals(p, index, p.terms), totals_of(p, route, p.terms, True)
        for rule in range(p.rule_count):
            p.violations[rule] += violates(p, rule, new) - violates(p, rule, old)
        if not p.by_length_limit:
            p.total_measure -= measure(&p.prices, &old)
            p.total_measure += measure(&p.prices, &new)
            p.kept[route] = new.timing
