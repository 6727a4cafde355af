"""Simulated annealing over a list of moves."""

cimport cython
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport uint64_t

import numpy as np

from mctp._core.instance cimport CHECKED, Instance
from mctp._core.rng cimport Rng, chance, random_below, random_share
from mctp._core.search cimport tuning
from mctp._core.search.crossover.edge_assembly cimport EdgeAssembly
from mctp._core.search.focus cimport Focus
from mctp._core.search.moves.arcs.exchange cimport Exchange
from mctp._core.search.moves.move cimport HANDED_ON, MADE, PATROL, ROTATION, ROUTING, Aim, Move, Result, Turn
from mctp._core.search.moves.rebuild.ruin_recreate cimport RuinRecreate
from mctp._core.search.prices.audit cimport is_audited, recounted_count_price, recounted_price, verify_change
from mctp._core.search.prices.multipliers cimport Multipliers
from mctp._core.search.prices.objective_weights cimport adapt_objective_weights, reset_objective_weights
from mctp._core.search.prices.penalty cimport Penalty, can_shift, keeps_rules
from mctp._core.search.prices.repeats cimport Repeats, is_within_slack
from mctp._core.search.prices.unseen cimport Unseen
from mctp._core.search.record cimport Record
from mctp._core.search.state.nearby cimport SCAN_STRIDE
from mctp._core.search.state.solution cimport Solution
from mctp._core.stopwatch cimport now_in_seconds

