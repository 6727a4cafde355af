cimport cython

from mctp._core.rng cimport Rng
from mctp._core.search.prices.penalty cimport Penalty
from mctp._core.search.state.solution cimport Solution


@cython.final
cdef class Focus:
    # Picks where to work next. On a large problem it drifts across the map, so that the part in work stays
    # in the cache, and it returns to a route that breaks a rule.
    cdef Solution solution
    cdef Penalty penalty
    cdef const int[::1] spatial_order
    cdef int position        # in `spatial_order`
    cdef int troubled_route  # or UNVISITED

    cdef const int[:, ::1] neighbours
    cdef const int[::1] spots  # if there are any, the nodes near which all the work is done
    cdef int spot_count

    cdef void reset(self, Rng* rng) noexcept nogil
    cdef void drift(self, Rng* rng) noexcept nogil
    cdef int pick_stop(self, Rng* rng) noexcept nogil
