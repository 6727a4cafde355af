"""The search for a good exchange of a few arcs."""

cimport cython
from libc.math cimport INFINITY

from mctp._core.rng cimport chance, random_below
from mctp._core.search cimport tuning
from mctp._core.search.moves.arcs.splice cimport MOST_CUTS, node_at
from mctp._core.search.moves.move cimport HANDED_ON, MADE, Result, Turn
from mctp._core.search.prices.audit cimport (
    audits_estimates, recounted_count_price, recounted_price, verify_change,
)
from mctp._core.search.prices.penalty cimport Penalty
from mctp._core.search.state.nearby cimport SCAN_STRIDE, nearest_stops
from mctp._core.search.state.solution cimport (
    UNVISITED, Solution, base_of, between, is_base, span_on, vehicle_of, visit_at,
)

cdef enum:
    MOST_BREADTH = 16  # room for either of the tuned breadths


@cython.final
cdef class Exchange:
    def __init__(self, Penalty penalty, const int[:, ::1] neighbours):
        self.solution = penalty.solution
        self.splice = Splice(penalty.solution, penalty)
        self.neighbours = neighbours

    cdef void allow_walks(self) noexcept nogil:
        """For one more batch of iterations."""
        cdef long long most = self.splice.pieces.stops_walked + tuning.MOST_WALK_CREDIT
        self.walk_allowance = min(self.walk_allowance, most) + tuning.BATCH * tuning.WALK_PER_ITERATION

    cdef bint is_drawn(self, const Turn* turn) noexcept nogil:
        cdef bint is_lone = self.solution.route_count == 1
        if turn.centre == 0 or self.splice.pieces.stops_walked > self.walk_allowance:
            return False
        return chance(turn.rng, tuning.LONE_EXCHANGE_CHANCE if is_lone else tuning.EXCHANGE_CHANCE)

    cdef Result attempt(self, const Turn* turn) noexcept nogil:
        """Make the best exchange that cuts an arc at the centre."""
        cdef int tail = turn.centre if random_below(turn.rng, 2) else self.solution.stops[turn.centre].prev
        cdef int loose = 0 if tail == turn.centre else 1
        cdef int route = random_below(turn.rng, self.solution.route_count)
        self.spare_base = UNVISITED if self.solution.routes[route].frozen else base_of(self.solution, route)
        self.trial.tails[0] = tail
        self.best.cuts = 0
        self.best_price, self.chooser = turn.threshold, turn.rng if turn.takes_any else NULL
        route = self.solution.stops[tail].route
        cdef bint is_deep = self.solution.routes[route].size > tuning.DEEP_EXCHANGE_STOPS
        self.depth = MOST_CUTS if is_deep else tuning.USUAL_DEPTH
        _extend(self, 1, loose, 1 - loose, self.solution.stops[tail].leg)
        if self.best.cuts == 0:
            return HANDED_ON
        cdef bint audited = audits_estimates(self.splice.penalty)
        cdef double before = _recount(self) if audited else 0
        self.splice.price(&self.best, INFINITY)
        self.splice.make(&self.best)
        if audited:
            verify_change(self.splice.penalty, before, _recount(self), self.best_price, _backward_sums(self))
        return MADE


cdef double _recount(Exchange x) noexcept nogil:
    return recounted_price(x.splice.penalty) + recounted_count_price(x.splice.penalty, x.splice.penalty.aim)


cdef double _backward_sums(Exchange x) noexcept nogil:
    cdef int k
    cdef double total = 0
    for k in range(x.splice.draft_count):
        total += x.splice.marks[base_of(x.solution, x.splice.drafts[k].route)].backward
    return total


