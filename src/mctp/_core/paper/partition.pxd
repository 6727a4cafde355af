cimport cython

from mctp._core.instance cimport Instance

cdef enum:
    ANY_GROUP = -1


@cython.final
cdef class Partition:
    # V_k, less the base, is members[member_start[k]:member_start[k + 1]]; T_k is its required nodes.
    # W_k is the sites that V_k covers and whose `site_group` is k or ANY_GROUP.
    cdef Instance instance
    cdef readonly int groups
    cdef int[::1] members
    cdef int[::1] member_start
    cdef int[::1] site_group

    cdef void assign(self, int item, int group) noexcept nogil
    cdef void close_groups(self) noexcept nogil
