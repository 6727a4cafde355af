cimport cython

from mctp._core.instance cimport Instance
from mctp._core.paper.multicover cimport Multicover
from mctp._core.paper.pulse cimport Pulse
from mctp._core.paper.routes cimport Routes
from mctp._core.rng cimport Rng


@cython.final
cdef class Repair:
    cdef Instance instance
    cdef Routes routes
    cdef Pulse pulse
    cdef Multicover multicover
    cdef Rng rng
    cdef int[::1] saved  # the routes before a shake

    # True if the routes, which hold every required node, now keep every rule.
    cdef bint mend(self) except -1 nogil
    cdef int settle(self) except -1 nogil
    cdef int cover_site(self, int site) except -1 nogil
    cdef int cheapest_arc(self, int v, double* least) except -1 nogil
    cdef int shake(self, bint cover_only) except -1 nogil
    cdef int replace_at_random(self, int v) except -1 nogil
