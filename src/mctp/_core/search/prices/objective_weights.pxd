cimport cython

from mctp._core.search.prices.penalty cimport Penalty
from mctp._core.search.prices.repeats cimport Repeats
from mctp._core.search.state.solution cimport Solution


@cython.final
cdef class ObjectiveWeights:
    # Prizes, and fewer repeats, come before the cost, and only limits hold them back. But a weight far above
    # that of length would freeze an anneal. So each is weighed just highly enough to press on those limits.
    cdef Solution solution
    cdef Penalty penalty
    cdef Repeats repeats
    cdef double scale        # a typical leg
    cdef double most_missed  # in a rotation

    cdef void reset(self, double scale, double prize_weight, double pressure) noexcept nogil
    cdef void adapt(self) noexcept nogil