cdef void _extend(Exchange x, int cuts, int loose, int anchor, double gain) noexcept nogil:
    """Join the end `loose` to a further cut, and try joining that cut's other end to `anchor`."""
    cdef int[MOST_BREADTH + SCAN_STRIDE] near
    cdef int here = node_at(x.solution, &x.trial, loose), there = node_at(x.solution, &x.trial, anchor)
    cdef int k, side, tail, joined, freed, last, route = x.solution.stops[here].route
    cdef double left, closing, join = 0
    cdef bint sides_differ = x.solution.instance.has_open_routes or not x.solution.instance.symmetric
    cdef int count = nearest_stops(
        x.solution, &x.neighbours[visit_at(x.solution, here), 0], <int> x.neighbours.shape[1],
        tuning.FIRST_BREADTH if cuts == 1 else tuning.LATER_BREADTH, near,
    )
    if x.spare_base != UNVISITED and not is_base(x.solution, here):
        near[count] = x.spare_base
        count += 1
    for k in range(count):
        if near[k] == x.solution.stops[here].next or near[k] == x.solution.stops[here].prev:
            continue
        for side in range(2):
            if x.chooser and x.best.cuts:
                return
            joined, freed = 2 * cuts + side, 2 * cuts + 1 - side
            if sides_differ:
                join = _join_length(x.solution, here, loose, near[k], joined)
            elif side == 0:
                join = between(x.solution, route, here, near[k])
            left = gain - join
            if left <= -x.best_price:
                continue
            tail = x.solution.stops[near[k]].prev if side else near[k]
            if _is_cut(&x.trial, cuts, tail):
                continue
            left += x.solution.stops[tail].leg
            x.trial.tails[cuts] = tail
            x.trial.mates[loose], x.trial.mates[joined] = joined, loose
            last = node_at(x.solution, &x.trial, freed)
            if sides_differ:
                closing = _join_length(x.solution, last, freed, there, anchor)
            else:
                closing = between(x.solution, route, last, there)
            if closing - left < x.best_price:
                _close(x, cuts + 1, freed, anchor)
            if cuts + 1 < x.depth:
                _extend(x, cuts + 1, freed, anchor, left)


cdef void _close(Exchange x, int cuts, int freed, int anchor) noexcept nogil:
    cdef double price
    if x.chooser and not chance(x.chooser, tuning.TAKE_CHANCE):
        return
    x.trial.cuts = cuts
    x.trial.mates[freed], x.trial.mates[anchor] = anchor, freed
    if not _is_idle(x.solution, &x.trial, freed, anchor):
        price = x.splice.price(&x.trial, x.best_price)
        if price < x.best_price:
            x.best, x.best_price = x.trial, price


cdef inline bint _is_idle(Solution s, KOpt* move, int freed, int anchor) noexcept nogil:
    """Whether the closing join merely puts back an arc that was cut."""
    cdef int a = _visit_at_end(s, move, freed), b = _visit_at_end(s, move, anchor)
    cdef int cut, tail, head
    if a == b:
        return 0 < a < s.instance.size
    for cut in range(move.cuts):
        tail, head = _visit_at_end(s, move, 2 * cut), _visit_at_end(s, move, 2 * cut + 1)
        if (tail == a and head == b) or (tail == b and head == a):
            return True
    return False


cdef inline int _visit_at_end(Solution s, KOpt* move, int end) noexcept nogil:
    cdef int node = node_at(s, move, end)
    return vehicle_of(s, s.stops[node].route).end if end & 1 and is_base(s, node) else visit_at(s, node)


cdef inline bint _is_cut(KOpt* move, int cuts, int tail) noexcept nogil:
    cdef int cut
    for cut in range(cuts):
        if move.tails[cut] == tail:
            return True
    return False


cdef double _join_length(Solution s, int a, int a_end, int b, int b_end) noexcept nogil:
    """From the tail end to the head end. Like ends mean a reversal, whose direction is not known yet."""
    cdef int here = s.stops[a].exit, there = s.stops[b].entry, route = s.stops[a].route
    if s.instance.has_open_routes:  # a base lies in one place as a tail, and in another as a head
        here, there = s.stops[a].entry if a_end & 1 else here, there if b_end & 1 else s.stops[b].exit
    if s.instance.symmetric or (b_end & 1 and not a_end & 1):
        return span_on(s, route, here, there)
    if a_end & 1 and not b_end & 1:
        return span_on(s, route, there, here)
    return max(span_on(s, route, here, there), span_on(s, route, there, here))
