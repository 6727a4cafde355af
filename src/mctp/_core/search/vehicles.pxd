from mctp._core.rng cimport Rng
from mctp._core.search.solution cimport Solution


cdef bint change_vehicle(Solution s, int route, Rng* rng) noexcept nogil
cdef void station_spare_route(Solution s, int route, int node, Rng* rng) noexcept nogil
