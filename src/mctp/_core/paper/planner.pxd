cimport cython

from mctp._core.paper.partition cimport Partition
from mctp._core.paper.primal1 cimport CoveringTour
from mctp._core.paper.repair cimport Repair
from mctp._core.paper.routes cimport Routes


@cython.final
cdef class Planner:
    cdef readonly Routes routes
    cdef readonly bint mended  # `routes` keep every rule, and will only get shorter until the next `build`
    cdef CoveringTour covering_tour
    cdef Repair repair
    cdef int[::1] joined  # the routes of Phase 2, until all are there

    cdef int route_groups(self, Partition partition) except -1 nogil
    cdef int restring(self, int route) except -1 nogil
