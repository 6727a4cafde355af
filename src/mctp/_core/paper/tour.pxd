cimport cython

from mctp._core.instance cimport Instance
from mctp._core.profile cimport Profile, span

cdef enum MoveKind:  # bits, so that a search can be limited to some kinds
    SIMPLE = 1
    TYPE_I = 2
    TYPE_II = 4
    ANY_KIND = 7


cdef struct Move:
    # A GENI or US move, in the usual letters. `v` is the node that enters or leaves the tour.
    MoveKind kind
    int side
    int v
    int i
    int j
    int k
    int l
    double delta


@cython.final
cdef class Tour:
    # A doubly-linked cycle over some of the instance's nodes.
    # Side 0 sees it as it is driven. Side 1 sees its mirror image, where every link and every distance is
    # turned round, so that one piece of code serves both orientations.
    cdef Instance instance
    cdef Profile profile       # these two are the instance's, at hand for `arc`
    cdef const int[::1] locations
    cdef int[:, ::1] links     # links[side, v] follows v

    # Derived from the links by `measure`.
    cdef readonly int count
    cdef readonly double length
    cdef int[::1] order        # the first `count` entries are the nodes as driven
    cdef int[::1] rank         # the inverse of `order`
    cdef double[:, ::1] legs   # legs[side, v] is the length of the link that leaves v
    cdef double[::1] turning   # turning[r]: what driving the first r links backwards would add

    cdef void load(self, const int* nodes, int count) noexcept nogil
    cdef void store(self, int* nodes) noexcept nogil
    cdef void reverse(self, int side, int first, int last) noexcept nogil
    cdef void measure(self, int anchor) noexcept nogil
    cdef void finish_move(self, int anchor, double delta) noexcept nogil


cdef inline int after(Tour tour, int side, int v) noexcept nogil:
    return tour.links[side, v]


cdef inline int before(Tour tour, int side, int v) noexcept nogil:
    return tour.links[1 - side, v]


cdef inline void link(Tour tour, int side, int a, int b) noexcept nogil:
    tour.links[side, a] = b
    tour.links[1 - side, b] = a


cdef inline double arc(Tour tour, int side, int a, int b) noexcept nogil:
    cdef int here = tour.locations[a], there = tour.locations[b]
    return span(tour.profile, there, here) if side else span(tour.profile, here, there)


cdef inline double leg_from(Tour tour, int side, int v) noexcept nogil:
    return tour.legs[side, v]


cdef inline double leg_into(Tour tour, int side, int v) noexcept nogil:
    return tour.legs[1 - side, v]


cdef inline int steps(Tour tour, int side, int a, int b) noexcept nogil:
    """How many links lead from a to b."""
    cdef int ahead = tour.rank[a] - tour.rank[b] if side else tour.rank[b] - tour.rank[a]
    return ahead + tour.count if ahead < 0 else ahead


cdef inline double reversal(Tour tour, int side, int first, int last) noexcept nogil:
    """What driving the path from `first` to `last` the other way would add."""
    if tour.profile.symmetric:
        return 0
    cdef int start = tour.rank[last if side else first]
    cdef int end = tour.rank[first if side else last]
    return tour.turning[end] - tour.turning[start] + (tour.turning[tour.count] if end < start else 0)
