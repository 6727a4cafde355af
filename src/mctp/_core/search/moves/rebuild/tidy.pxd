from mctp._core.search.prices.penalty cimport Penalty
from mctp._core.search.state.solution cimport Solution


cdef void drop_needless_stops(Solution s, Penalty penalty) noexcept nogil
cdef void drop_all_needless_stops(Solution s, Penalty penalty) noexcept nogil
cdef void swap_coverers(Solution s, Penalty penalty) noexcept nogil
cdef double cost_of_removal(Solution s, Penalty penalty, int node) noexcept nogil
cdef int sole_sites_shared(Solution s, int node, int other) noexcept nogil
