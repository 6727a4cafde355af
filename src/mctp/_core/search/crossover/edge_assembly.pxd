cimport cython

from mctp._core.rng cimport Rng
from mctp._core.search.crossover.cycles cimport Cycles
from mctp._core.search.crossover.subtours cimport Subtours
from mctp._core.search.moves.rebuild.ruin_recreate cimport RuinRecreate
from mctp._core.search.prices.penalty cimport Penalty
from mctp._core.search.state.solution cimport Solution


@cython.final
cdef class EdgeAssembly:
    cdef Solution solution
    cdef Penalty penalty
    cdef RuinRecreate rebuild
    cdef Cycles cycles
    cdef Subtours subtours
    cdef int[::1] untried    # cycles
    cdef int[::1] sequence   # of the route that is being laid
    cdef int[::1] unclaimed  # route numbers
    cdef int[::1] leavers    # the stops that the child took out
    cdef int leaver_count
    cdef unsigned char[::1] is_listed  # per site, while the bare ones are sought

    cdef bint make_best_child(self, const int[::1] donor, Rng* rng) noexcept nogil
    cdef bint adopt(self, const int[::1] donor, const unsigned char[::1] region, Rng* rng) noexcept nogil
