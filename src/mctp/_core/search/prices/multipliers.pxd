cimport cython

from mctp._core.search.prices.penalty cimport Penalty


@cython.final
cdef class Multipliers:
    cdef Penalty penalty
    cdef double begun  # the shares of the whole cooling at which this schedule begins and ends
    cdef double ended
    cdef long long next_iteration
    cdef double next_progress

    cdef void adapt(self, long long iterations, double progress, double scale) noexcept nogil
