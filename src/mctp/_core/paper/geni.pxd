from mctp._core.paper.neighbourhoods cimport Neighbourhoods
from mctp._core.paper.tour cimport Move, Tour


# v is off the tour, and its neighbourhood is up to date. `kinds` is a set of MoveKind bits.
cdef Move best_insertion(Tour tour, Neighbourhoods lists, int v, int kinds) noexcept nogil
cdef void insert(Tour tour, Move move) noexcept nogil
