"""A doubly-linked tour over flat arrays."""

cimport cython
from libc.math cimport fabs

from mctp._core.instance cimport CHECKED

import numpy as np


@cython.final
cdef class Tour:
    def __init__(self, Instance instance not None, nodes=(0,)):
        cdef const int[::1] given = np.array(nodes, dtype=np.intc)
        if not 0 < len(set(nodes)) == len(nodes) or min(nodes) < 0 or max(nodes) >= instance.size:
            raise ValueError("a tour needs one or more different nodes of the instance")
        self.instance, self.profile, self.locations = instance, instance.first_profile, instance.locations
        self.links = np.zeros((2, instance.size), dtype=np.intc)
        self.order = np.zeros(instance.size, dtype=np.intc)
        self.rank = np.zeros(instance.size, dtype=np.intc)
        self.legs = np.zeros((2, instance.size))
        self.turning = np.zeros(instance.size + 1)
        self.load(&given[0], <int> given.shape[0])

    def nodes(self):
        """The nodes as driven, from any one of them."""
        return np.asarray(self.order)[:self.count].tolist()

    cdef void load(self, const int* nodes, int count) noexcept nogil:
        cdef int r
        for r in range(count):
            link(self, 0, nodes[r], nodes[r + 1 if r + 1 < count else 0])
        self.measure(nodes[0])

    cdef void store(self, int* nodes) noexcept nogil:
        """Write the nodes as driven, from the base."""
        cdef int r, v = 0
        for r in range(self.count):
            nodes[r] = v
            v = after(self, 0, v)

    cdef void reverse(self, int side, int first, int last) noexcept nogil:
        """Turn round the links within a path. The caller links both of its ends anew."""
        cdef int v = first, following
        while True:
            following = after(self, side, v)
            self.links[side, v] = before(self, side, v)
            self.links[1 - side, v] = following
            if v == last:
                return
            v = following

    cdef void measure(self, int anchor) noexcept nogil:
        cdef int count = 0, v = anchor, following
        cdef double leg, length = 0
        while True:
            following = after(self, 0, v)
            leg = arc(self, 0, v, following)
            self.order[count] = v
            self.rank[v] = count
            self.legs[0, v] = leg
            self.legs[1, following] = leg
            if not self.instance.symmetric:
                self.turning[count + 1] = self.turning[count] + (arc(self, 0, following, v) - leg)
            length += leg
            count += 1
            v = following
            if v == anchor:
                break
        self.count = count
        self.length = length

    cdef void finish_move(self, int anchor, double delta) noexcept nogil:
        cdef double expected = self.length + delta
        cdef double scale = self.length + fabs(self.turning[self.count])
        self.measure(anchor)
        if CHECKED and fabs(self.length - expected) > 1e-9 * (scale + self.length):
            with gil:
                raise AssertionError(f"a move promised a tour of {expected}, and gave {self.length}")
