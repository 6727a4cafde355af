"""The drives among more kerbs than a table could hold. Near ones are known, and far ones go by way of a hub.

So a far drive is never shorter than the best one. Whatever was not minimised may be less, and gets a margin.
"""

cimport cython
from libc.stdint cimport UINT32_MAX

import numpy as np

cdef enum:
    FREE = -1
    MARGIN = 2


@cython.final
cdef class SparseDrives:
    def __init__(self, origins, targets, const uint64_t[::1] costs, to_hubs, from_hubs, order):
        """The known drives may repeat a pair; the least counts. In `order`, near kerbs follow each other."""
        numbers = np.argsort(order).astype(np.intc)
        cdef const int[::1] tails = numbers[origins], heads = numbers[targets]
        cdef Py_ssize_t k, at, index
        cdef Block* block
        used = np.unique(np.asarray(tails).astype(np.longlong) * len(order) + np.asarray(heads) // BLOCK)
        counts = np.bincount(used // len(order), minlength=len(order))
        sizes = 2 ** np.ceil(np.log2(1.3 * counts + 2)).astype(np.longlong)
        self.numbers, self.row_starts = numbers, np.append(0, np.cumsum(sizes)).astype(np.longlong)
        self.blocks = _free_blocks(sizes.sum())
        cdef uint32_t[:, ::1] lower = np.full((sizes.sum(), BLOCK), UINT32_MAX, dtype=np.uint32)
        self.lower, self.to_hubs, self.from_hubs = lower, to_hubs[order], from_hubs[order]
        with nogil:
            for k in range(tails.shape[0]):
                index, at = _index_of(self, tails[k], heads[k]), heads[k] % BLOCK
                block = <Block*> &self.blocks[index, 0]
                block.key = heads[k] // BLOCK
                if costs[k] < (<uint64_t> block.upper[at] << 32 | lower[index, at]):
                    block.upper[at], lower[index, at] = <uint32_t> (costs[k] >> 32), <uint32_t> costs[k]

    def known(self, const int[::1] origins, const int[::1] targets):
        """Both halves for each pair; the largest number where only a hub tells."""
        halves = np.empty((2, origins.shape[0]), dtype=np.uint32)
        cdef uint32_t[:, ::1] out = halves
        cdef Py_ssize_t k, index
        cdef int target
        for k in range(origins.shape[0]):
            target = self.numbers[targets[k]]
            index = _index_of(self, self.numbers[origins[k]], target)
            out[0, k] = (<const Block*> &self.blocks[index, 0]).upper[target % BLOCK]
            out[1, k] = self.lower[index, target % BLOCK]
        return halves

    def seen_as(self, kerbs, *, bint is_upper_first, double first_scale, double second_scale):
        """The same drives between these kerbs, as the two measures of an instance."""
        cdef SparseDrives view = SparseDrives.__new__(SparseDrives)
        view.row_starts, view.blocks, view.numbers = self.row_starts, self.blocks, self.numbers
        view.lower, view.to_hubs, view.from_hubs = self.lower, self.to_hubs, self.from_hubs
        view.located, view.location_count = np.append(self.numbers, np.intc(-1))[kerbs], len(kerbs)
        view.is_upper_first, view.first_scale, view.second_scale = is_upper_first, first_scale, second_scale
        return view

    cdef double first(self, int a, int b) noexcept nogil:
        return self.first_scale * _half(self, self.located[a], self.located[b], self.is_upper_first)

    cdef double second(self, int a, int b) noexcept nogil:
        return self.second_scale * _half(self, self.located[a], self.located[b], not self.is_upper_first)


cdef object _free_blocks(Py_ssize_t count):
    """Each begins a cache line."""
    cdef Py_ssize_t words = sizeof(Block) // sizeof(uint32_t)
    room = np.full((count + 1) * words, UINT32_MAX, dtype=np.uint32)
    return room[-room.ctypes.data % sizeof(Block) // sizeof(uint32_t):][:count * words].reshape(count, words)


cdef inline Py_ssize_t _index_of(SparseDrives d, int origin, uint32_t target) noexcept nogil:
    """Of its own block, or else the free one that it would take."""
    cdef const Block* row = <const Block*> &d.blocks[d.row_starts[origin], 0]
    cdef uint32_t mask = <uint32_t> (d.row_starts[origin + 1] - d.row_starts[origin] - 1)
    cdef int key = <int> (target // BLOCK)
    # Without the origin, all rows would want the same sets of the cache.
    cdef uint32_t at = ((<uint32_t> key * 2654435761U) >> 12) + origin
    while row[at & mask].key != key and row[at & mask].key != FREE:
        at += 1
    return d.row_starts[origin] + (at & mask)


cdef inline double _half(SparseDrives d, int origin, int target, bint is_upper) noexcept nogil:
    if origin < 0 or target < 0:
        return 0
    cdef Py_ssize_t index = _index_of(d, origin, target)
    cdef const Block* block = <const Block*> &d.blocks[index, 0]
    cdef uint32_t at = <uint32_t> target % BLOCK
    if block.upper[at] != UINT32_MAX:
        return block.upper[at] if is_upper else d.lower[index, at]
    cdef const uint64_t* there = &d.to_hubs[origin, 0]
    cdef const uint64_t* onward = &d.from_hubs[target, 0]
    cdef uint64_t least = there[0] + onward[0]
    cdef Py_ssize_t hub
    for hub in range(1, d.to_hubs.shape[1]):
        least = min(least, there[hub] + onward[hub])
    return <double> (least >> 32) if is_upper else MARGIN * <double> (least & UINT32_MAX)
