cimport cython

from mctp._core.search.prices.penalty cimport Penalty
from mctp._core.search.state.solution cimport Solution


@cython.final
cdef class Record:
    # The best feasible routes so far. Only the links that changed since the last record are copied, so a run
    # of improvements on a large problem does not copy all of it each time.
    cdef Solution solution
    cdef Penalty penalty
    cdef readonly double cost   # inf while there is no record
    cdef readonly double total  # of the routes' measures, which decides between equal costs
    cdef readonly double missed  # prizes, which count before the cost
    cdef double repeats  # which count before those
    cdef int[::1] kinds  # per route, of its vehicle
    cdef int route_count
    cdef int[::1] next
    cdef int[::1] changed
    cdef unsigned char[::1] is_changed
    cdef int changed_count

    cdef void reset(self) noexcept nogil
    cdef void note_journal(self) noexcept nogil
    cdef void take_if_better(self, double repeats, double unseen) noexcept nogil
    cdef object tour(self, bint recorded)
