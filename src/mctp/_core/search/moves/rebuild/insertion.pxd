cimport cython

from mctp._core.prefetch cimport prefetch
from mctp._core.profile cimport Profile
from mctp._core.rng cimport Rng
from mctp._core.search.prices.penalty cimport Penalty
from mctp._core.search.state.solution cimport Solution

cdef enum:
    MOST_ARCS = 512
    MOST_GAPS = 32
    USUALLY_SHORTLISTED = 2
    MOST_SHORTLISTED = 8


cdef struct Arc:
    int tail       # it runs from this stop to the next
    int route
    int origin     # the locations at its two ends
    int target
    double offset  # the price of one more stop on the route, less the arc's length


@cython.final
cdef class Insertion:
    # The arcs into which a stop might go: those at its nearest stops, and those that the ruin left.
    cdef Solution solution
    cdef Penalty penalty
    cdef Profile profile           # the first
    cdef bint has_one_table        # that is the only one, and a matrix
    cdef bint is_late_start        # `lateness_with` serves it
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
    cdef bint breaks_a_rule        # whether that one misses a window, or lacks a skill or the room
    cdef long long[::1] listed_in  # per tail, the number of the gathering that last listed it
    cdef long long gatherings

    cdef Arc[MOST_SHORTLISTED] shortlist
    cdef int shortlist_count
    cdef double least_price        # of one more stop, over the routes on the shortlist

    cdef void offer_passing_arcs(self, int node, int route, double most_cost) noexcept nogil
    cdef int gather(self, int node, int reach, Rng* rng) noexcept nogil
    cdef void make_shortlist(self, int node) noexcept nogil
    cdef void cost_on_shortlist(self, const int* nodes, int count, double* costs) noexcept nogil
    cdef int cheapest_on_shortlist(self, int node) noexcept nogil


cdef inline void expect(Insertion o, int node) noexcept nogil:
    """Have the cache fetch what `gather` will read first. Near locations have near numbers."""
    cdef int k, here = o.solution.instance.locations[node]
    prefetch(&o.neighbours[node, 0])
    if o.has_one_table:
        for k in range(-2, 3):  # it does no harm to ask for what lies outside the table
            prefetch(<void*> (<size_t> &o.profile.matrix[here, here] + 64 * k))


cdef inline void add_gap(Insertion o, int tail) noexcept nogil:
    if o.gap_count < MOST_GAPS:
        o.gaps[o.gap_count] = tail
        o.gap_count += 1
