from mctp._core.rng cimport Rng
from mctp._core.search.penalty cimport Penalty
from mctp._core.search.recreate cimport Recreate
from mctp._core.search.solution cimport Solution


cdef int promising_node(Solution s, Rng* rng) noexcept nogil
cdef void add_wishes(Recreate r, int centre, const int* near, int width, Rng* rng) noexcept nogil
cdef void drop_poor_stops(Solution s, Penalty penalty) noexcept nogil
