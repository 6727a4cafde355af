"""Giving a route another base."""

from libc.math cimport INFINITY

from mctp._core.instance cimport distance, place_of_base
from mctp._core.rng cimport chance, random_below
from mctp._core.search cimport tuning
from mctp._core.search.solution cimport (
    SavedBase, Stop, base_of, between, edit_route, edit_stop, is_base, link,
)


cdef bint change_base(Solution s, int route, Rng* rng) noexcept nogil:
    """Move `route` to a random base or, under quotas, swap bases with another route. False if it is idle."""
    cdef int other = random_below(rng, s.route_count), home = s.stops[base_of(s, route)].place
    cdef int place = s.stops[base_of(s, other)].place
    if not s.instance.has_quotas:
        place = place_of_base(s.instance, random_below(rng, s.instance.base_count))
    elif s.routes[other].frozen:
        return False
    if place == home:
        return False
    cdef bint may_rotate = not s.instance.has_windows or chance(rng, tuning.ROTATE_CHANCE)
    _move(s, route, place, may_rotate)
    if s.instance.has_quotas:
        _move(s, other, home, may_rotate)
    if s.timed:
        s.forget_times_in_journal()
    return True


cdef void station_spare_route(Solution s, int route, int node, Rng* rng) noexcept nogil:
    """Put an empty route of a free fleet at a base that suits `node`. That needs no undoing."""
    cdef int base, place, best = place_of_base(s.instance, random_below(rng, s.instance.base_count))
    cdef double trip, least = INFINITY
    if s.routes[route].saved:
        return
    if not chance(rng, tuning.ANY_BASE_CHANCE):
        for base in range(s.instance.base_count):
            place = place_of_base(s.instance, base)
            trip = distance(s.instance, place, node) + distance(s.instance, node, place)
            if trip < least:
                best, least = place, trip
    s.stops[base_of(s, route)].place = best


cdef void _move(Solution s, int route, int place, bint may_rotate) noexcept nogil:
    """Close the route's stops into a ring, and open that for the base where it costs least."""
    cdef int base = base_of(s, route)
    cdef Stop* copy = edit_stop(s, base)
    cdef int first = copy.next, last = copy.prev, before = last, node = first
    cdef double cost, least
    edit_route(s, route)
    s.saved_bases[s.saved_base_count] = SavedBase(base, copy.place)
    s.saved_base_count += 1
    copy.place = place
    if is_base(s, first):
        return
    least = between(s, last, base) + between(s, base, first) - between(s, last, first)
    while may_rotate and node != last:
        cost = between(s, node, base) + between(s, base, s.stops[node].next) - s.stops[node].leg
        if cost < least:
            before, least = node, cost
        node = s.stops[node].next
    link(s, last, first)
    link(s, base, s.stops[before].next)
    link(s, before, base)
