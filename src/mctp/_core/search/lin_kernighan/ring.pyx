"""A route for `LinKernighan`."""

cimport cython

import numpy as np

from mctp._core.search.state.buffers cimport records

cdef enum:
    MOST_FLIPS = 16384


@cython.final
cdef class Ring:
    def __init__(self, order):
        self.size = len(order)
        self.order = np.array(order, dtype=np.intc)
        self.position = np.argsort(order).astype(np.intc)
        self.flips = records(MOST_FLIPS, "iiii")

    cdef void flip(self, int a, int b, int c, int d) noexcept nogil:
        self.flips[self.flip_count] = Flip(a, b, c, d)
        self.flip_count += 1
        _reverse(self, a, b, c)

    cdef void undo(self) noexcept nogil:
        cdef Flip flip
        while self.flip_count:
            self.flip_count -= 1
            flip = self.flips[self.flip_count]
            _reverse(self, flip.a, flip.c, flip.b)


cdef inline void _reverse(Ring r, int before, int first, int last) noexcept nogil:
    """The path from `first` to `last` that leads away from `before`; or the rest, if that is shorter."""
    cdef int* order = &r.order[0]
    cdef int* position = &r.position[0]
    if beside(r, before, 1) != first:
        first, last = last, first
    cdef int low = position[first], high = position[last], count = wrapped(r, high - low) + 1, run, k
    if 2 * count > r.size:
        low, high, count = wrapped(r, high + 1), wrapped(r, low - 1), r.size - count
    count //= 2
    while count:
        run = min(count, r.size - low, high + 1)
        for k in range(run):
            first, last = order[low + k], order[high - k]
            order[low + k], order[high - k] = last, first
            position[last], position[first] = low + k, high - k
        low, high, count = wrapped(r, low + run), wrapped(r, high - run), count - run
