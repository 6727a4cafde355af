"""The p-neighbourhoods that GENI and US choose their nodes from."""

cimport cython

from mctp._core.instance cimport distance

import numpy as np


@cython.final
cdef class Neighbourhoods:
    def __init__(self, Tour tour not None):
        cdef int v
        self.tour = tour
        self.counts = np.zeros(tour.instance.size, dtype=np.intc)
        self.nodes = np.zeros((tour.instance.size, KEPT), dtype=np.intc)
        self.gaps = np.zeros((tour.instance.size, KEPT))
        for v in tour.nodes():
            self.gather(v)

    cdef void gather(self, int v) noexcept nogil:
        cdef int r
        self.counts[v] = 0
        for r in range(self.tour.count):
            self.notice(v, self.tour.order[r])

    cdef bint notice(self, int v, int newcomer) noexcept nogil:
        """Offer v's list a node that has joined the tour, and tell whether N(v) changed."""
        cdef double gap = distance(self.tour.instance, v, newcomer)
        cdef int slot = self.counts[v]
        if not self.tour.instance.symmetric:
            gap = min(gap, distance(self.tour.instance, newcomer, v))
        if v == newcomer or (slot == KEPT and gap >= self.gaps[v, KEPT - 1]):
            return False
        if slot < KEPT:
            self.counts[v] += 1
        else:
            slot -= 1
        while slot > 0 and gap < self.gaps[v, slot - 1]:
            self.nodes[v, slot] = self.nodes[v, slot - 1]
            self.gaps[v, slot] = self.gaps[v, slot - 1]
            slot -= 1
        self.nodes[v, slot] = newcomer
        self.gaps[v, slot] = gap
        return slot < P

    cdef void admit(self, int newcomer) noexcept nogil:
        cdef int r
        for r in range(self.tour.count):
            self.notice(self.tour.order[r], newcomer)

    cdef void dismiss(self, int gone) noexcept nogil:
        cdef int r, v, slot
        for r in range(self.tour.count):
            v = self.tour.order[r]
            for slot in range(self.counts[v]):
                if self.nodes[v, slot] == gone:
                    self.gather(v)
                    break
