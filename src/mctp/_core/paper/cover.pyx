"""Which sites a set of stops covers."""

cimport cython

import numpy as np


@cython.final
cdef class Cover:
    def __init__(self, Instance instance not None):
        self.instance = instance
        self.wanted = np.ones(instance.site_count, dtype=np.uint8)
        self.watchers = np.zeros(instance.site_count, dtype=np.intc)

    cdef void visit(self, int v) noexcept nogil:
        cdef int pair
        for pair in range(self.instance.covered_start[v], self.instance.covered_start[v + 1]):
            self.watchers[self.instance.covered[pair]] += 1

    cdef void leave(self, int v) noexcept nogil:
        cdef int pair
        for pair in range(self.instance.covered_start[v], self.instance.covered_start[v + 1]):
            self.watchers[self.instance.covered[pair]] -= 1

    cdef int sites_watched(self, int v, int least, int most) noexcept nogil:
        """How many of v's wanted sites have from `least` to `most` watchers."""
        cdef int pair, site, count = 0
        for pair in range(self.instance.covered_start[v], self.instance.covered_start[v + 1]):
            site = self.instance.covered[pair]
            count += self.wanted[site] & (self.watchers[site] >= least) & (self.watchers[site] <= most)
        return count
