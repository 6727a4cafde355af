"""Giving a route another vehicle."""

from libc.math cimport INFINITY

from mctp._core.instance cimport Vehicle, distance
from mctp._core.rng cimport chance, random_below
from mctp._core.search cimport tuning
from mctp._core.search.solution cimport Stop, base_of, between, edit_route, edit_stop, is_base, link


cdef bint change_vehicle(Solution s, int route, Rng* rng) noexcept nogil:
    """To one of a random kind or, under quotas, to another route's in exchange. False if it is idle."""
    cdef int other = random_below(rng, s.route_count), own = s.routes[route].kind
    cdef int kind = s.routes[other].kind
    if not s.instance.has_quotas:
        kind = random_below(rng, s.instance.kind_count)
    elif s.routes[other].frozen:
        return False
    if kind == own:
        return False
    cdef bint may_rotate = not s.instance.has_windows or chance(rng, tuning.ROTATE_CHANCE)
    _move(s, route, kind, may_rotate)
    if s.instance.has_quotas:
        _move(s, other, own, may_rotate)
    if s.timed:
        s.forget_times_in_journal()
    return True


cdef void station_spare_route(Solution s, int route, int node, Rng* rng) noexcept nogil:
    """Give an empty route of a free fleet a vehicle that suits `node`. That needs no undoing."""
    cdef int kind, best = random_below(rng, s.instance.kind_count)
    cdef const Vehicle* vehicle
    cdef double trip, least = INFINITY
    if s.routes[route].saved:
        return
    if not chance(rng, tuning.ANY_VEHICLE_CHANCE):
        for kind in range(s.instance.kind_count):
            vehicle = &s.instance.fleet[kind]
            trip = distance(s.instance, vehicle.start, node) + distance(s.instance, node, vehicle.end)
            if trip < least:
                best, least = kind, trip
    s.station(route, best)


cdef void _move(Solution s, int route, int kind, bint may_rotate) noexcept nogil:
    """Close the route's stops into a ring, and open that for the base where it costs least."""
    cdef int base = base_of(s, route)
    cdef Stop* ends = edit_stop(s, base)
    cdef int first = ends.next, last = ends.prev, before = last, node = first
    cdef double cost, least
    edit_route(s, route)
    s.changed_vehicles = True
    s.station(route, kind)
    if is_base(s, first):
        link(s, base, base)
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
