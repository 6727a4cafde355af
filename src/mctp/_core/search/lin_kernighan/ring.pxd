cimport cython


cdef struct Flip:
    # The arcs a-b and c-d, which ran the same way, have become a-c and b-d.
    int a
    int b
    int c
    int d


@cython.final
cdef class Ring:
    # One route as an array without a direction, and the flips that were made since the last `keep`.
    cdef int size
    cdef int[::1] order
    cdef int[::1] position
    cdef Flip[::1] flips
    cdef int flip_count

    cdef void flip(self, int a, int b, int c, int d) noexcept nogil
    cdef void undo(self) noexcept nogil


cdef inline int wrapped(Ring r, int index) noexcept nogil:
    """For an index that is less than one turn out of range."""
    return index + r.size * ((index < 0) - (index >= r.size))


cdef inline int beside(Ring r, int node, int step) noexcept nogil:
    return r.order[wrapped(r, r.position[node] + step)]


cdef inline void keep(Ring r) noexcept nogil:
    r.flip_count = 0


cdef inline bint has_room(Ring r, int flips) noexcept nogil:
    return r.flip_count + flips <= r.flips.shape[0]
