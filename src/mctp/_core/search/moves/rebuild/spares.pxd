# Opening a route of a free fleet for a stop.

from libc.math cimport INFINITY

from mctp._core.instance cimport distance_by, is_unfit, profile_for
from mctp._core.profile cimport Profile
from mctp._core.rng cimport Rng, chance, random_below
from mctp._core.search cimport tuning
from mctp._core.search.state.solution cimport UNVISITED, Solution


cdef inline int spare_route_for(Solution s, int node, Rng* rng) noexcept nogil:
    """An empty route of a free fleet, with a vehicle that suits `node`; or UNVISITED. It needs no undoing."""
    cdef int route = UNVISITED
    if s.has_all_rings:
        if not s.knows_spares:
            s.find_spares()
        route = s.spares[_kind_for(s, node, rng)]
        s.knows_spares = route == UNVISITED or s.routes[route].size == 0
        return route
    route = s.spare_route()
    if route != UNVISITED and s.instance.kind_count > 1 and not s.routes[route].saved:
        s.assign_vehicle(route, _kind_for(s, node, rng))
    return route


cdef inline int _kind_for(Solution s, int node, Rng* rng) noexcept nogil:
    """Of those with the skills and a car to spare, mostly the nearest. Any of them may win a tie."""
    cdef int _, kind = random_below(rng, s.instance.kind_count), best = kind
    cdef bint takes_any = chance(rng, tuning.ANY_VEHICLE_CHANCE)
    cdef void* profile
    cdef double trip, least = INFINITY
    for _ in range(min(s.instance.kind_count, tuning.MOST_KINDS_TRIED)):
        if not (is_unfit(s.instance, kind, node) or (s.has_all_rings and s.spares[kind] == UNVISITED)):
            if takes_any:
                return kind
            profile = profile_for(s.instance, kind)
            trip = distance_by(s.instance, <Profile> profile, s.instance.fleet[kind].start, node)
            trip += distance_by(s.instance, <Profile> profile, node, s.instance.fleet[kind].end)
            if trip < least:
                best, least = kind, trip
        kind = kind + 1 if kind + 1 < s.instance.kind_count else 0
    return best
