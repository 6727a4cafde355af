"""Simulated annealing over two moves: ruin and recreate, and the exchange of arcs."""

cimport cython
from cpython.time cimport perf_counter
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport uint64_t

from mctp._core.instance cimport CHECKED, Instance
from mctp._core.rng cimport Rng, chance, random_below, random_share
from mctp._core.search cimport tuning
from mctp._core.search.audit cimport MOST_AUDITED_NODES, recounted_price, recounted_stop_price, verify_change
from mctp._core.search.bases cimport change_base
from mctp._core.search.exchange cimport Exchange
from mctp._core.search.focus cimport Focus
from mctp._core.search.nearby cimport SCAN_STRIDE
from mctp._core.search.penalty cimport Penalty, can_shift, keeps_rules
from mctp._core.search.rebuild cimport Rebuild
from mctp._core.search.record cimport Record
from mctp._core.search.solution cimport Solution
from mctp._core.search.splice cimport Splice

NEIGHBOUR_STRIDE = SCAN_STRIDE


cdef struct Schedule:
    double hot
    double cold
    long long iterations
    double began
    double seconds


@cython.final
cdef class Annealer:
    """One thread's search. A tour is an array of nodes in which -b ends each route of base b."""

    cdef Solution solution
    cdef Penalty penalty
    cdef Rebuild rebuild
    cdef Splice splice
    cdef Exchange exchange
    cdef Focus focus
    cdef Record record
    cdef Rng rng

    cdef Schedule plan
    cdef bint is_rugged                 # a small change of a plan may change its price by many legs
    cdef bint partly_frozen
    cdef bint window_displaced
    cdef double softness                # for `Penalty.relevel`, per unit of temperature; 0 for none
    cdef readonly long long iterations  # since `load`
    cdef long long next_adaptation
    cdef long long next_remeasure
    cdef long long walk_allowance       # exchanges pause while `splice.stops_walked` is past this

    def __init__(self, Instance instance, const int[:, ::1] neighbours, const int[::1] spatial_order):
        self.solution = Solution(instance)
        self.penalty = Penalty(self.solution)
        self.rebuild = Rebuild(self.solution, self.penalty, neighbours)
        self.splice = Splice(self.solution, self.penalty)
        self.exchange = Exchange(self.solution, self.splice, neighbours)
        self.focus = Focus(self.solution, self.penalty, spatial_order)
        self.record = Record(self.solution, self.penalty)
        self.is_rugged = not self.penalty.plain or instance.base_count > 1

    def load(self, const int[::1] tour, *, double scale, double stop_weight, bint firm, uint64_t seed):
        """Begin from `tour`, less its repeats and surplus routes, and serve what it leaves unserved.

        Temperatures and `stop_weight` are in units of `scale`, the length of a typical leg.
        """
        with nogil:
            self.rng.state = seed
            self.rebuild.scale = scale
            self.solution.load(tour)
            self.penalty.reset(scale, stop_weight, firm)
            self.softness = tuning.SOFTNESS if self.solution.instance.longest else 0
            self.relevel(scale)
            self.rebuild.complete(&self.rng)
            self.focus.reset(&self.rng)
            self.partly_frozen = self.window_displaced = False
            self.iterations = self.next_adaptation = self.next_remeasure = 0
            self.walk_allowance = self.splice.stops_walked = 0
            self.record.reset()
            self.keep_if_best()

    def freeze(self, const int[::1] routes):
        """Leave these routes and the window as they are. No further best tour is recorded."""
        cdef int k
        for k in range(routes.shape[0]):
            self.solution.freeze(routes[k])
        self.penalty.pin_window(self.penalty.low)
        self.partly_frozen = True

    def displace_window(self, int shift):
        """Hold the window on stop counts `shift` higher for the first part of the schedule."""
        self.penalty.pin_window(self.penalty.low + shift)
        self.window_displaced = True

    def stiffen(self, double factor):
        """Under the objective `longest`, care this many times as much that the routes are alike."""
        self.softness /= factor

    def hold_longest(self, double level, double weight):
        """Under the objective `longest`, seek the least total among routes that measure at most `level`."""
        self.softness = 0
        self.penalty.hold_level(level, weight)

    def schedule(self, double hot, double cold, long long iterations, double seconds):
        """Cool from `hot` to `cold`, within both limits."""
        cdef double scale = self.rebuild.scale
        self.plan = Schedule(hot * scale, cold * scale, iterations, perf_counter(), seconds)

    def advance(self, double seconds):
        """Go on for about `seconds`; return whether the schedule is over. Pauses do not alter the result."""
        cdef double pause = perf_counter() + seconds
        cdef bint over
        with nogil:
            over = self.anneal_until(pause)
        if CHECKED and not self.solution.is_consistent():
            raise AssertionError("the search's bookkeeping differs from a recount")
        return over

    cdef bint anneal_until(self, double pause) noexcept nogil:
        cdef double now, progress, temperature
        cdef int _
        while True:
            now = perf_counter()
            if self.iterations >= self.plan.iterations or now - self.plan.began >= self.plan.seconds:
                return True
            if now >= pause:
                return False
            progress = (now - self.plan.began) / self.plan.seconds
            progress = max(progress, <double> self.iterations / self.plan.iterations)
            temperature = self.plan.hot * pow(self.plan.cold / self.plan.hot, progress)
            self.relevel(temperature)
            for _ in range(min(tuning.BATCH, self.plan.iterations - self.iterations)):
                self.iterate(-temperature * log(1 - random_share(&self.rng)))
            self.maintain(progress)

    cdef void iterate(self, double threshold) noexcept nogil:
        """Try one move, and keep it if it costs less than `threshold`."""
        cdef int centre = self.focus.pick_stop(&self.rng)
        cdef bint audited = CHECKED and self.solution.instance.size <= MOST_AUDITED_NODES
        cdef double change = INFINITY, before = recounted_price(self.penalty) if audited else 0
        self.iterations += 1
        self.aim_window()
        if self.is_rugged and self.leaps():
            threshold = INFINITY
        if self.move(centre, threshold) and self.solution.settle():
            change = self.solution.change + self.penalty.change()
            if audited:
                self.audit(before, change)
        if change < threshold:
            self.record.note_journal()
            self.penalty.commit()
            self.solution.commit()
            self.keep_if_best()
        else:
            self.solution.rollback()

    cdef inline bint leaps(self) noexcept nogil:
        """Whether to take the next move at any price, which lets a tiny problem be seen nearly whole."""
        return self.solution.stop_count <= tuning.MOST_LEAPING_STOPS and chance(&self.rng, tuning.LEAP_CHANCE)

    cdef inline bint move(self, int centre, double threshold) noexcept nogil:
        """Leave an edit in the journal, or return false."""
        if self.solution.instance.base_count > 1 and centre and chance(&self.rng, tuning.BASE_CHANGE_CHANCE):
            if change_base(self.solution, self.solution.stops[centre].route, &self.rng):
                if chance(&self.rng, tuning.BARE_BASE_CHANGE_CHANCE):
                    return True
        elif self.may_exchange(centre) and self.exchange.make_best(centre, threshold, &self.rng):
            return True
        return self.rebuild.around(centre, self.focus.troubled_route, threshold, &self.rng)

    cdef void audit(self, double before, double change) noexcept nogil:
        cdef double after = recounted_price(self.penalty)
        after += recounted_stop_price(self.penalty, self.penalty.low + self.penalty.new_shift)
        before += self.penalty.stop_weight * self.penalty.outside[1]
        verify_change(self.penalty, before, after, change)

    cdef inline void relevel(self, double temperature) noexcept nogil:
        if self.softness:
            self.penalty.relevel(self.softness * temperature)

    cdef inline bint may_exchange(self, int centre) noexcept nogil:
        cdef bint is_lone = self.solution.route_count == 1
        if centre == 0 or self.splice.stops_walked > self.walk_allowance:
            return False
        return chance(&self.rng, tuning.LONE_EXCHANGE_CHANCE if is_lone else tuning.EXCHANGE_CHANCE)

    cdef inline void aim_window(self) noexcept nogil:
        """Sometimes fill the routes for a neighbouring window, so that the window can move there."""
        cdef int shift = 2 * random_below(&self.rng, 2) - 1
        cdef long long added = self.penalty.outside[1 + shift] - self.penalty.outside[1]
        self.penalty.aim = self.penalty.low
        cdef double likelihood = tuning.AIM_EVEN_CHANCE if added <= 0 else tuning.AIM_WORSE_CHANCE
        cdef bint is_near = can_shift(self.penalty, shift) and added <= tuning.AIM_MOST_WORSE
        if is_near and chance(&self.rng, likelihood):
            self.penalty.aim += shift

    cdef inline void keep_if_best(self) noexcept nogil:
        if keeps_rules(self.penalty) and not self.partly_frozen:
            self.record.take_if_better()

    cdef void maintain(self, double progress) noexcept nogil:
        cdef double wait
        self.walk_allowance = min(self.walk_allowance, self.splice.stops_walked + tuning.MOST_WALK_CREDIT)
        self.walk_allowance += tuning.BATCH * tuning.WALK_PER_ITERATION
        if self.window_displaced and progress > tuning.DISPLACED_SHARE:
            self.window_displaced = False
            self.penalty.fit_window()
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
        return self.penalty.stop_weight / self.rebuild.scale
