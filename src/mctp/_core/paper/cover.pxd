cimport cython

from mctp._core.instance cimport Instance


@cython.final
cdef class Cover:
    # How often each site is covered. Only the wanted sites count, and at first all are wanted.
    cdef Instance instance
    cdef unsigned char[::1] wanted
    cdef int[::1] watchers  # per site, the visited nodes that cover it

    cdef void visit(self, int v) noexcept nogil
    cdef void leave(self, int v) noexcept nogil
    cdef int sites_watched(self, int v, int least, int most) noexcept nogil


cdef inline int sites_of(Instance instance, int v) noexcept nogil:
    return instance.covered_start[v + 1] - instance.covered_start[v]


cdef inline int gain(Cover cover, int v) noexcept nogil:
    """The paper's b: how many uncovered sites v would cover."""
    return cover.sites_watched(v, 0, 0)


cdef inline bint is_superfluous(Cover cover, int v) noexcept nogil:
    """Whether the visited node v is optional, and no site would miss it."""
    return v > cover.instance.required_count and cover.sites_watched(v, 1, 1) == 0


cdef inline bint overlaps(Cover cover, int v) noexcept nogil:
    """Whether the visited node v covers a site that another covers too."""
    return cover.sites_watched(v, 2, cover.instance.size) > 0
