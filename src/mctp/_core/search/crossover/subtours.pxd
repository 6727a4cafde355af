cimport cython

from mctp._core.search.crossover.cycles cimport Cycles
from mctp._core.search.state.solution cimport Solution


@cython.final
cdef class Subtours:
    # The solution's arcs with some cycles swapped in, and the loops that this leaves joined to the routes.
    cdef Solution solution
    cdef Cycles cycles
    cdef const int[:, ::1] neighbours
    cdef int[::1] mates        # as in `Cycles`
    cdef int[::1] rejoined     # the ends whose mates were changed, in pairs; one may be listed again
    cdef int rejoined_count

    # A node is on loop labels[node] - first_label, if that is one with a size, and otherwise on a route.
    cdef long long[::1] labels
    cdef long long first_label
    cdef int[::1] sizes
    cdef int[::1] handles      # a node of each loop
    cdef int loop_count

    cdef void reset(self) noexcept nogil
    cdef void undo(self) noexcept nogil
    cdef void swap_in(self, int cycle) noexcept nogil
    cdef double join_up(self) noexcept nogil


cdef inline bint is_left_out(Subtours t, int node) noexcept nogil:
    return t.mates[2 * node] == 2 * node + 1
