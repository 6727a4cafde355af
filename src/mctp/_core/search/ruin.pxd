cimport cython

from mctp._core.rng cimport Rng
from mctp._core.search.openings cimport Openings
from mctp._core.search.recreate cimport Recreate
from mctp._core.search.solution cimport Solution


@cython.final
cdef class Ruin:
    # Removes strings of stops, and tells `recreate` what they served and `openings` where they were.
    cdef Solution solution
    cdef Recreate recreate
    cdef Openings openings
    cdef const int[:, ::1] neighbours
    cdef int longest_string

    cdef void around(self, int centre, Rng* rng) noexcept nogil
