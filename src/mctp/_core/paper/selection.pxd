cimport cython

from mctp._core.instance cimport Instance
from mctp._core.paper.cover cimport Cover
from mctp._core.paper.pulse cimport Pulse


@cython.final
cdef class Selection:
    # An item is a node, or a site numbered on from the last node. A site stays covered from call to call.
    cdef Instance instance
    cdef Pulse pulse
    cdef Cover cover
    cdef bint has_plane
    cdef const double[:, ::1] plane  # the items' positions

    cdef bint is_done(self, int item) noexcept nogil
    cdef double gap(self, int stop, int item) except -1 nogil
    cdef int take(self, int item, int previous) except -1 nogil
