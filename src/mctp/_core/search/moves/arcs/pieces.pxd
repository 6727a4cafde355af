cimport cython

from mctp._core.search.prices.penalty cimport Penalty
from mctp._core.search.prices.rules cimport Amounts
from mctp._core.search.state.solution cimport Solution
from mctp._core.search.timing.drives cimport Timing

cdef enum:
    MOST_PIECES = 8


cdef struct Mark:
    int rank         # counted from the base, which is 0
    double forward   # the length of the route up to here
    double backward  # the same part, driven the other way


cdef struct Sums:
    # More of what `Mark` holds, for a route with a clock or with amounts.
    double stays
    double forward   # by the profile's second table
    double backward
    double load
    int windows
    int count
    int needs        # stops that have any


cdef struct Piece:
    # Stops that follow each other on a route, in the order in which they would be driven.
    int first
    int last


@cython.final
cdef class Pieces:
    # Measures and times a route that is strung together from pieces of traced routes, for any vehicle.
    cdef Solution solution
    cdef Penalty penalty
    cdef const Mark[::1] marks
    cdef Sums[::1] sums
    cdef Piece[MOST_PIECES] pieces
    cdef int count
    cdef long long stops_walked  # the work done on whole routes, also by `Splice`

    cdef void trace(self, int route) noexcept nogil
    cdef void sum_amounts(self, int route, Amounts* amounts) noexcept nogil
    cdef double length(self, int route) noexcept nogil
    cdef Timing timing(self, int route, double most_late) noexcept nogil
