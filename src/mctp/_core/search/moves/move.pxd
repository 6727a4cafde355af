from mctp._core.rng cimport Rng
from mctp._core.search.state.solution cimport Solution


cdef struct Turn:
    # What an iteration tells its move.
    int centre          # the stop at which to work, or 0 if none turned up
    int troubled_route  # one that breaks a rule, or UNVISITED
    double threshold    # an edit that costs this much is rejected, so a move may give up early
    double scale        # a typical leg near the centre
    bint takes_any      # any edit below the threshold will do, not only the cheapest
    Rng* rng


cdef enum Result:
    FAILED
    MADE       # the journal holds an edit, which the annealer prices and then keeps or undoes
    HANDED_ON  # ruin and recreate goes on from whatever the journal holds


cdef enum Aim:
    ROUTING
    ROTATION  # few repeats of other days' times
    PATROL    # the least time unseen


cdef class Move:
    cdef Solution solution
    cdef double share              # of the turns that the moves before it have left
    cdef readonly long long tries
    cdef readonly long long gains  # edits that it finished, and that lowered the price

    cdef bint serves(self, Aim aim) noexcept nogil
    cdef bint is_drawn(self, const Turn* turn) noexcept nogil
    cdef Result attempt(self, const Turn* turn) noexcept nogil
