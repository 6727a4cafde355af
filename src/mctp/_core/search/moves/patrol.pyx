"""For the objective `presence`. Each move estimates its edit, and makes it only if that is promising.

An estimate is what the stops that come, go or move are worth, and the pull of those that are put off.
"""

cimport cython
from libc.math cimport INFINITY, fabs

import numpy as np

from mctp._core.instance cimport may_miss
from mctp._core.rng cimport Rng, chance, random_below
from mctp._core.search cimport tuning
from mctp._core.search.moves.move cimport FAILED, MADE, PATROL, Aim, Move, Result, Turn
from mctp._core.search.prices.penalty cimport Penalty, count_price, edit_price
from mctp._core.search.prices.unseen cimport Sight, Unseen, worth_at, worth_of
from mctp._core.search.state.solution cimport (
    UNVISITED, base_of, between, detour, insert_after, is_base, remove, vehicle_of,
)
from mctp._core.search.timing.clock cimport timing_of
from mctp._core.search.timing.drives cimport Timing


cdef enum:
    MOST_TRADED = 4


cdef class PatrolMove(Move):
    cdef Unseen unseen
    cdef Penalty penalty

    def __init__(self, Unseen unseen, Penalty penalty, double share):
        super().__init__(unseen.solution, share)
        self.unseen, self.penalty = unseen, penalty

    cdef bint serves(self, Aim aim) noexcept nogil:
        return aim == PATROL


@cython.final
cdef class ChangeStop(PatrolMove):
    """Another place instead of a stop."""

    cdef Result attempt(self, const Turn* turn) noexcept nogil:
        cdef int old = turn.centre, route = self.solution.stops[old].route
        cdef int tail = self.solution.stops[old].prev, head = self.solution.stops[old].next
        cdef int new = _seer_of(self, _sight_of(self, old, turn.rng), turn.rng)
        if not chance(turn.rng, tuning.SAME_SIGHT_CHANCE):
            new = _node_near(self, _either(self, tail, head, old, turn.rng), turn.rng)
        if _original(self, old) == new:
            return FAILED
        cdef double leg = between(self.solution, route, tail, new)
        cdef double added = leg + between(self.solution, route, new, head) + _stay(self, new)
        added -= self.solution.stops[tail].leg + self.solution.stops[old].leg + _stay(self, old)
        added = _delay(self, head, added) + worth_of(self.unseen, old)
        added -= worth_at(self.unseen, new, _free_at(self, tail) + leg, old)
        if not _promises(self, added, turn) or not (new := _free_twin(self, new)):
            return FAILED
        self.solution.replace(old, new)
        return _finished(self, turn.rng)


@cython.final
cdef class AddStop(PatrolMove):
    """One more stop. The place may give up the one that it has nearest to that time."""

    cdef Result attempt(self, const Turn* turn) noexcept nogil:
        cdef int tail = turn.centre if chance(turn.rng, 0.5) else self.solution.stops[turn.centre].prev
        cdef int sight = _sight_near(self, turn.centre, turn.rng), route = self.solution.stops[tail].route
        cdef int old = 0, new = _seer_of(self, sight, turn.rng)
        if chance(turn.rng, tuning.RELOCATION_CHANCE):
            old = _visitor_near(self, sight, _free_at(self, tail), turn.rng)
            if old in (0, tail, self.solution.stops[tail].next):
                return FAILED
            new = old if chance(turn.rng, tuning.SAME_PLACE_CHANCE) else new
        elif chance(turn.rng, tuning.SAME_ROUTE_CHANCE):
            old = _stop_along(self, turn.centre, turn.rng)
            if old in (tail, self.solution.stops[tail].next):
                return FAILED
        cdef double begins = _free_at(self, tail) + between(self.solution, route, tail, new)
        cdef double delay = detour(self.solution, tail, new) + _stay(self, new)
        cdef int head = self.solution.stops[tail].next
        cdef double added = _delay(self, head, delay)
        if old:
            added = _delays(self, head, delay, self.solution.stops[old].next, -_time_taken(self, old))
            added += worth_of(self.unseen, old)
        added -= worth_at(self.unseen, new, begins, old)
        if not _promises(self, added, turn):
            return FAILED
        if old:
            remove(self.solution, old)
        if not (new := _free_twin(self, new)):
            return FAILED
        insert_after(self.solution, tail, new)
        return _finished(self, turn.rng)


@cython.final
cdef class DropStop(PatrolMove):
    cdef Result attempt(self, const Turn* turn) noexcept nogil:
        if not _promises(self, _removal(self, turn.centre), turn):
            return FAILED
        remove(self.solution, turn.centre)
        return _finished(self, turn.rng)


