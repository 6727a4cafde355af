from mctp._core.rng cimport Rng
from mctp._core.search.prices.penalty cimport Penalty
from mctp._core.search.moves.rebuild.recreate cimport Recreate
from mctp._core.search.state.solution cimport Solution


cdef int promising_node(Solution s, Rng* rng) noexcept nogil
cdef void add_prize_tasks(Recreate r, int centre, const int* near, int width, Rng* rng) noexcept nogil
cdef void drop_poor_stops(Solution s, Penalty penalty) noexcept nogil
