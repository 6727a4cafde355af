cimport cython
from libc.math cimport INFINITY

from mctp._core.search.prices.repeats cimport Earlier
from mctp._core.search.state.solution cimport Solution


cdef struct Sight:
    # A required place or a watched site, in one of its windows.
    double opens
    double closes
    double weight  # of the square of a gap
    double cost
    int first      # in `Unseen.visitors`
    int count
    bint is_stale


cdef struct Pull:
    # Putting off a stop and the rest of its route by d costs about (slope + bend * d) * d.
    double slope
    double bend


@cython.final
cdef class Unseen:
    # The objective `presence`: the mean time unseen. A place may then have many stops, so each of the first
    # `originals` nodes after the base has twins, that many numbers apart.
    cdef Solution solution
    cdef bint is_on
    cdef double weight     # makes a unit of it worth about a unit of a car's time
    cdef double total      # as of the last commit
    cdef double new_total  # with the edit in the journal
    cdef double step       # a typical stop with the leg to it
    cdef double never_seen  # what the places add that no node sees
    cdef double hours      # of all cars together
    cdef int originals

    cdef Sight[::1] sights
    cdef const int[::1] seen_start  # node v sees seen[seen_start[v]:seen_start[v + 1]]
    cdef const int[::1] seen
    cdef const int[::1] seer_start  # per sight, the same for the original nodes that see it
    cdef const int[::1] seers
    cdef const int[:, ::1] near     # per sight, the nearest ones
    cdef int[::1] visitors          # per sight: the stops that see it, nearly in the order of their times

    cdef double[::1] begins         # per node; inf if it is not visited
    cdef Pull[::1] pulls            # per stop and base, as of the last edit of its route
    cdef int[::1] stops             # all of them, in no order
    cdef int[::1] positions         # per stop, among those
    cdef int stop_count
    cdef Earlier[::1] old_begins    # what `change` overwrote
    cdef Earlier[::1] old_costs
    cdef int old_begin_count
    cdef int old_cost_count
    cdef int[::1] sequence          # room for a route's stops, and when they begin
    cdef double[::1] in_order
    cdef double[::1] legs

    cdef void recount(self) noexcept nogil
    cdef double change(self) noexcept nogil
    cdef void find_pulls(self, int route) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void rollback(self) noexcept nogil


cdef inline (double, double) gaps_around(
    Unseen u, const Sight* sight, double time, int ignored
) noexcept nogil:
    """To the sightings before and after, were `ignored` no stop. One is negative outside the window."""
    cdef double other, before = sight.opens, after = sight.closes
    cdef int at
    for at in range(sight.first, sight.first + sight.count):
        other = INFINITY if u.visitors[at] == ignored else u.begins[u.visitors[at]]
        before = max(before, other if other <= time else before)
        after = min(after, other if other > time else after)
    return time - before, after - time


cdef inline double worth_at(Unseen u, int node, double time, int ignored) noexcept nogil:
    """The price that a call at `node` then would save, were `ignored` no stop and all others as they are."""
    cdef double before, after, saved = 0
    cdef int k
    for k in range(u.seen_start[node], u.seen_start[node + 1]):
        before, after = gaps_around(u, &u.sights[u.seen[k]], time, ignored)
        saved += u.sights[u.seen[k]].weight * max(before, 0.0) * max(after, 0.0)
    return 2 * u.weight * saved


cdef inline double worth_of(Unseen u, int stop) noexcept nogil:
    return worth_at(u, stop, u.begins[stop], stop)
