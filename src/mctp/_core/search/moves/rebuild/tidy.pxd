# Improving the choice of optional stops around an edit.

from mctp._core.instance cimport may_idle
from mctp._core.search.prices.penalty cimport Penalty, count_price, edit_price
from mctp._core.search.state.solution cimport (
    UNVISITED, SavedStop, Site, Solution, Stop, counts, is_optional, leg_between, propose_drop, remove,
    span_on, visited_in_group,
)

cdef enum:
    MOST_RANKED_DROPS = 32


cdef inline void drop_needless_stops(Solution s, Penalty penalty) noexcept nogil:
    """Remove stops that no site needs, dearest first. Padding stays where it pays."""
    cdef int k, node, best
    cdef double cost, least = 0
    if s.instance.padding:
        for k in range(s.saved_stop_count):
            node = s.saved_stops[k].node
            if _is_needless(s, node):
                propose_drop(s, node)
    while s.drop_count:
        best = s.drop_count - 1
        for k in range(best, max(best - MOST_RANKED_DROPS, -1), -1):
            if not _is_needless(s, s.drop_candidates[k]):
                best = k
                break
            cost = cost_of_removal(s, penalty, s.drop_candidates[k])
            if k == s.drop_count - 1 or cost < least:
                best, least = k, cost
        node = s.drop_candidates[best]
        s.drop_count -= 1
        s.drop_candidates[best] = s.drop_candidates[s.drop_count]
        if _is_needless(s, node) and (not may_idle(s.instance, node) or least <= 0):
            remove(s, node)


cdef inline void drop_all_needless_stops(Solution s, Penalty penalty) noexcept nogil:
    cdef int node
    s.drop_count = 0
    for node in range(s.instance.size):
        if _is_needless(s, node) and not may_idle(s.instance, node):
            propose_drop(s, node)
    drop_needless_stops(s, penalty)


cdef inline bint _is_needless(Solution s, int node) noexcept nogil:
    return is_optional(s, node) and s.movable[node] and s.sole_sites[node] == 0


cdef inline double cost_of_removal(Solution s, Penalty penalty, int node) noexcept nogil:
    cdef Stop* stop = &s.stops[node]
    cdef double change = leg_between(s, stop.route, stop.prev, stop.next) - s.stops[stop.prev].leg - stop.leg
    cdef double price = edit_price(penalty, stop.prev, UNVISITED, stop.next, change)
    return change + count_price(penalty, stop.route, -counts(s, node)) + price


cdef inline void swap_coverers(Solution s, Penalty penalty) noexcept nogil:
    """Put a better-placed coverer in the place of each optional stop whose neighbours have changed."""
    cdef int k, node, better
    cdef Stop* stop
    for k in range(s.saved_stop_count):
        node = s.saved_stops[k].node
        if not (is_optional(s, node) and s.movable[node]):
            continue
        stop = &s.stops[node]
        if s.sole_sites[node] == 0 or _has_same_neighbours(s, stop, &s.saved_stops[k]):
            continue
        better = _best_stand_in(s, penalty, node)
        if better != node:
            s.replace(node, better)


cdef inline bint _has_same_neighbours(Solution s, Stop* stop, SavedStop* old) noexcept nogil:
    if old.route == UNVISITED:
        return False
    if stop.next == old.next and stop.prev == old.prev:
        return True
    return s.instance.symmetric and stop.next == old.prev and stop.prev == old.next


cdef inline int _best_stand_in(Solution s, Penalty penalty, int node) noexcept nogil:
    cdef Stop* stop = &s.stops[node]
    cdef int there, route = stop.route, origin = s.stops[stop.prev].exit, target = s.stops[stop.next].entry
    cdef double legs, least = s.stops[stop.prev].leg + stop.leg
    cdef int other, site, best = node, owed = s.sole_sites[node], k = s.instance.covered_start[node]
    while s.sites[s.instance.covered[k]].watchers != 1:
        k += 1
    site = s.instance.covered[k]
    for k in range(s.instance.coverer_start[site], s.instance.coverer_start[site + 1]):
        other = s.instance.coverers[k]
        there = s.instance.locations[other]
        legs = span_on(s, route, origin, there) + span_on(s, route, there, target)
        if legs < least and (owed == 1 or sole_sites_shared(s, node, other) == owed):
            if (s.timed or s.instance.has_amounts) and _is_worse(s, penalty, node, other, legs):
                continue
            if visited_in_group(s, other) not in (UNVISITED, node):
                continue
            if s.instance.padding or not _spoils_short_route(s, penalty, node, other):
                best, least = other, legs
    return best


cdef inline bint _is_worse(Solution s, Penalty penalty, int node, int other, double legs) noexcept nogil:
    cdef Stop* stop = &s.stops[node]
    cdef double change = legs - s.stops[stop.prev].leg - stop.leg
    cdef double by_count = count_price(penalty, stop.route, counts(s, other) - counts(s, node))
    return change + edit_price(penalty, stop.prev, other, stop.next, change) + by_count > 0


cdef inline bint _spoils_short_route(Solution s, Penalty penalty, int node, int other) noexcept nogil:
    """Whether `other`, standing in for `node`, would make needless a stop that its route cannot spare."""
    cdef int k, watcher
    cdef Site* site
    for k in range(s.instance.covered_start[other], s.instance.covered_start[other + 1]):
        site = &s.sites[s.instance.covered[k]]
        if site.watchers == 1 and site.watcher_xor != node:
            watcher = site.watcher_xor
            if s.sole_sites[watcher] == 1 and count_price(penalty, s.stops[watcher].route, -1) > 0:
                return True
    return False


cdef inline int sole_sites_shared(Solution s, int node, int other) noexcept nogil:
    cdef int k, site, shared = 0
    for k in range(s.instance.covered_start[other], s.instance.covered_start[other + 1]):
        site = s.instance.covered[k]
        shared += (s.sites[site].watchers == 1) & (s.sites[site].watcher_xor == node)
    return shared
