"""Giving a route another vehicle."""

cimport cython

from mctp._core.instance cimport is_unfit
from mctp._core.rng cimport Rng, chance, random_below
from mctp._core.search cimport tuning
from mctp._core.search.moves.move cimport HANDED_ON, MADE, Aim, Move, Result, Turn
from mctp._core.search.state.solution cimport (
    Route, Solution, Stop, base_of, between, detour, edit_route, edit_stop, is_base, link,
)


@cython.final
cdef class VehicleChange(Move):
    cdef bint serves(self, Aim aim) noexcept nogil:
        return self.solution.instance.kind_count > 1

    cdef Result attempt(self, const Turn* turn) noexcept nogil:
        cdef bint changed = _change_vehicle(self.solution, self.solution.stops[turn.centre].route, turn.rng)
        return MADE if changed and chance(turn.rng, tuning.BARE_VEHICLE_CHANGE_CHANCE) else HANDED_ON


cdef bint _change_vehicle(Solution s, int route, Rng* rng) noexcept nogil:
    """To one of a random kind or, under quotas, to another route's in exchange. False if it is idle."""
    cdef int other = random_below(rng, s.route_count), own = s.routes[route].kind
    cdef int kind = s.routes[other].kind
    cdef bint is_swap = s.instance.has_quotas
    if not is_swap:
        kind = random_below(rng, s.instance.kind_count)
    elif s.has_idle_cars and chance(rng, tuning.IDLE_CAR_CHANCE):
        kind, is_swap = random_below(rng, s.instance.kind_count), False
        if not _has_idle_car(s, kind):
            return False
    elif s.routes[other].frozen:
        return False
    if kind == own or _lacks_skills(s, route, kind) or (is_swap and _lacks_skills(s, other, own)):
        return False
    cdef bint may_rotate = not s.instance.has_windows or chance(rng, tuning.ROTATE_CHANCE)
    _reassign(s, route, kind, may_rotate)
    if is_swap:
        _reassign(s, other, own, may_rotate)
    if s.timed:
        s.forget_times_in_journal()
    return True


cdef bint _lacks_skills(Solution s, int route, int kind) noexcept nogil:
    """For more of the route's stops than the rest of the move could take off it."""
    cdef int unskilled = -s.routes[route].unskilled, node = s.stops[base_of(s, route)].next
    while s.instance.has_needs and not is_base(s, node):
        unskilled += is_unfit(s.instance, kind, node)
        node = s.stops[node].next
    return unskilled > tuning.MOST_UNSKILLED


cdef bint _has_idle_car(Solution s, int kind) noexcept nogil:
    cdef int route, left = s.instance.fleet[kind].quota
    for route in range(s.route_count):
        left -= s.routes[route].kind == kind
    return left > 0


cdef void _reassign(Solution s, int route, int kind, bint may_rotate) noexcept nogil:
    """Close the route's stops into a ring, and open that for the base where it costs least."""
    cdef int base = base_of(s, route)
    cdef Stop* ends = edit_stop(s, base)
    cdef int first = ends.next, last = ends.prev, before = last, node = first
    cdef double cost, least
    cdef Route recount
    edit_route(s, route)
    s.changed_vehicles = True
    s.assign_vehicle(route, kind)
    if s.instance.has_amounts:
        recount = s.recounted(route)
        s.routes[route].count, s.routes[route].unskilled = recount.count, recount.unskilled
        s.routes[route].transfers = recount.transfers
    if is_base(s, first):
        link(s, base, base)
        return
    while s.instance.has_several_profiles and node != last:  # every leg is measured anew
        link(s, node, s.stops[node].next)
        node = s.stops[node].next
    node = first
    least = between(s, route, last, base) + between(s, route, base, first) - between(s, route, last, first)
    while may_rotate and node != last:
        cost = detour(s, node, base)
        if cost < least:
            before, least = node, cost
        node = s.stops[node].next
    link(s, last, first)
    link(s, base, s.stops[before].next)
    link(s, before, base)
