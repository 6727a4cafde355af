from mctp._core.paper.neighbourhoods cimport Neighbourhoods
from mctp._core.paper.tour cimport Move, Tour


# v is on the tour, and not alone there. `kinds` is a set of MoveKind bits.
cdef Move best_removal(Tour tour, Neighbourhoods lists, int v, int kinds) noexcept nogil
cdef void remove(Tour tour, Move move) noexcept nogil
