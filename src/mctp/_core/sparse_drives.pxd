cimport cython
from libc.stdint cimport uint32_t, uint64_t


cdef enum:
    BLOCK = 15


cdef struct Block:
    # The drives from one kerb to kerbs that lie together. It fills one cache line.
    int key  # their numbers over BLOCK; -1 if it is free
    uint32_t upper[BLOCK]  # the largest number if it is not known


@cython.final
cdef class SparseDrives:
    # Costs are the router's, without tolls: the upper half was minimised. It is read-only once built.
    cdef const long long[::1] row_starts  # each row is a hash table whose size is a power of two
    cdef const uint32_t[:, ::1] blocks
    cdef const uint32_t[:, ::1] lower     # the other halves, by block
    cdef const int[::1] numbers           # per kerb, its place along a curve through the map
    cdef const uint64_t[:, ::1] to_hubs   # per number and hub
    cdef const uint64_t[:, ::1] from_hubs

    # As an instance sees it.
    cdef readonly int location_count
    cdef const int[::1] located           # per location, a number; -1 is anywhere, no distance from any
    cdef bint is_upper_first
    cdef double first_scale
    cdef double second_scale

    cdef double first(self, int a, int b) noexcept nogil
    cdef double second(self, int a, int b) noexcept nogil
