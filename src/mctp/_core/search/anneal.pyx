"""Simulated annealing over ruin and recreate, and over arc exchanges."""

cimport cython
from cpython.time cimport perf_counter as wall
from libc.time cimport clock
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport uint64_t

import numpy as np

from mctp._core.instance cimport CHECKED, Instance
from mctp._core.rng cimport Rng, random_below, random_share
from mctp._core.search.exchange cimport Exchange
from mctp._core.search.knobs cimport knobs
from mctp._core.search.openings cimport Openings, add_gap
from mctp._core.search.penalty cimport Penalty, stops_outside, overlength
from mctp._core.search.recreate cimport NO_SITE, Recreate, add_task
from mctp._core.search.ruin cimport Ruin
from mctp._core.search.solution cimport UNVISITED, Solution, base_of, insert_after, is_base, is_optional
from mctp._core.search.splice cimport Splice, node_at
from mctp._core.search.tidy cimport drop_needless_stops, pad_routes, swap_coverers

cdef inline double perf_counter() noexcept nogil:
    return clock() * 1e-6 if knobs()[99] else wall()


cdef enum:
    BATCH = 16          # iterations between looks at the clock
    FOCUS_WIDTH = 2048  # how many neighbouring nodes are worked on at a time, so that they stay in the cache


