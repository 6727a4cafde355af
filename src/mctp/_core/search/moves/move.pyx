"""What every move of an anneal is. Each has its own `attempt`, and overrides the rest where it differs."""

from mctp._core.rng cimport chance


cdef class Move:
    def __init__(self, Solution solution, double share):
        self.solution, self.share = solution, share

    cdef bint serves(self, Aim aim) noexcept nogil:
        return True

    cdef bint is_drawn(self, const Turn* turn) noexcept nogil:
        return turn.centre and chance(turn.rng, self.share)

    cdef Result attempt(self, const Turn* turn) noexcept nogil:
        return FAILED
