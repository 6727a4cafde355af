from mctp._core.rng cimport Rng
from mctp._core.search.state.solution cimport Solution


cdef int spare_route_for(Solution s, int node, Rng* rng) noexcept nogil
