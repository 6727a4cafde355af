from mctp._core.rng cimport Rng
from mctp._core.search.moves.rebuild.recreate cimport Recreate
from mctp._core.search.state.solution cimport Solution


cdef void ruin_around(Recreate r, int centre, int longest_string, Rng* rng) noexcept nogil