@cython.final
cdef class TradeStops(PatrolMove):
    """The next few stops for as many that begin nearby, on any route and at any time."""

    cdef Result attempt(self, const Turn* turn) noexcept nogil:
        cdef int[2][MOST_TRADED] strings
        cdef int[2] tails, heads
        cdef double[2] delays
        cdef int first, last
        cdef int side, k, node, count = 1 + random_below(turn.rng, 1 + random_below(turn.rng, MOST_TRADED))
        cdef double added = 0
        strings[0][0] = turn.centre
        node = _either(self, self.solution.stops[turn.centre].prev, turn.centre, turn.centre, turn.rng)
        strings[1][0] = _visitor_near(self, _sight_near(self, node, turn.rng), INFINITY, turn.rng)
        if count == 1 and _original(self, strings[0][0]) == _original(self, strings[1][0]):
            return FAILED
        for side in range(2):
            node = strings[side][0]
            tails[side] = self.solution.stops[node].prev
            for k in range(count):
                if node == 0 or is_base(self.solution, node):
                    return FAILED
                strings[side][k], node = node, self.solution.stops[node].next
            heads[side] = node
        for side in range(2):
            for k in range(count):
                if strings[side][k] in (tails[1 - side], strings[1 - side][0]):
                    return FAILED
            first, last = strings[1 - side][0], strings[1 - side][count - 1]
            delays[side] = _bridged(self, tails[side], first, last, heads[side]) + _span(self, first, last)
            delays[side] -= _span(self, strings[side][0], strings[side][count - 1])
        added = _delays(self, heads[0], delays[0], heads[1], delays[1])
        if not _promises(self, added - tuning.HOPED_TRADE_STEPS * self.unseen.step, turn):
            return FAILED
        for side in range(2):
            for k in range(count):
                node = strings[side][k]
                added += worth_of(self.unseen, node)
                added -= worth_at(self.unseen, node, self.unseen.begins[strings[1 - side][k]], node)
        if not _promises(self, added, turn):
            return FAILED
        for k in range(2 * count):
            remove(self.solution, strings[k % 2][k // 2])
        for side in range(2):
            for k in range(count - 1, -1, -1):
                insert_after(self.solution, tails[side], strings[1 - side][k])
        return _finished(self, turn.rng)


@cython.final
cdef class JoinStops(PatrolMove):
    """An arc to a near stop at a near time: the stops between are reversed, or two routes swap tails."""

    cdef int[:, ::1] rings

    def __init__(self, Unseen unseen, Penalty penalty, double share):
        super().__init__(unseen, penalty, share)
        self.rings = np.zeros((2, unseen.solution.instance.size), dtype=np.intc)

    cdef Result attempt(self, const Turn* turn) noexcept nogil:
        cdef int head = turn.centre, tail = self.solution.stops[head].prev
        cdef int sight = _sight_near(self, head if is_base(self.solution, tail) else tail, turn.rng)
        cdef int other = _visitor_near(self, sight, self.unseen.begins[head], turn.rng)
        if other in (0, head, tail):
            return FAILED
        if self.solution.stops[other].route != self.solution.stops[head].route:
            return self.swap_tails(head, other, turn)
        if self.unseen.begins[other] > self.unseen.begins[head]:
            return self.reverse(head, other, turn)
        return self.reverse(self.solution.stops[other].next, tail, turn)

    cdef Result swap_tails(self, int one, int other, const Turn* turn) noexcept nogil:
        cdef int[2] heads = [one, other], routes, sizes
        cdef int side, tail, node
        cdef double begins, added = 0
        if fabs(self.unseen.begins[one] - self.unseen.begins[other]) > tuning.TAIL_STEPS * self.unseen.step:
            return FAILED
        for side in range(2):
            tail, routes[side] = self.solution.stops[heads[side]].prev, self.solution.stops[heads[side]].route
            begins = _free_at(self, tail) + between(self.solution, routes[side], tail, heads[1 - side])
            added += _delay(self, heads[1 - side], begins - self.unseen.begins[heads[1 - side]])
        if not _promises(self, added, turn):
            return FAILED
        for side in range(2):
            node = self.solution.stops[base_of(self.solution, routes[side])].next
            sizes[side] = self.copy(side, self.copy(side, 0, node, heads[side]), heads[1 - side], 0)
        for side in range(2):
            self.solution.relink(routes[side], &self.rings[side, 0], sizes[side])
        self.solution.forget_times_in_journal()
        return _finished(self, turn.rng)

    cdef Result reverse(self, int first, int last, const Turn* turn) noexcept nogil:
        cdef int k, tail = self.solution.stops[first].prev, head = self.solution.stops[last].next
        cdef int count = 0, node = first
        while node != head:
            if count == tuning.MOST_REVERSED or is_base(self.solution, node):
                return FAILED
            self.rings[0, count], count, node = node, count + 1, self.solution.stops[node].next
        if count < 2:
            return FAILED
        if not _promises(self, _delay(self, head, _bridged(self, tail, last, first, head)), turn):
            return FAILED
        for k in range(1, count):
            remove(self.solution, self.rings[0, k])
            insert_after(self.solution, tail, self.rings[0, k])
        return _finished(self, turn.rng)

    cdef int copy(self, int side, int size, int node, int end) noexcept nogil:
        """Add the stops from `node` up to `end` or the base. Returns the new size."""
        while node != end and not is_base(self.solution, node):
            self.rings[side, size], size, node = node, size + 1, self.solution.stops[node].next
        return size


cdef inline bint _promises(PatrolMove m, double estimate, const Turn* turn) noexcept nogil:
    return estimate < turn.threshold + tuning.HOPED_STEPS * m.unseen.step


cdef inline double _stay(PatrolMove m, int node) noexcept nogil:
    return m.solution.instance.visits[node].stay


cdef inline double _free_at(PatrolMove m, int node) noexcept nogil:
    if is_base(m.solution, node):
        return vehicle_of(m.solution, m.solution.stops[node].route).leaves
    return m.unseen.begins[node] + _stay(m, node)


cdef inline double _span(PatrolMove m, int first, int last) noexcept nogil:
    return _free_at(m, last) - m.unseen.begins[first]


cdef inline double _delay(PatrolMove m, int head, double delay) noexcept nogil:
    """The price of putting off the rest of a route."""
    return (m.unseen.pulls[head].slope + m.unseen.pulls[head].bend * delay) * delay


cdef inline double _delays(PatrolMove m, int head, double delay, int other, double its_delay) noexcept nogil:
    """On one route, they add up."""
    cdef double shared = min(m.unseen.pulls[head].bend, m.unseen.pulls[other].bend)
    shared *= m.solution.stops[head].route == m.solution.stops[other].route
    return _delay(m, head, delay) + _delay(m, other, its_delay) + 2 * shared * delay * its_delay


cdef inline double _time_taken(PatrolMove m, int stop) noexcept nogil:
    cdef int tail = m.solution.stops[stop].prev
    cdef double taken = m.solution.stops[tail].leg + m.solution.stops[stop].leg + _stay(m, stop)
    return taken - between(m.solution, m.solution.stops[stop].route, tail, m.solution.stops[stop].next)


cdef inline double _removal(PatrolMove m, int stop) noexcept nogil:
    return worth_of(m.unseen, stop) + _delay(m, m.solution.stops[stop].next, -_time_taken(m, stop))


cdef inline double _bridged(PatrolMove m, int tail, int first, int last, int head) noexcept nogil:
    """What the two arcs add that lead from `tail` to `head` by another string."""
    cdef int route = m.solution.stops[tail].route
    cdef double old = m.solution.stops[tail].leg + m.solution.stops[m.solution.stops[head].prev].leg
    return between(m.solution, route, tail, first) + between(m.solution, route, last, head) - old


cdef inline int _either(PatrolMove m, int one, int other, int instead_of_a_base, Rng* rng) noexcept nogil:
    cdef int node = one if chance(rng, 0.5) else other
    return instead_of_a_base if is_base(m.solution, node) else node


cdef inline int _sight_of(PatrolMove m, int node, Rng* rng) noexcept nogil:
    cdef int first = m.unseen.seen_start[node], count = m.unseen.seen_start[node + 1] - first
    if count == 0:
        return random_below(rng, <int> m.unseen.sights.shape[0])
    return m.unseen.seen[first + random_below(rng, count)]


cdef inline int _sight_near(PatrolMove m, int node, Rng* rng) noexcept nogil:
    if chance(rng, tuning.FAR_SIGHT_CHANCE):
        return random_below(rng, <int> m.unseen.sights.shape[0])
    cdef int rank = random_below(rng, 1 + random_below(rng, <int> m.unseen.near.shape[1]))
    return m.unseen.near[_sight_of(m, node, rng), rank]


cdef inline int _seer_of(PatrolMove m, int sight, Rng* rng) noexcept nogil:
    """Those that see most come first, and are drawn most often."""
    cdef int first = m.unseen.seer_start[sight], count = m.unseen.seer_start[sight + 1] - first
    return m.unseen.seers[first + random_below(rng, 1 + random_below(rng, count))]


cdef inline int _node_near(PatrolMove m, int node, Rng* rng) noexcept nogil:
    return _seer_of(m, _sight_near(m, node, rng), rng)


cdef inline int _visitor_near(PatrolMove m, int sight, double time, Rng* rng) noexcept nogil:
    """The stop that sees it nearest to that time, or any if that is inf. 0 if there is none."""
    cdef const Sight* seen = &m.unseen.sights[sight]
    cdef int at, best = m.unseen.visitors[seen.first + random_below(rng, seen.count)] if seen.count else 0
    for at in range(seen.first, seen.first + (seen.count if time < INFINITY else 0)):
        if fabs(m.unseen.begins[m.unseen.visitors[at]] - time) < fabs(m.unseen.begins[best] - time):
            best = m.unseen.visitors[at]
    return best


cdef inline int _stop_along(PatrolMove m, int stop, Rng* rng) noexcept nogil:
    """The least useful of the next or the last few."""
    cdef bint is_forwards = chance(rng, 0.5)
    cdef int _, best = 0
    cdef double price, least = INFINITY
    for _ in range(2 + random_below(rng, tuning.MOST_STOPS_ALONG)):
        stop = m.solution.stops[stop].next if is_forwards else m.solution.stops[stop].prev
        if is_base(m.solution, stop):
            break
        if (price := _removal(m, stop)) < least:
            best, least = stop, price
    return best


cdef inline int _original(PatrolMove m, int node) noexcept nogil:
    return (node - 1) % m.unseen.originals + 1


cdef inline int _free_twin(PatrolMove m, int node) noexcept nogil:
    """0 if all are stops."""
    node = _original(m, node)
    while node < m.solution.instance.size and m.solution.stops[node].route != UNVISITED:
        node += m.unseen.originals
    return node if node < m.solution.instance.size else 0


cdef Result _finished(PatrolMove m, Rng* rng) noexcept nogil:
    """Fit the edited routes to their shifts again, unless something that is owed has been lost."""
    cdef int k, at, node, site
    cdef const int* starts = &m.solution.instance.covered_start[0]
    for k in range(m.solution.saved_stop_count):
        node = m.solution.saved_stops[k].node
        if m.solution.stops[node].route == UNVISITED:
            for at in range(starts[node], starts[node + 1]):
                site = m.solution.instance.covered[at]
                if not (m.solution.sites[site].watchers or may_miss(m.solution.instance, site)):
                    return FAILED
        elif _is_an_echo(m, node):
            return FAILED
    for k in range(m.solution.saved_route_count):
        _fit_end(m, m.solution.saved_routes[k].number, rng)
        if m.solution.routes[m.solution.saved_routes[k].number].size == 0:  # no move here would find it again
            return FAILED
    return MADE


cdef inline bint _is_an_echo(PatrolMove m, int stop) noexcept nogil:
    """Whether it would be at the very place and time of the next one. A car with time to spare waits."""
    cdef int head = m.solution.stops[stop].next
    if m.solution.stops[stop].leg or is_base(m.solution, stop) or is_base(m.solution, head) or _stay(m, stop):
        return False
    cdef double pull = m.unseen.pulls[base_of(m.solution, m.solution.stops[stop].route)].slope
    return pull != 0 and not (m.solution.sole_sites[stop] or m.solution.sole_sites[head] or _stay(m, head))


cdef void _fit_end(PatrolMove m, int route, Rng* rng) noexcept nogil:
    """The last stops of a shift are worth little, so they come and go as the time allows."""
    cdef int _, node, best = 0, base = base_of(m.solution, route), last = m.solution.stops[base].prev
    cdef Timing timing = timing_of(m.penalty.clock, route)
    cdef double taken, worth, most = 0
    if last == base or not chance(rng, tuning.FIT_END_CHANCE):
        return
    if timing.late > 0:
        if m.solution.sole_sites[last] == 0:
            remove(m.solution, last)
        return
    cdef double back = vehicle_of(m.solution, route).leaves + timing.duration
    cdef double room = vehicle_of(m.solution, route).due - back
    for _ in range(tuning.LAST_STOP_TRIES if room > _stay(m, last) else 0):
        node = _node_near(m, last, rng)
        taken = detour(m.solution, last, node) + _stay(m, node)
        worth = worth_at(m.unseen, node, back, 0)
        if 0 < taken <= room and worth > most:
            best, most = node, worth
    if best and (best := _free_twin(m, best)) and _breaks_no_limit(m, last, best):
        insert_after(m.solution, last, best)


cdef inline bint _breaks_no_limit(PatrolMove m, int tail, int node) noexcept nogil:
    cdef double added = detour(m.solution, tail, node)
    added += edit_price(m.penalty, tail, node, m.solution.stops[tail].next, added)
    return added + count_price(m.penalty, m.solution.stops[tail].route, 1) < 1e-6 * m.unseen.step
