cimport cython

from mctp._core.search.prices.penalty cimport Penalty, kept_measure
from mctp._core.search.state.solution cimport Solution


cdef struct Earlier:
    int index  # a node or a sight
    double value


@cython.final
cdef class Repeats:
    # For one day of a rotation: how often it sees something at about the time of another day, and the cap on
    # its cost. A *sight* is a group of required places and watched sites that are seen from the same nodes.
    cdef Solution solution
    cdef Penalty penalty
    cdef bint is_on
    cdef readonly double weight  # per repeat
    cdef double count        # as of the last commit
    cdef double new_count    # with the edit in the journal
    cdef double most_missed  # of the prizes
    cdef double most_cost
    cdef double over_weight  # per unit of total cost above that

    # Sight s is seen from seers[seer_start[s]:seer_start[s + 1]], and node v sees sights[sight_start[v]:...].
    cdef const int[::1] seer_start
    cdef const int[::1] seers
    cdef const int[::1] sight_start
    cdef const int[::1] sights
    cdef const double[::1] sizes     # per sight: how many places it stands for
    cdef const float[:, ::1] others  # per sight and other day: when it is seen, or NaN
    cdef float apart

    cdef double[::1] begins          # per node; inf if it is not visited
    cdef double[::1] counts          # per sight
    cdef Earlier[::1] old_begins     # what `change` overwrote
    cdef Earlier[::1] old_counts
    cdef int old_begin_count
    cdef int old_count_count
    cdef unsigned char[::1] is_stale  # per sight
    cdef int[::1] sequence           # room for a route's stops, and when they begin
    cdef double[::1] in_order

    cdef void recount(self) noexcept nogil
    cdef double change(self) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void rollback(self) noexcept nogil


cdef inline bint is_within_slack(Repeats r) noexcept nogil:
    cdef int route
    if not r.solution.instance.longest:
        return r.penalty.total_measure <= r.most_cost
    for route in range(r.solution.route_count):
        if kept_measure(r.penalty, route) > r.most_cost:
            return False
    return True
