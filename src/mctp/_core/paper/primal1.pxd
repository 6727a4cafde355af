cimport cython

from mctp._core.instance cimport Instance
from mctp._core.paper.cover cimport Cover
from mctp._core.paper.genius cimport Genius
from mctp._core.paper.partition cimport Partition
from mctp._core.paper.pulse cimport Pulse

cdef enum Merit:
    PER_LOG_OF_SITES
    PER_SITE
    COST_ALONE


cpdef double merit(int function, double cost, int sites) noexcept nogil


@cython.final
cdef class CoveringTour:
    cdef Instance instance
    cdef Pulse pulse
    cdef Genius genius
    cdef Cover cover           # between calls, no site is wanted or watched
    cdef int[::1] candidates
    cdef double[::1] merits    # per node, as last worked out; -inf if its neighbourhood has changed since
    cdef int[::1] leaving

    # The result of `solve`: the base, and then the stops.
    cdef int[::1] best
    cdef int best_count

    cdef int solve(self, Partition partition, int group) except -1 nogil
    cdef int want_sites(self, Partition partition, int group, bint wanted) except -1 nogil
    cdef int complete_cover(self, Partition partition, int group, int function) except -1 nogil
    cdef int choose(self, int* count, int newest, int function) except -1 nogil
    cdef int drop_superfluous(self) except -1 nogil
    cdef int drop_overlapping(self) except -1 nogil
