from mctp._core.rng cimport Rng
from mctp._core.search.state.solution cimport Solution


cdef bint begin_elsewhere(Solution s, int node, Rng* rng) noexcept nogil
