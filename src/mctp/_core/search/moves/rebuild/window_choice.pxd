# Moving stops to other windows of their places, so that a route has time for one more.

from mctp._core.instance cimport Visit
from mctp._core.search.moves.rebuild.tidy cimport sole_sites_shared
from mctp._core.search.state.solution cimport UNVISITED, Solution, base_of, is_base, vehicle_of
from mctp._core.search.timing.drives cimport drive_on


cdef inline void make_room(Solution s, int* tails, int count, int gap) noexcept nogil:
    """The stops up to `tails[gap]` get their earliest windows, and the others their latest.

    `tails` keep naming the same arcs. Breaks are overlooked, which the price then makes up for.
    """
    cdef int route = s.stops[tails[gap]].route, node = base_of(s, route)
    cdef double time = vehicle_of(s, route).leaves
    cdef const Visit* visit
    while node != tails[gap]:
        time += drive_on(s, &s.stops[node]).time
        node = _swapped(s, s.stops[node].next, _earliest(s, s.stops[node].next, time), tails, count)
        visit = &s.instance.visits[node]
        time = min(max(time, visit.opens), visit.closes) + visit.stay
    node, time = s.stops[base_of(s, route)].prev, vehicle_of(s, route).due
    while node != tails[gap] and not is_base(s, node):
        time -= drive_on(s, &s.stops[node]).time + s.instance.visits[node].stay
        node = _swapped(s, node, _latest(s, node, time), tails, count)
        visit = &s.instance.visits[node]
        node, time = s.stops[node].prev, max(min(time, visit.closes), visit.opens)


cdef inline int _earliest(Solution s, int node, double arrives) noexcept nogil:
    cdef const Visit* visits = &s.instance.visits[0]
    cdef int best = node, other = s.instance.other_windows[node]
    if visits[node].opens <= arrives <= visits[node].closes:
        return node
    while other != node:
        if visits[other].closes >= arrives:
            if visits[other].opens < visits[best].opens or visits[best].closes < arrives:
                best = other if _may_stand_in(s, node, other) else best
        other = s.instance.other_windows[other]
    return best


cdef inline int _latest(Solution s, int node, double due) noexcept nogil:
    cdef const Visit* visits = &s.instance.visits[0]
    cdef int best = node, other = s.instance.other_windows[node]
    if visits[node].opens <= due <= visits[node].closes:
        return node
    while other != node:
        if visits[other].opens <= due:
            if visits[other].closes > visits[best].closes or visits[best].opens > due:
                best = other if _may_stand_in(s, node, other) else best
        other = s.instance.other_windows[other]
    return best


cdef inline bint _may_stand_in(Solution s, int node, int other) noexcept nogil:
    if s.stops[other].route != UNVISITED or s.sole_sites[node] == 0:
        return False
    return sole_sites_shared(s, node, other) == s.sole_sites[node]


cdef inline int _swapped(Solution s, int node, int other, int* tails, int count) noexcept nogil:
    cdef int k
    if other != node:
        s.replace(node, other)
        for k in range(count):
            tails[k] = other if tails[k] == node else tails[k]
    return other
