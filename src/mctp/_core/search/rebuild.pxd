cimport cython

from mctp._core.rng cimport Rng
from mctp._core.search.insertion cimport Insertion
from mctp._core.search.padding cimport Padding
from mctp._core.search.penalty cimport Penalty
from mctp._core.search.recreate cimport Recreate
from mctp._core.search.ruin cimport Ruin
from mctp._core.search.solution cimport Solution


@cython.final
cdef class Rebuild:
    # Ruin, recreate and tidy, put together.
    cdef Solution solution
    cdef Penalty penalty
    cdef Insertion insertion
    cdef Recreate recreate
    cdef Ruin ruin
    cdef Padding padding
    cdef const int[:, ::1] neighbours
    cdef double scale  # a typical leg

    cdef void complete(self, Rng* rng) noexcept nogil
    cdef bint around(self, int centre, int troubled_route, double threshold, Rng* rng) noexcept nogil
