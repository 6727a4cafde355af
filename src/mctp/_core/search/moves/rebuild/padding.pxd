cimport cython

from mctp._core.rng cimport Rng
from mctp._core.search.prices.penalty cimport Penalty
from mctp._core.search.state.solution cimport Solution


@cython.final
cdef class Padding:
    # Adds stops that no site needs, where they fill a short route or get round a long or missing arc.
    cdef Solution solution
    cdef Penalty penalty
    cdef const int[:, ::1] neighbours

    # For the shortest path through unvisited nodes. `lengths` is inf everywhere between uses.
    cdef double[::1] lengths
    cdef int[::1] came_from
    cdef int[::1] reached  # the settled nodes, and then the others

    cdef void fill_short_routes(self, Rng* rng) noexcept nogil
    cdef void take_detours(self, double longer_than, Rng* rng) noexcept nogil
