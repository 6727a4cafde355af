"""The search's main move: take out stops near one another, and serve again what they served."""

cimport cython
from libc.math cimport INFINITY

from mctp._core.instance cimport may_idle
from mctp._core.rng cimport chance, random_below, random_share
from mctp._core.search cimport tuning
from mctp._core.search.moves.move cimport FAILED, MADE, Result, Turn
from mctp._core.search.moves.rebuild.prizes cimport add_prize_tasks, drop_poor_stops, promising_node
from mctp._core.search.moves.rebuild.recreate cimport NO_SITE, add_task
from mctp._core.search.moves.rebuild.ruin cimport ruin_around
from mctp._core.search.moves.rebuild.tidy cimport drop_all_needless_stops, drop_needless_stops, swap_coverers
from mctp._core.search.prices.penalty cimport has_violations, may_lack_stops, price_so_far
from mctp._core.search.state.nearby cimport SCAN_STRIDE, nearest_stops
from mctp._core.search.state.solution cimport UNVISITED, Solution, is_optional


@cython.final
cdef class RuinRecreate:
    def __init__(self, Solution solution, Penalty penalty, const int[:, ::1] neighbours):
        self.solution = solution
        self.penalty = penalty
        self.insertion = Insertion(solution, penalty, neighbours)
        self.recreate = Recreate(solution, penalty, self.insertion)
        self.padding = Padding(solution, penalty, neighbours)

    cdef void complete(self, Rng* rng) noexcept nogil:
        """Serve all that is unserved, drop forbidden padding, and commit."""
        cdef int vehicles = self.solution.instance.vehicles, expected
        self.insertion.gap_count = 0
        cdef bint is_short = self.solution.stop_count < vehicles * self.solution.instance.min_stops
        self.recreate.add_all_unserved(with_prizes=False)
        if self.solution.most_rings < self.solution.routes.shape[0]:
            vehicles = self.solution.most_rings
        if self.recreate.task_count > self.solution.stop_count:  # the counts so far say little of the end
            expected = (self.solution.stop_count + self.recreate.task_count) // max(vehicles, 1)
            self.penalty.aim = max(self.penalty.lowest, min(expected, self.penalty.highest))
        self.recreate.order_tasks(0, rng)
        self.recreate.run(INFINITY, self.scale, rng)
        if self.solution.instance.has_prizes and is_short:
            self.recreate.add_all_unserved(with_prizes=True)
            self.recreate.order_tasks(0, rng)
            self.recreate.task_count = min(self.recreate.task_count, _most_first_prize_tasks(self))
            self.recreate.run(INFINITY, self.scale, rng)
        if not self.solution.instance.padding or self.solution.instance.has_strict_nodes:
            drop_all_needless_stops(self.solution, self.penalty)
        self.solution.commit()
        self.solution.remeasure()
        self.penalty.fit_band()

    cdef bint is_drawn(self, const Turn* turn) noexcept nogil:
        return True

    cdef Result attempt(self, const Turn* turn) noexcept nogil:
        cdef int centre = turn.centre, troubled_route = turn.troubled_route
        cdef Rng* rng = turn.rng
        self.scale = turn.scale
        cdef double most_change = turn.threshold + _most_relief(self)
        self.insertion.gap_count = 0
        if self.solution.instance.has_prizes:
            centre = _ruin_for_prizes(self, centre, rng)
        else:
            ruin_around(self.recreate, centre, self.longest_string, rng)
        if self.solution.route_count > 1 and chance(rng, tuning.PASSING_ARCS_CHANCE):
            if troubled_route == UNVISITED:
                troubled_route = random_below(rng, self.solution.route_count)
            self.insertion.offer_passing_arcs(centre, troubled_route, self.scale)
        cdef bint is_padded = self.solution.instance.padding and _add_padding_tasks(self, centre, rng)
        self.recreate.order_tasks(centre, rng)
        if not self.recreate.run(INFINITY if is_padded else most_change, self.scale, rng):
            return FAILED
        is_padded &= not self.solution.instance.has_strict_nodes
        if _has_choices(self) and not (is_padded and chance(rng, tuning.KEEP_PADDING_CHANCE)):
            drop_needless_stops(self.solution, self.penalty)
            if price_so_far(self.penalty) < most_change:
                swap_coverers(self.solution, self.penalty)
                if self.solution.drop_count:
                    drop_needless_stops(self.solution, self.penalty)
        if self.solution.instance.has_prizes and chance(rng, tuning.DROP_POOR_CHANCE):
            drop_poor_stops(self.solution, self.penalty)
        if self.solution.instance.padding:
            _pad(self, rng)
        return MADE


