cimport cython

from mctp._core.paper.pulse cimport Pulse
from mctp._core.paper.routes cimport Routes


@cython.final
cdef class Multicover:
    cdef Routes routes
    cdef Pulse pulse
    cdef int[::1] listed     # the superfluous stops
    cdef double[::1] deltas  # what removing each would add

    cdef int eliminate(self, bint at_any_price) except -1 nogil
    cdef bint may_remove(self, int v) noexcept nogil
