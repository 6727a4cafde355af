"""Simulated annealing over two moves: ruin and recreate, and the exchange of arcs."""

cimport cython
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport uint64_t

import numpy as np

from mctp._core.instance cimport CHECKED, Instance
from mctp._core.rng cimport Rng, chance, random_below, random_share
from mctp._core.search cimport tuning
from mctp._core.search.crossover.edge_assembly cimport EdgeAssembly
from mctp._core.search.prices.audit cimport (
    MOST_AUDITED_NODES, recounted_price, recounted_multipliers, recounted_stop_price, verify_change,
)
from mctp._core.search.moves.arcs.exchange cimport Exchange
from mctp._core.search.focus cimport Focus
from mctp._core.search.state.nearby cimport SCAN_STRIDE
from mctp._core.search.prices.penalty cimport Penalty, can_shift, keeps_rules
from mctp._core.search.moves.rebuild.ruin_recreate cimport RuinRecreate
from mctp._core.search.record cimport Record
from mctp._core.search.prices.multipliers cimport Multipliers
from mctp._core.search.prices.repeats cimport Repeats, is_within_slack
from mctp._core.search.moves.retime cimport begin_elsewhere
from mctp._core.search.state.solution cimport Solution
from mctp._core.search.moves.arcs.splice cimport Splice
from mctp._core.search.moves.vehicle_change cimport change_vehicle
from mctp._core.search.prices.objective_weights cimport ObjectiveWeights
from mctp._core.stopwatch cimport now_in_seconds

from mctp._core.support import Strategy

NEIGHBOUR_STRIDE = SCAN_STRIDE


cdef struct Schedule:
    double hot
    double cold
    long long iterations
    double began
    double seconds