cdef inline int _most_first_prize_tasks(RuinRecreate r) noexcept nogil:
    """Each is weighed by all the sites of its coverers, and a first plan cannot be interrupted."""
    cdef int sites_per_node = <int> r.solution.instance.covered.shape[0] // r.solution.instance.size
    return tuning.FIRST_PRIZE_WORK // (1 + sites_per_node)


cdef int _ruin_for_prizes(RuinRecreate r, int centre, Rng* rng) noexcept nogil:
    """Returns the centre of the new tasks, which may lie far from all the routes."""
    cdef int other = centre
    if centre == 0 or chance(rng, tuning.ELSEWHERE_CHANCE):
        other = promising_node(r.solution, rng)
    if other == centre or chance(rng, tuning.TRADE_CHANCE):
        ruin_around(r.recreate, centre, r.longest_string, rng)
    if other != centre:
        if chance(rng, tuning.RUIN_THERE_CHANCE):
            ruin_around(r.recreate, other, r.longest_string, rng)
        if not _has_stop_near(r, other):
            r.insertion.offer_passing_arcs(other, random_below(rng, r.solution.route_count), INFINITY)
    add_prize_tasks(r.recreate, other, rng)
    return other


cdef inline bint _has_stop_near(RuinRecreate r, int node) noexcept nogil:
    cdef int[1 + SCAN_STRIDE] found
    cdef int width = <int> r.insertion.neighbours.shape[1]
    return nearest_stops(r.solution, &r.insertion.neighbours[node, 0], width, 1, found) > 0


cdef inline bint _has_choices(RuinRecreate r) noexcept nogil:
    return r.solution.instance.required_count + 1 < r.solution.instance.size


cdef inline double _most_relief(RuinRecreate r) noexcept nogil:
    """How much of a rise in price the rest of the move might yet make up for."""
    if r.solution.instance.has_prizes or r.solution.kept_surplus:
        return INFINITY
    if r.solution.instance.missing_arc_price < INFINITY:
        return INFINITY
    if r.penalty.by_length_limit and has_violations(r.penalty):
        return INFINITY
    cdef double by_tidying = tuning.TIDYING_RELIEF * r.scale if _has_choices(r) else 0
    if r.penalty.has_multipliers:
        return r.penalty.stop_weight * min(r.penalty.outside[1], tuning.MULTIPLIER_RELIEF) + by_tidying
    return r.penalty.stop_weight * r.penalty.outside[1] + by_tidying


cdef inline bint _add_padding_tasks(RuinRecreate r, int centre, Rng* rng) noexcept nogil:
    """Now and then, have a chain of nearby nodes visited whether they are needed or not."""
    cdef int node = centre, before = r.recreate.task_count
    cdef int breadth = min(<int> r.insertion.neighbours.shape[1], tuning.PADDING_BREADTH)
    cdef bint may_pay = may_lack_stops(r.penalty) or r.solution.instance.from_matrix
    cdef double likelihood = tuning.PADDING_CHANCE if may_pay else tuning.RARE_PADDING_CHANCE
    while chance(rng, likelihood) and r.recreate.task_count < r.recreate.tasks.shape[0]:
        node = r.insertion.neighbours[node, random_below(rng, breadth)]
        if is_optional(r.solution, node) and r.solution.stops[node].route == UNVISITED:
            if may_idle(r.solution.instance, node):
                add_task(r.recreate, node, NO_SITE)
        likelihood = tuning.MORE_PADDING_CHANCE
    return r.recreate.task_count > before


cdef inline void _pad(RuinRecreate r, Rng* rng) noexcept nogil:
    if r.solution.instance.from_matrix and chance(rng, tuning.DETOUR_CHANCE):
        r.padding.take_detours(tuning.DETOUR_LEGS * r.scale * random_share(rng), rng)
    elif r.solution.instance.missing_arc_price < INFINITY and chance(rng, tuning.BRIDGE_CHANCE):
        r.padding.take_detours(r.solution.instance.missing_arc_threshold, rng)
    r.padding.fill_short_routes(rng)
