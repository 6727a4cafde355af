cimport cython

from mctp._core.rng cimport Rng
from mctp._core.search.moves.rebuild.insertion cimport Insertion
from mctp._core.search.moves.rebuild.recreate cimport Recreate
from mctp._core.search.state.solution cimport Solution


@cython.final
cdef class Ruin:
    # Removes strings of stops, and tells `recreate` what they served and `insertion` where they were.
    cdef Solution solution
    cdef Recreate recreate
    cdef Insertion insertion
    cdef const int[:, ::1] neighbours
    cdef int longest_string

    cdef void around(self, int centre, Rng* rng) noexcept nogil