@cython.final
cdef class Annealer:
    """One thread's search. A tour is an array of nodes in which -k ends a route of vehicle kind k."""

    cdef Solution solution
    cdef Penalty penalty
    cdef RuinRecreate rebuild
    cdef Splice splice
    cdef Exchange exchange
    cdef EdgeAssembly assembly              # made when first needed
    cdef Focus focus
    cdef Record record
    cdef readonly Repeats repeats
    cdef ObjectiveWeights objective_weights
    cdef readonly Multipliers multipliers
    cdef Rng rng
    cdef double scale                   # a typical leg
    cdef public const float[::1] spacings  # per node, how many of those a leg near it is long

    cdef Schedule plan
    cdef bint is_rugged                 # a small change of a plan may change its price by many legs
    cdef bint may_leap                  # a job without a plan stops that in time, to end near one
    cdef bint weighs_objectives
    cdef bint keeps_latest              # the record is the last tour that kept the rules, not the best
    cdef bint partly_frozen
    cdef bint band_displaced
    cdef double softness                # for `Penalty.relevel`, per unit of temperature; 0 for none
    cdef readonly long long iterations  # since `load`
    cdef long long next_adaptation
    cdef long long next_remeasure
    cdef long long walk_allowance       # exchanges pause while `splice.stops_walked` is past this

    def __init__(self, Instance instance, const int[:, ::1] neighbours, const int[::1] spatial_order):
        self.solution = Solution(instance)
        self.penalty = Penalty(self.solution)
        self.rebuild = RuinRecreate(self.solution, self.penalty, neighbours)
        self.splice = Splice(self.solution, self.penalty)
        self.exchange = Exchange(self.solution, self.splice, neighbours)
        self.focus = Focus(self.solution, self.penalty, spatial_order, neighbours)
        self.record = Record(self.solution, self.penalty)
        self.repeats = Repeats(self.solution, self.penalty)
        self.objective_weights = ObjectiveWeights(self.solution, self.penalty, self.repeats)
        self.multipliers = Multipliers(self.penalty)
        self.spacings = np.ones(instance.size, dtype=np.float32)
        self.is_rugged = Strategy.BRIEF_SEARCH not in instance.strategies

    def load(
        self, const int[::1] tour, *, double scale, double stop_weight, bint firm, uint64_t seed,
        double prize_weight=0, double pressure=0, int most_routes=0,
    ):
        """Begin from `tour`, less its repeats and surplus routes, and serve what it leaves unserved.

        Temperatures and `stop_weight` are in units of `scale`, the length of a typical leg.
        """
        with nogil:
            self.rng.state = seed
            self.rebuild.scale = self.scale = scale
            self.solution.load(tour, most_routes)
            self.penalty.reset(scale, stop_weight, firm)
            self.objective_weights.reset(scale, prize_weight, pressure)
            self.weighs_objectives = self.solution.instance.has_prizes
            self.repeats.is_on = self.keeps_latest = False
            self.softness = tuning.SOFTNESS if self.solution.instance.longest else 0
            self.relevel(scale)
            self.rebuild.complete(&self.rng)
            self.focus.reset(&self.rng)
            self.rebuild.ruin.longest_string = tuning.LONG_STRING
            self.partly_frozen = self.band_displaced = False
            self.iterations = self.next_adaptation = self.next_remeasure = 0
            self.walk_allowance = self.splice.stops_walked = 0
            self.record.reset()
            self.keep_if_best()

    def cross(self, const int[::1] donor):
        """Become the best child with `donor`, an annealer's tour. Returns the ends of the new arcs."""
        cdef EdgeAssembly assembly = self.assembled()
        cdef int count = 0
        with nogil:
            if assembly.make_best_child(donor, &self.rng):
                self.commit()
                count = assembly.subtours.rejoined_count
            self.solution.rollback()
        return np.asarray(assembly.subtours.rejoined[:count]) >> 1

    def adopt(self, const int[::1] donor, const unsigned char[::1] region):
        """Take over what `donor` does in a region, given per node, unless the counts would be far off."""
        cdef EdgeAssembly assembly = self.assembled()
        cdef long long most_outside = self.penalty.outside[1] + tuning.MOST_ADOPTED_OUTSIDE
        with nogil:
            if assembly.adopt(donor, region, &self.rng):
                self.penalty.change()
                if self.penalty.new_outside[self.penalty.new_shift + 1] <= most_outside:
                    self.commit()
            self.solution.rollback()

    cdef EdgeAssembly assembled(self):
        if self.assembly is None:
            self.assembly = EdgeAssembly(self.solution, self.penalty, self.rebuild)
        return self.assembly

    def confine(self, const int[::1] spots):
        """Work only near these nodes."""
        self.focus.spots, self.focus.spot_count = spots, <int> spots.shape[0]

    def shorten_strings(self, int longest):
        self.rebuild.ruin.longest_string = longest

    def freeze(self, const int[::1] routes):
        """Leave these routes and the band as they are. No further best tour is recorded."""
        cdef int k
        for k in range(routes.shape[0]):
            self.solution.freeze(routes[k])
        self.penalty.pin_band(self.penalty.low)
        self.partly_frozen = True

    def displace_band(self, int shift):
        """Hold the band of stop counts `shift` higher for the first part of the schedule."""
        self.penalty.pin_band(self.penalty.low + shift)
        self.band_displaced = True

    def stiffen(self, double factor):
        """Under the objective `longest`, care this many times as much that the routes are alike."""
        self.softness /= factor

    def hold_longest(self, double level, double weight):
        """Under the objective `longest`, seek the least total among routes that measure at most `level`."""
        self.softness = 0
        self.penalty.hold_level(level, weight)

    def avoid(self, others, *, double weight, double most_cost, double most_missed, bint keeps_latest):
        """Seek few repeats of the other days' times, within both limits. `repeats.watch` comes first."""
        self.repeats.others, self.repeats.weight, self.repeats.most_cost = others, weight, most_cost
        self.repeats.over_weight = 0 if self.solution.instance.longest else tuning.OVER_SLACK_WEIGHT
        if self.solution.instance.longest:
            self.hold_longest(most_cost, tuning.OVER_SLACK_WEIGHT * self.solution.route_count)
        self.objective_weights.most_missed, self.keeps_latest = most_missed, keeps_latest
        self.weighs_objectives = self.repeats.is_on = True
        self.repeats.recount()
        self.record.reset()
        self.keep_if_best()

    def schedule(self, double hot, double cold, long long iterations, double seconds):
        """Cool from `hot` to `cold`, within both limits."""
        self.plan = Schedule(hot * self.scale, cold * self.scale, iterations, now_in_seconds(), seconds)

    def advance(self, double seconds):
        """Go on for about `seconds`; return whether the schedule is over. Pauses do not alter the result."""
        cdef double pause = now_in_seconds() + seconds
        cdef bint over
        with nogil:
            over = self.anneal_until(pause)
        if CHECKED and not (self.solution.is_consistent() and self.counts_repeats_rightly()):
            raise AssertionError("the search's bookkeeping differs from a recount")
        return over

    cdef bint counts_repeats_rightly(self):
        cdef double count = self.repeats.count
        if self.repeats.is_on:
            self.repeats.recount()
        return count == self.repeats.count

    cdef bint anneal_until(self, double pause) noexcept nogil:
        cdef double now, progress, temperature
        cdef int _
        while True:
            now = now_in_seconds()
            if self.iterations >= self.plan.iterations or now - self.plan.began >= self.plan.seconds:
                return True
            if now >= pause:
                return False
            progress = (now - self.plan.began) / self.plan.seconds
            progress = max(progress, <double> self.iterations / self.plan.iterations)
            temperature = self.plan.hot * pow(self.plan.cold / self.plan.hot, progress)
            self.relevel(temperature)
            self.may_leap = self.is_rugged and (progress < 0.5 or self.record.cost < INFINITY)
            for _ in range(min(tuning.BATCH, self.plan.iterations - self.iterations)):
                self.iterate(-temperature * log(1 - random_share(&self.rng)))
            self.maintain(progress)

    cdef void iterate(self, double threshold) noexcept nogil:
        """Try one move, and keep it if it costs less than `threshold`."""
        cdef int centre = self.focus.pick_stop(&self.rng)
        cdef bint audited = CHECKED and self.solution.instance.size <= MOST_AUDITED_NODES
        cdef double before = self.recounted() if audited else 0
        cdef double change = INFINITY
        self.iterations += 1
        threshold *= self.spacings[centre]
        self.rebuild.scale = self.scale * self.spacings[centre]
        self.aim_band()
        if self.may_leap and self.leaps():
            threshold = INFINITY
        if self.repeats.is_on:
            self.vary(centre, threshold)
            return
        if self.move(centre, threshold) and self.solution.settle():
            change = self.solution.change + self.penalty.change()
            if audited:
                self.audit(before, change)
        if change < threshold:
            self.commit()
        else:
            self.solution.rollback()

    cdef inline void commit(self) noexcept nogil:
        self.record.note_journal()
        self.penalty.commit()
        self.solution.commit()
        self.keep_if_best()

    cdef void vary(self, int centre, double threshold) noexcept nogil:
        """An iteration for a day of a rotation. The moves cannot foresee repeats, so they get some leeway."""
        cdef double leeway = -self.repeats.weight * tuning.HOPED_REPEATS * log(1 - random_share(&self.rng))
        cdef double change
        cdef bint moved
        self.exchange.chooser = &self.rng if chance(&self.rng, tuning.ANY_EXCHANGE_CHANCE) else NULL
        if centre and chance(&self.rng, tuning.RETIME_CHANCE):
            moved = begin_elsewhere(self.solution, centre, &self.rng)
        elif centre and chance(&self.rng, tuning.VARYING_EXCHANGE_CHANCE):
            moved = self.exchange.make_best(centre, threshold + leeway, &self.rng)
        else:
            moved = self.move(centre, threshold + leeway)
        self.exchange.chooser = NULL
        if moved and self.solution.settle():
            change = self.solution.change + self.penalty.change()
            if change < threshold + max(leeway, self.repeats.weight * self.repeats.count):
                if change + self.repeats.change() < threshold:
                    self.repeats.commit()
                    self.commit()
                    return
                self.repeats.rollback()
        self.solution.rollback()

    cdef inline bint leaps(self) noexcept nogil:
        """Whether to take the next move at any price, which lets a tiny problem be seen nearly whole."""
        return self.solution.stop_count <= tuning.MOST_LEAPING_STOPS and chance(&self.rng, tuning.LEAP_CHANCE)

    cdef inline bint move(self, int centre, double threshold) noexcept nogil:
        """Leave an edit in the journal, or return false."""
        cdef bint has_choice = self.solution.instance.kind_count > 1 and centre
        if has_choice and chance(&self.rng, tuning.VEHICLE_CHANGE_CHANCE):
            if change_vehicle(self.solution, self.solution.stops[centre].route, &self.rng):
                if chance(&self.rng, tuning.BARE_VEHICLE_CHANGE_CHANCE):
                    return True
        elif self.may_exchange(centre) and self.exchange.make_best(centre, threshold, &self.rng):
            return True
        return self.rebuild.around(centre, self.focus.troubled_route, threshold, &self.rng)

    cdef double recounted(self) noexcept nogil:
        return recounted_price(self.penalty) + recounted_multipliers(self.penalty)

    cdef void audit(self, double before, double change) noexcept nogil:
        cdef double after = self.recounted()
        after += recounted_stop_price(self.penalty, self.penalty.low + self.penalty.new_shift)
        before += self.penalty.stop_weight * self.penalty.outside[1]
        after += self.penalty.prize_weight * (self.solution.missed - self.solution.kept_missed)
        after += self.penalty.surplus_weight * (self.solution.surplus - self.solution.kept_surplus)
        verify_change(self.penalty, before, after, change)

    cdef inline void relevel(self, double temperature) noexcept nogil:
        if self.softness:
            self.penalty.relevel(self.softness * temperature)

    cdef inline bint may_exchange(self, int centre) noexcept nogil:
        cdef bint is_lone = self.solution.route_count == 1
        if centre == 0 or self.splice.stops_walked > self.walk_allowance:
            return False
        return chance(&self.rng, tuning.LONE_EXCHANGE_CHANCE if is_lone else tuning.EXCHANGE_CHANCE)

    cdef inline void aim_band(self) noexcept nogil:
        """Sometimes fill the routes for a neighbouring band, so that the band can move there."""
        cdef int shift = 2 * random_below(&self.rng, 2) - 1
        cdef long long added = self.penalty.outside[1 + shift] - self.penalty.outside[1]
        self.penalty.aim = self.penalty.low
        cdef bint is_near = can_shift(self.penalty, shift) and added <= tuning.AIM_MOST_WORSE
        if is_near and chance(&self.rng, tuning.AIM_CHANCE):
            self.penalty.aim += shift

    cdef inline void keep_if_best(self) noexcept nogil:
        if not keeps_rules(self.penalty) or self.partly_frozen:
            return
        if not self.repeats.is_on:
            self.record.take_if_better(0)
        elif is_within_slack(self.repeats) and self.solution.missed <= self.objective_weights.most_missed:
            self.record.take_if_better(-self.iterations if self.keeps_latest else self.repeats.count)

    cdef void maintain(self, double progress) noexcept nogil:
        cdef double wait
        self.walk_allowance = min(self.walk_allowance, self.splice.stops_walked + tuning.MOST_WALK_CREDIT)
        self.walk_allowance += tuning.BATCH * tuning.WALK_PER_ITERATION
        if self.band_displaced and progress > tuning.DISPLACED_SHARE:
            self.band_displaced = False
            self.penalty.fit_band()
            self.keep_if_best()
        if self.iterations >= self.next_remeasure:
            self.next_remeasure = self.iterations + tuning.REMEASURE_GAP + self.solution.stop_count
            self.solution.remeasure()
            self.penalty.recount()
        if self.iterations >= self.next_adaptation:
            # A change of weight takes longer to show, the more stops and routes there are.
            wait = min(tuning.ADAPT_WAIT_PER_ROUTE * self.solution.route_count, 1.0)
            self.next_adaptation = self.iterations + <long long> (wait * self.solution.stop_count)
            self.penalty.adapt(urgent=self.record.cost == INFINITY and not self.partly_frozen)
        if self.penalty.has_multipliers:
            self.multipliers.adapt(self.iterations, progress, self.scale)
        if self.weighs_objectives:
            self.objective_weights.adapt()
        self.focus.drift(&self.rng)

    def tour(self):
        return self.record.tour(recorded=False)

    def best_tour(self):
        return self.record.tour(recorded=True)

    @property
    def cost(self):
        """The length of `tour`, with its penalties."""
        return self.solution.length + self.penalty.total()

    @property
    def best_cost(self):
        """Of `best_tour`; inf if no tour has kept the rules."""
        return self.record.cost

    @property
    def best_total(self):
        """The sum of its routes' measures."""
        return self.record.total

    @property
    def stop_weight(self):
        return self.penalty.stop_weight / self.scale

    @property
    def best_missed(self):
        return self.record.missed

    @property
    def prize_weight(self):
        return self.penalty.prize_weight

    @property
    def repeat_weight(self):
        return self.repeats.weight
