# Where sites may be missed: finding some to try, and giving up those that do not pay.

from mctp._core.instance cimport may_miss
from mctp._core.rng cimport Rng, chance, random_below
from mctp._core.search cimport tuning
from mctp._core.search.moves.rebuild.recreate cimport NO_SITE, Recreate, add_task
from mctp._core.search.moves.rebuild.tidy cimport cost_of_removal
from mctp._core.search.prices.penalty cimport Penalty
from mctp._core.search.state.solution cimport UNVISITED, Solution, is_optional, prize_with, remove


cdef inline int promising_node(Solution s, Rng* rng) noexcept nogil:
    """Of a few nodes from anywhere, the one that would win most; or the base, if none would win any."""
    cdef int _, node, best = 0, first = s.instance.required_count + 1
    cdef double prize, most = -1
    for _ in range(1 + random_below(rng, tuning.MOST_DRAWN_NODES)):
        node = first + random_below(rng, s.instance.size - first)
        if s.stops[node].route == UNVISITED:
            prize = prize_with(s, node, 0)
            if prize > most:
                best, most = node, prize
    return best


cdef inline void add_prize_tasks(Recreate r, int centre, Rng* rng) noexcept nogil:
    """Add tasks for some of the sites that are missed at and near `centre`."""
    cdef int column, site, node = centre
    cdef int most = tuning.MANY_PRIZE_TASKS if chance(rng, tuning.CLUSTER_CHANCE) else tuning.FEW_PRIZE_TASKS
    cdef int wanted = 1 + random_below(rng, most)
    for column in range(min(<int> r.insertion.neighbours.shape[1], tuning.PRIZE_BREADTH * wanted) + 1):
        if column:
            node = r.insertion.neighbours[centre, column - 1]
        if r.solution.stops[node].route != UNVISITED:
            continue
        site = _missed_site(r.solution, node, rng)
        if site != NO_SITE:
            add_task(r, node, site)
            wanted -= 1
            if not wanted:
                return


cdef inline int _missed_site(Solution s, int node, Rng* rng) noexcept nogil:
    cdef int k, site, first = s.instance.covered_start[node]
    cdef int count = s.instance.covered_start[node + 1] - first
    cdef int offset = random_below(rng, count) if count > 1 else 0
    for k in range(offset, offset + count):
        site = s.instance.covered[first + (k if k < count else k - count)]
        if s.sites[site].watchers == 0:
            return site
    return NO_SITE


cdef inline void drop_poor_stops(Solution s, Penalty penalty) noexcept nogil:
    """Of those in the journal, the poorest first."""
    cdef int k, node, poorest = 0
    cdef double change, least
    while poorest != UNVISITED:
        poorest, least = UNVISITED, 0
        for k in range(s.saved_stop_count):
            node = s.saved_stops[k].node
            if is_optional(s, node) and s.movable[node]:
                change = cost_of_removal(s, penalty, node) + penalty.prize_weight * prize_with(s, node, 1)
                if change < least and not _is_owed(s, node):
                    poorest, least = node, change
        if poorest != UNVISITED:
            remove(s, poorest)


cdef inline bint _is_owed(Solution s, int node) noexcept nogil:
    cdef int k, site
    for k in range(s.instance.covered_start[node], s.instance.covered_start[node + 1]):
        site = s.instance.covered[k]
        if s.sites[site].watchers == 1 and not may_miss(s.instance, site):
            return True
    return False