from mctp._core.search.moves.retime import BareExchange, Retime
from mctp._core.search.moves.vehicle_change import VehicleChange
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
    cdef Exchange exchange
    cdef readonly list moves            # a turn goes to the first that is drawn; the last always is
    cdef size_t[::1] serving            # the addresses of those that serve this job
    cdef EdgeAssembly assembly          # made when first needed
    cdef Focus focus
    cdef readonly Record record
    cdef readonly Repeats repeats
    cdef readonly Unseen unseen
    cdef int patrol_move_count          # they come first, and are made only for a patrol
    cdef double most_missed             # of a patrol: the prizes that its first plan missed
    cdef readonly Multipliers multipliers
    cdef Rng rng
    cdef double scale                   # a typical leg
    cdef public const float[::1] spacings  # per node, how many of those a leg near it is long

    cdef Schedule plan
    cdef bint is_rugged                 # a small change of a plan may change its price by many legs
    cdef bint may_leap                  # a job without a plan stops that in time, to end near one
    cdef bint keeps_latest              # the record is the last tour that kept the rules, not the best
    cdef bint partly_frozen
    cdef bint band_displaced
    cdef double softness                # for `Penalty.relevel`, per unit of temperature; 0 for none
    cdef readonly long long iterations  # since `load`
    cdef long long next_adaptation
    cdef long long next_remeasure

    def __init__(self, Instance instance, const int[:, ::1] neighbours, const int[::1] spatial_order):
        self.solution = Solution(instance)
        self.penalty = Penalty(self.solution)
        self.rebuild = RuinRecreate(self.solution, self.penalty, neighbours)
        self.exchange = Exchange(self.penalty, neighbours)
        self.unseen = Unseen(self.solution)
        self.moves = [
            Retime(self.solution, tuning.RETIME_CHANCE),
            BareExchange(self.exchange, tuning.BARE_EXCHANGE_CHANCE),
            VehicleChange(self.solution, tuning.VEHICLE_CHANGE_CHANCE),
            self.exchange,
            self.rebuild,
        ]
        self.serving = np.zeros(len(self.moves), dtype=np.uintp)
        self.focus = Focus(self.solution, self.penalty, spatial_order, neighbours)
        self.record = Record(self.solution, self.penalty)
        self.repeats = Repeats(self.solution, self.penalty)
        self.multipliers = Multipliers(self.penalty)
        self.spacings = np.ones(instance.size, dtype=np.float32)
        self.is_rugged = Strategy.BRIEF_SEARCH not in instance.strategies
        self.choose_moves()

    def load(
        self, const int[::1] tour, *, double scale, double stop_weight, bint firm, uint64_t seed,
        double prize_weight=0, double pressure=0, int most_routes=0, int longest_string=0,
    ):
        """Begin from `tour`, less its repeats and surplus routes, and serve what it leaves unserved.

        Temperatures and `stop_weight` are in units of `scale`, the length of a typical leg.
        """
        with nogil:
            self.rng.state = seed
            self.rebuild.scale = self.scale = scale
            self.solution.load(tour, most_routes)
            self.penalty.reset(scale, stop_weight, firm)
            reset_objective_weights(self.penalty, prize_weight, pressure)
            self.repeats.is_on = self.unseen.is_on = self.keeps_latest = False
            self.softness = tuning.SOFTNESS if self.solution.instance.longest else 0
            self.relevel(scale)
            self.rebuild.complete(&self.rng)
            self.focus.reset(&self.rng)
            self.rebuild.longest_string = longest_string or tuning.LONG_STRING
            self.partly_frozen = self.band_displaced = False
            self.iterations = self.next_adaptation = self.next_remeasure = 0
            self.exchange.walk_allowance = self.exchange.splice.pieces.stops_walked = 0
            self.record.reset()
            self.keep_if_best()
        self.choose_moves()

    cdef choose_moves(self):
        cdef Move move
        cdef int index
        cdef Aim aim = PATROL if self.unseen.is_on else ROTATION if self.repeats.is_on else ROUTING
        for index, move in enumerate([move for move in self.moves if move.serves(aim)]):
            self.serving[index] = <size_t> <void*> move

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
        self.repeats.most_missed, self.keeps_latest = most_missed, keeps_latest
        self.repeats.is_on = True
        self.choose_moves()
        self.repeats.recount()
        self.record.reset()
        self.keep_if_best()

    def patrol(self, *, double hours, double never_seen):
        """Seek the least time unseen, and miss no more prizes than now. `unseen.watch` comes first."""
        from mctp._core.search.moves import patrol

        own = [
            patrol.ChangeStop(self.unseen, self.penalty, tuning.CHANGE_STOP_CHANCE),
            patrol.AddStop(self.unseen, self.penalty, tuning.ADD_STOP_CHANCE),
            patrol.DropStop(self.unseen, self.penalty, tuning.DROP_STOP_CHANCE),
            patrol.TradeStops(self.unseen, self.penalty, tuning.TRADE_STOPS_CHANCE),
            patrol.JoinStops(self.unseen, self.penalty, 1),
        ]
        if not self.patrol_move_count:
            self.moves, self.patrol_move_count = own + self.moves, len(own)
            self.serving = np.zeros(len(self.moves), dtype=np.uintp)
        self.unseen.is_on, self.unseen.hours, self.unseen.never_seen = True, hours, never_seen
        self.penalty.prices.slope = self.penalty.prize_weight = 0
        self.most_missed = self.solution.missed
        self.choose_moves()
        self.weigh_unseen()
        self.record.reset()
        self.keep_if_best()

    cdef void weigh_unseen(self) noexcept nogil:
        """Twice the cars would about halve it, which tells what their time is worth."""
        cdef int route
        cdef double in_use = min(self.unseen.hours, 1.5 * (self.solution.stop_count + 1) * self.unseen.step)
        self.unseen.recount()
        self.unseen.weight = tuning.UNSEEN_WEIGHT * in_use / self.unseen.total
        for route in range(self.solution.route_count):
            self.unseen.find_pulls(route)

    def schedule(self, double hot, double cold, long long iterations, double seconds):
        """Cool from `hot` to `cold`, within both limits."""
        self.plan = Schedule(hot * self.scale, cold * self.scale, iterations, now_in_seconds(), seconds)

    def advance(self, double seconds):
        """Go on for about `seconds`; return whether the schedule is over. Pauses do not alter the result."""
        cdef double pause = now_in_seconds() + seconds
        cdef bint over
        with nogil:
            over = self.anneal_until(pause)
        if CHECKED and not (self.solution.is_consistent() and self.counts_times_rightly()):
            raise AssertionError("the search's bookkeeping differs from a recount")
        return over

    cdef bint counts_times_rightly(self):
        cdef double count = self.repeats.count, unseen = self.unseen.total
        if self.repeats.is_on:
            self.repeats.recount()
        if self.unseen.is_on:
            self.unseen.recount()
        return count == self.repeats.count and abs(unseen - self.unseen.total) <= 1e-6 * unseen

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
        """Try one move, and keep its edit if that costs less than `threshold`."""
        cdef Turn turn = self.next_turn(&threshold)
        cdef double before = self.recounted(0) if is_audited(self.penalty) else 0
        cdef double change = INFINITY
        cdef int index = self.first_patrol_move() if self.unseen.is_on else 0
        while not (<Move> <void*> self.serving[index]).is_drawn(&turn):
            index += 1
        cdef void* move = <void*> self.serving[index]
        cdef Result result = _try(<Move> move, &turn)
        if result == HANDED_ON:
            move = <void*> self.rebuild
            result = _try(self.rebuild, &turn)
        if result == MADE and self.solution.settle():
            change = self.solution.change + self.penalty.change()
            if is_audited(self.penalty):
                self.audit(before, change)
            if self.repeats.is_on:
                change = self.with_repeats(change, threshold, turn.threshold)
            elif self.unseen.is_on:
                change = self.with_unseen(change, threshold)
        if change < threshold:
            _credit(<Move> move, change)
            self.commit()
        else:
            self.solution.rollback()

    cdef inline Turn next_turn(self, double* threshold) noexcept nogil:
        """It also fits `threshold` to the place of work."""
        cdef int centre = self.patrol_stop() if self.unseen.is_on else self.focus.pick_stop(&self.rng)
        cdef double leeway = 0, spacing = self.spacings[centre]
        cdef bint takes_any = False
        self.iterations += 1
        self.aim_band()
        threshold[0] = INFINITY if self.may_leap and self.leaps() else threshold[0] * spacing
        if self.repeats.is_on:  # the moves cannot foresee repeats
            leeway = -self.repeats.weight * tuning.HOPED_REPEATS * log(1 - random_share(&self.rng))
            takes_any = chance(&self.rng, tuning.ANY_EXCHANGE_CHANCE)
        cdef int troubled_route = self.focus.troubled_route
        return Turn(centre, troubled_route, threshold[0] + leeway, self.scale * spacing, takes_any, &self.rng)

    cdef double with_repeats(self, double change, double threshold, double hoped) noexcept nogil:
        """Add their price, if the edit has a chance. They are committed if it beats `threshold`."""
        if change >= max(hoped, threshold + self.repeats.weight * self.repeats.count):
            return INFINITY
        change += self.repeats.change()
        if change < threshold:
            self.repeats.commit()
        else:
            self.repeats.rollback()
        return change

    cdef inline int first_patrol_move(self) noexcept nogil:
        """Now and then a turn skips them all, and goes to the usual moves."""
        cdef double share = tuning.USUAL_MOVE_CHANCE if self.record.cost < INFINITY else tuning.REPAIR_CHANCE
        return self.patrol_move_count if chance(&self.rng, share) else 0

    cdef inline int patrol_stop(self) noexcept nogil:
        cdef int count = self.unseen.stop_count
        return self.unseen.stops[random_below(&self.rng, count)] if count else 0

    cdef double with_unseen(self, double change, double threshold) noexcept nogil:
        """As `with_repeats`."""
        cdef int k
        if self.solution.missed > min(self.most_missed, self.record.missed):
            return INFINITY
        if change > threshold + tuning.MOST_UNSEEN_GAIN * self.unseen.step:
            return INFINITY
        change += self.unseen.change()
        if change < threshold:
            self.unseen.commit()
            for k in range(self.solution.saved_route_count):
                self.unseen.find_pulls(self.solution.saved_routes[k].number)
        else:
            self.unseen.rollback()
        return change

    cdef inline void commit(self) noexcept nogil:
        self.record.note_journal()
        self.penalty.commit()
        self.solution.commit()
        self.keep_if_best()

    cdef inline bint leaps(self) noexcept nogil:
        """Whether to take the next move at any price, which lets a tiny problem be seen nearly whole."""
        return self.solution.stop_count <= tuning.MOST_LEAPING_STOPS and chance(&self.rng, tuning.LEAP_CHANCE)

    cdef double recounted(self, int shift) noexcept nogil:
        return recounted_price(self.penalty) + recounted_count_price(self.penalty, self.penalty.low + shift)

    cdef void audit(self, double before, double change) noexcept nogil:
        cdef double after = self.recounted(self.penalty.new_shift)
        after += self.penalty.prize_weight * (self.solution.missed - self.solution.kept_missed)
        after += self.penalty.surplus_weight * (self.solution.surplus - self.solution.kept_surplus)
        verify_change(self.penalty, before, after, change, 0)

    cdef inline void relevel(self, double temperature) noexcept nogil:
        if self.softness:
            self.penalty.relevel(self.softness * temperature)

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
        if self.unseen.is_on:
            self.record.take_if_better(0, self.unseen.total + self.unseen.never_seen)
        elif not self.repeats.is_on:
            self.record.take_if_better(0, 0)
        elif is_within_slack(self.repeats) and self.solution.missed <= self.repeats.most_missed:
            self.record.take_if_better(-self.iterations if self.keeps_latest else self.repeats.count, 0)

    cdef void maintain(self, double progress) noexcept nogil:
        cdef double wait
        self.exchange.allow_walks()
        if self.band_displaced and progress > tuning.DISPLACED_SHARE:
            self.band_displaced = False
            self.penalty.fit_band()
            self.keep_if_best()
        if self.iterations >= self.next_remeasure:
            self.next_remeasure = self.iterations + tuning.REMEASURE_GAP + self.solution.stop_count
            self.solution.remeasure()
            self.penalty.recount()
            if self.unseen.is_on:
                self.weigh_unseen()
        if self.iterations >= self.next_adaptation:
            # A change of weight takes longer to show, the more stops and routes there are.
            wait = min(tuning.ADAPT_WAIT_PER_ROUTE * self.solution.route_count, 1.0)
            self.next_adaptation = self.iterations + <long long> (wait * self.solution.stop_count)
            self.penalty.adapt(urgent=self.record.cost == INFINITY and not self.partly_frozen)
        if self.penalty.has_multipliers:
            self.multipliers.adapt(self.iterations, progress, self.scale)
        if (self.solution.instance.has_prizes and not self.unseen.is_on) or self.repeats.is_on:
            adapt_objective_weights(self.penalty, self.repeats, self.scale)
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
    def stop_weight(self):
        return self.penalty.stop_weight / self.scale

    @property
    def prize_weight(self):
        return self.penalty.prize_weight


cdef inline Result _try(Move move, const Turn* turn) noexcept nogil:
    move.tries += 1
    return move.attempt(turn)


cdef inline void _credit(Move move, double change) noexcept nogil:
    move.gains += change < 0
