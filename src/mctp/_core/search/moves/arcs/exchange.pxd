cimport cython

from mctp._core.rng cimport Rng
from mctp._core.search.moves.arcs.splice cimport KOpt, Splice
from mctp._core.search.moves.move cimport Move


@cython.final
cdef class Exchange(Move):
    # Finds arc exchanges as Lin and Kernighan do: cut an arc, join one loose end to a near stop, cut there,
    # and so on, for as long as the running gain allows.
    cdef Splice splice
    cdef const int[:, ::1] neighbours
    cdef KOpt trial
    cdef KOpt best
    cdef double best_price  # a move must be cheaper than this
    cdef int depth          # the most cuts
    cdef int spare_base     # a route's base, or UNVISITED, that counts as near to every stop
    cdef Rng* chooser       # unless NULL, any move that is cheap enough may be taken
    cdef long long walk_allowance  # it pauses while the stops walked are past this

    cdef void allow_walks(self) noexcept nogil
