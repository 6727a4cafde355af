"""For a rotation: moves that change many times of a route, and little of its length."""

cimport cython

from mctp._core.rng cimport Rng, chance
from mctp._core.search cimport tuning
from mctp._core.search.moves.arcs.exchange cimport Exchange
from mctp._core.search.moves.move cimport FAILED, MADE, ROTATION, Aim, Move, Result, Turn
from mctp._core.search.state.solution cimport Solution, base_of, edit_route, is_base, link


@cython.final
cdef class BareExchange(Move):
    """An exchange of arcs that is not followed by ruin and recreate if it finds nothing."""

    cdef Exchange exchange

    def __init__(self, Exchange exchange, double share):
        super().__init__(exchange.solution, share)
        self.exchange = exchange

    cdef bint serves(self, Aim aim) noexcept nogil:
        return aim == ROTATION

    cdef Result attempt(self, const Turn* turn) noexcept nogil:
        return MADE if self.exchange.attempt(turn) == MADE else FAILED


@cython.final
cdef class Retime(Move):
    cdef bint serves(self, Aim aim) noexcept nogil:
        return aim == ROTATION

    cdef Result attempt(self, const Turn* turn) noexcept nogil:
        return MADE if _begin_elsewhere(self.solution, turn.centre, turn.rng) else FAILED


cdef bint _begin_elsewhere(Solution s, int node, Rng* rng) noexcept nogil:
    """Drive the ring of stops that `node` is on from there, or from its old start, perhaps backwards."""
    cdef int route = s.stops[node].route, base = base_of(s, route)
    cdef int first = s.stops[base].next, last = s.stops[base].prev, here, following, before
    cdef bint is_turned = chance(rng, tuning.BARE_TURN_CHANCE) or node == first
    if first == last:
        return False
    edit_route(s, route)
    if not is_turned:
        before = s.stops[node].prev
        link(s, last, first)
        link(s, base, node)
        link(s, before, base)
    if is_turned or chance(rng, 0.5):
        before, here = base, s.stops[base].next
        while True:
            following = s.stops[here].next
            link(s, here, before)
            if is_base(s, here):
                break
            before, here = here, following
    s.forget_times_in_journal()
    return True
