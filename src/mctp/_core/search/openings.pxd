cimport cython

from mctp._core.rng cimport Rng
from mctp._core.search.penalty cimport Penalty
from mctp._core.search.solution cimport Solution
from mctp._core.search.tariff cimport Opening

cdef enum:
    MOST_OPENINGS = 512
    MOST_GAPS = 32
    MOST_SHORTLISTED = 2


@cython.final
cdef class Openings:
    # The arcs into which a stop might go: those at its nearest stops, and those that the ruin left.
    cdef Solution solution
    cdef Penalty penalty
    cdef const int[:, ::1] neighbours
    cdef double blink              # the chance of overlooking an arc, and then another
    cdef bint favour_short_routes  # whether a route that lacks stops gets its discount
    cdef int[::1] gaps             # tails of arcs that are offered to every stop
    cdef int gap_count

    # The arcs last gathered, and what each would cost the node that they were gathered for.
    cdef int[::1] tails
    cdef double[::1] costs
    cdef int count
    cdef int cheapest              # an index into both
    cdef bint makes_late           # whether that one misses a window
    cdef long long[::1] listed_in  # per tail, the number of the gathering that last listed it
    cdef long long gatherings

    cdef Opening[MOST_SHORTLISTED] shortlist
    cdef int shortlist_count
    cdef double least_price        # of one more stop, over the routes on the shortlist

    cdef void offer_passing_arcs(self, int node, int route, double most_cost) noexcept nogil
    cdef int gather(self, int node, int reach, Rng* rng) noexcept nogil
    cdef void make_shortlist(self) noexcept nogil
    cdef void cost_on_shortlist(self, const int* nodes, int count, double* costs) noexcept nogil
    cdef int cheapest_on_shortlist(self, int node) noexcept nogil


cdef inline void add_gap(Openings o, int tail) noexcept nogil:
    if o.gap_count < MOST_GAPS:
        o.gaps[o.gap_count] = tail
        o.gap_count += 1