@cython.final
cdef class Annealer:
    """One thread's search. Tours go in and out as arrays of nodes in which a 0 ends each route."""

    cdef Instance instance
    cdef Solution solution
    cdef Penalty penalty
    cdef Openings openings
    cdef Recreate recreate
    cdef Ruin ruin
    cdef Splice splice
    cdef Exchange exchange
    cdef const int[:, ::1] neighbours
    cdef const int[::1] spatial_order
    cdef Rng rng
    cdef double* K

    cdef readonly double scale
    cdef readonly long long iterations
    cdef double temperature
    cdef double hot
    cdef double cold
    cdef long long stage_start
    cdef long long stage_end
    cdef double stage_began
    cdef double stage_seconds
    cdef long long next_adaptation
    cdef long long next_remeasure
    cdef long long walk_allowance
    cdef int focus
    cdef public bint pinned
    cdef int troubled_route
    cdef public double outside_share

    cdef readonly double best_cost
    cdef int[::1] best_next
    cdef int[::1] unrecorded
    cdef unsigned char[::1] is_unrecorded
    cdef int unrecorded_count
    cdef int best_route_count
    cdef public long long[::1] stats

    def __init__(self, Instance instance, const int[:, ::1] neighbours, const int[::1] spatial_order):
        self.K = knobs()
        self.stats = np.zeros(10, dtype=np.longlong)
        self.instance = instance
        self.neighbours = neighbours
        self.spatial_order = spatial_order
        self.solution = Solution(instance)
        self.penalty = Penalty(self.solution)
        self.openings = Openings(self.solution, self.penalty, neighbours)
        self.recreate = Recreate(self.solution, self.penalty, self.openings)
        self.ruin = Ruin(self.solution, self.recreate, self.openings, neighbours)
        self.splice = Splice(self.solution, self.penalty)
        self.exchange = Exchange(self.solution, self.splice, neighbours)
        self.best_next = np.zeros(self.solution.stops.shape[0], dtype=np.intc)
        self.unrecorded = np.zeros(self.solution.stops.shape[0] + 1, dtype=np.intc)
        self.is_unrecorded = np.zeros(self.solution.stops.shape[0], dtype=np.uint8)

    def load(self, const int[::1] tour, double scale, uint64_t seed, const double[::1] weights=None):
        """Begin from `tour`: skip its repeats and surplus routes, and serve what it leaves unserved."""
        cdef int k
        self.rng.state = seed
        self.scale = scale
        with nogil:
            self.solution.clear()
            self.penalty.reset(scale)
            if weights is not None and weights.shape[0]:
                self.penalty.weights[:] = weights[weights.shape[0] - 1]
                for k in range(min(weights.shape[0], self.penalty.weights.shape[0])):
                    self.penalty.weights[k] = weights[k]
            self.place(tour)
            self.complete()
            self.iterations = self.next_adaptation = self.next_remeasure = self.walk_allowance = 0
            self.splice.stops_walked = 0
            self.focus = random_below(&self.rng, self.spatial_order.shape[0])
            self.troubled_route = UNVISITED
            self.best_cost = INFINITY
            self.unrecorded_count = 0
            for k in range(self.solution.stops.shape[0]):
                self.best_next[k] = self.solution.stops[k].next
                self.is_unrecorded[k] = False
            self.record_if_best()

    cdef void place(self, const int[::1] tour) noexcept nogil:
        cdef int k, node, route = 0
        for k in range(tour.shape[0]):
            node = tour[k]
            if node == 0:
                route += 1
            elif route < self.solution.routes.shape[0] and self.solution.stops[node].route == UNVISITED:
                self.solution.route_count = max(self.solution.route_count, route + 1)
                insert_after(self.solution, self.solution.stops[base_of(self.solution, route)].prev, node)
        self.solution.commit()

    cdef void complete(self) noexcept nogil:
        cdef int node
        self.penalty.fit_window()
        self.openings.gap_count = 0
        self.openings.reach = 16
        self.recreate.add_all_unserved()
        if self.recreate.task_count > self.solution.stop_count:
            self.penalty.aim = self.penalty.highest if self.instance.vehicles == 0 else max(
                self.penalty.lowest,
                min(self.penalty.highest, (self.solution.stop_count + self.recreate.task_count) // self.instance.vehicles),
            )
        self.recreate.order_tasks(0, &self.rng)
        self.recreate.run(INFINITY, self.scale, &self.rng)
        self.solution.commit()
        self.penalty.fit_window()
        for node in range(self.instance.required_count + 1, self.instance.size):
            if self.solution.movable[node] and self.solution.stops[node].sole_sites == 0:
                self.solution.doubtful[self.solution.doubtful_count] = node
                self.solution.doubtful_count += 1
        if not self.instance.padding:
            drop_needless_stops(self.solution, self.penalty, UNVISITED)
        self.solution.commit()
        self.solution.remeasure()
        self.penalty.fit_window()

    def schedule(self, double hot, double cold, long long iterations, double seconds):
        """Set the next stage: cool from `hot` to `cold`, in units of `scale`, within both limits."""
        self.hot, self.cold = hot * self.scale, cold * self.scale
        self.stage_start, self.stage_end = self.iterations, self.iterations + iterations
        self.stage_began, self.stage_seconds = perf_counter(), seconds

    def advance(self, double seconds):
        """Go on with the stage for about `seconds`, and return whether it is over."""
        cdef double progress = 0, now = perf_counter(), pause = now + seconds
        cdef int _
        with nogil:
            while now < pause:
                if self.iterations >= self.stage_end or now - self.stage_began >= self.stage_seconds:
                    progress = 1
                    break
                progress = max(
                    <double> (self.iterations - self.stage_start) / (self.stage_end - self.stage_start),
                    (now - self.stage_began) / self.stage_seconds,
                )
                if progress > self.K[53] and self.penalty.lowest == self.penalty.highest and self.pinned:
                    self.pinned = False
                    with gil:
                        self.free_window()
                self.temperature = self.hot * pow(self.cold / self.hot, progress)
                for _ in range(min(BATCH, self.stage_end - self.iterations)):
                    self.iterate()
                self.maintain()
                now = perf_counter()
        if CHECKED and not self.solution.is_consistent():
            raise AssertionError("the search's bookkeeping differs from a recount")
        return progress >= 1

    cdef void iterate(self) noexcept nogil:
        cdef double threshold = -self.temperature * log(1 - random_share(&self.rng))
        cdef int centre = self.pick_centre()
        cdef int spared = UNVISITED, k, node
        cdef bint kicked = False
        self.iterations += 1
        self.openings.gap_count = 0
        self.openings.reach = <int> (self.K[27] if random_share(&self.rng) > self.K[28] else self.K[29])
        self.aim_window()
        if centre != 0 and self.splice.stops_walked <= self.walk_allowance and random_share(&self.rng) < self.K[30]:
            if self.exchange.make_best(centre, threshold + self.K[31] * self.scale * random_share(&self.rng), &self.rng):
                self.stats[0] += 1
                if self.exchange.best_price < threshold:
                    self.stats[1] += 1
                    self.decide(threshold)
                    return
                kicked = True
        if kicked:
            for k in range(2 * self.exchange.best.cuts):
                node = self.exchange.best.tails[k >> 1]
                if k & 1 == 0 and not is_base(self.solution, node) and self.solution.movable[node]:
                    self.ruin.string_through(node, 1 + random_below(&self.rng, <int> self.K[32]), &self.rng)
        else:
            self.ruin.around(centre, &self.rng)
            if self.solution.route_count > 1 and random_share(&self.rng) < self.K[33]:
                k = self.troubled_route
                if k == UNVISITED:
                    k = random_below(&self.rng, self.solution.route_count)
                self.openings.offer_passing_arcs(centre, k, self.K[49] * self.scale)
            if random_share(&self.rng) < self.K[34]:
                node = self.random_stop()
                if node:
                    self.ruin.string_through(node, 1 + random_below(&self.rng, 3), &self.rng)
        if self.instance.padding and random_share(&self.rng) < self.K[35]:
            node = self.neighbours[centre, random_below(&self.rng, min(<int> self.neighbours.shape[1], 16))]
            if is_optional(self.solution, node) and self.solution.stops[node].route == UNVISITED:
                spared = node
                add_task(self.recreate, node, NO_SITE)
        self.recreate.order_tasks(centre, &self.rng)
        if not self.recreate.run(threshold + self.most_relief(), self.scale, &self.rng):
            self.stats[2] += 1
            self.solution.rollback()
            return
        if self.instance.required_count + 1 < self.instance.size:
            drop_needless_stops(self.solution, self.penalty, spared)
            if self.solution.change < threshold + self.most_relief() and random_share(&self.rng) < self.K[51]:
                swap_coverers(self.solution, self.penalty)
                if self.solution.doubtful_count:
                    drop_needless_stops(self.solution, self.penalty, spared)
            if self.instance.padding:
                pad_routes(self.solution, self.penalty, self.neighbours, random_share(&self.rng) < self.K[36], &self.rng)
        if self.decide(threshold):
            self.stats[3 + kicked] += 1

    cdef inline double most_relief(self) noexcept nogil:
        """How much of a rise in length the rest of an iteration might yet make up for."""
        if self.penalty.overlong_routes or self.instance.missing_arc_price < INFINITY:
            return INFINITY
        return self.penalty.totals[1] + (self.K[37] * self.scale if self.instance.required_count + 1 < self.instance.size else 0)

    cdef inline void aim_window(self) noexcept nogil:
        cdef int shift = 2 * random_below(&self.rng, 2) - 1
        cdef double total = self.penalty.totals[1 + shift]
        self.penalty.aim = self.penalty.low
        if total <= self.penalty.totals[1] + 3 * self.K[39] * self.scale:
            if random_share(&self.rng) < (0.5 if total <= self.penalty.totals[1] else self.K[38]):
                self.penalty.aim += shift

    cdef bint decide(self, double threshold) noexcept nogil:
        cdef int k, node
        if not self.solution.settle() or not self.solution.change + self.penalty.change() < threshold:
            self.solution.rollback()
            return False
        for k in range(self.solution.saved_stop_count):
            node = self.solution.saved_stops[k].node
            self.unrecorded[self.unrecorded_count] = node
            self.unrecorded_count += 1 - self.is_unrecorded[node]
            self.is_unrecorded[node] = True
        self.penalty.commit()
        self.solution.commit()
        self.record_if_best()
        return True

    cdef inline void record_if_best(self) noexcept nogil:
        cdef int k, node
        if self.penalty.miscounted_routes or self.penalty.overlong_routes:
            return
        if self.solution.length < min(self.best_cost, 0.75 * self.instance.missing_arc_price):
            self.best_cost = self.solution.length
            self.best_route_count = self.solution.route_count
            for k in range(self.unrecorded_count):
                node = self.unrecorded[k]
                self.best_next[node] = self.solution.stops[node].next
                self.is_unrecorded[node] = False
            self.unrecorded_count = 0

    cdef int pick_centre(self) noexcept nogil:
        if self.troubled_route != UNVISITED and random_share(&self.rng) < self.K[40]:
            return self.stop_on(self.troubled_route)
        return self.random_stop()

    cdef int random_stop(self) noexcept nogil:
        """A movable stop in the focus, or failing that on any route; 0 if none turns up."""
        cdef int _, index, count = self.spatial_order.shape[0]
        for _ in range(32):
            index = self.focus + random_below(&self.rng, min(count, FOCUS_WIDTH))
            index = self.spatial_order[index - count if index >= count else index]
            if self.solution.movable[index]:
                return index
        self.focus = random_below(&self.rng, count)
        return self.stop_on(random_below(&self.rng, self.solution.route_count))

    cdef int stop_on(self, int route) noexcept nogil:
        cdef int _, node = base_of(self.solution, route)
        if self.solution.routes[route].size == 0 or self.solution.routes[route].frozen:
            return 0
        for _ in range(1 + random_below(&self.rng, min(self.solution.routes[route].size, 512))):
            node = self.solution.stops[node].next
        return node

    cdef void maintain(self) noexcept nogil:
        cdef int route, troubled = 0
        self.walk_allowance = min(self.walk_allowance, self.splice.stops_walked + 100_000) + <long long> (BATCH * self.K[41])
        self.focus = (self.focus + <int> self.K[42]) % self.spatial_order.shape[0]
        if self.iterations >= self.next_remeasure:
            self.next_remeasure = self.iterations + 1000 + self.solution.stop_count
            self.solution.remeasure()
            self.penalty.recount()
        if self.iterations >= self.next_adaptation:
            self.next_adaptation = self.iterations + <long long> (self.K[43] * self.solution.route_count)
            self.penalty.adapt(self.K[44] if self.best_cost < INFINITY else self.K[45], self.outside_share)
            self.stats[5] += 1
            self.stats[6] += self.penalty.miscounted_routes == 0
        self.troubled_route = UNVISITED
        if self.penalty.miscounted_routes or self.penalty.overlong_routes:
            route = random_below(&self.rng, self.solution.route_count)
            for troubled in range(min(self.solution.route_count, 128)):
                route = route + 1 if route + 1 < self.solution.route_count else 0
                if not self.solution.routes[route].frozen and (
                    stops_outside(self.penalty, self.solution.routes[route].size, self.penalty.low)
                    or overlength(self.penalty, self.solution.routes[route].length) > 0
                ):
                    self.troubled_route = route
                    break

    def tour(self, bint best):
        cdef int route, node, count = 0
        cdef int routes = self.best_route_count if best else self.solution.route_count
        nodes = np.zeros(self.instance.size + routes, dtype=np.intc)
        cdef int[::1] out = nodes
        for route in range(routes):
            node = base_of(self.solution, route)
            while True:
                node = self.best_next[node] if best else self.solution.stops[node].next
                if is_base(self.solution, node):
                    break
                out[count] = node
                count += 1
            count += 1
        return nodes[:count]

    def pin_window(self, int low):
        self.penalty.low = max(self.penalty.lowest, min(low, self.penalty.highest))
        self.penalty.lowest = self.penalty.highest = self.penalty.low
        self.penalty.recount()

    def free_window(self):
        self.penalty.lowest = self.instance.min_stops
        self.penalty.highest = max(self.penalty.lowest, self.instance.max_stops - self.instance.balance)
        self.penalty.fit_window()
        self.record_if_best()

    @property
    def window(self):
        return self.penalty.low

    def freeze(self, const int[::1] routes):
        """Leave these routes, and the window on stop counts, as they are."""
        cdef int k, node
        for k in range(routes.shape[0]):
            self.solution.routes[routes[k]].frozen = True
            node = self.solution.stops[base_of(self.solution, routes[k])].next
            while not is_base(self.solution, node):
                self.solution.movable[node] = False
                node = self.solution.stops[node].next
        self.penalty.recount()

    @property
    def weights(self):
        return np.array(self.penalty.weights[:self.solution.route_count])

    @property
    def length(self):
        return self.solution.length

    @property
    def penalised_cost(self):
        cdef double cost = self.solution.length + self.penalty.totals[1]
        for route in range(self.solution.route_count):
            cost += self.penalty.length_weight * overlength(self.penalty, self.solution.routes[route].length)
        return cost
