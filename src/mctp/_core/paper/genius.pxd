cimport cython

from mctp._core.paper.neighbourhoods cimport Neighbourhoods
from mctp._core.paper.pulse cimport Pulse
from mctp._core.paper.tour cimport Move, Tour


@cython.final
cdef class Genius:
    # A tour through the base whose nodes' neighbourhoods are kept up to date.
    cdef readonly Tour tour
    cdef Neighbourhoods lists
    cdef Pulse pulse
    cdef int[::1] turns     # the order in which US takes the nodes
    cdef int[::1] shortest  # the best tour that US has seen

    cdef int load(self, const int* nodes, int count) except -1 nogil
    cdef int add(self, int v) except -1 nogil
    cdef int string(self, Move move) except -1 nogil
    cdef int unstring(self, int v) except -1 nogil
    cdef int improve(self) except -1 nogil
