"""Phase 1: sharing the nodes and sites among the vehicles.

An item is a node other than the base, or a site numbered on from the last node.
`compass` is every item in counterclockwise order round the base.
"""

cimport cython
from libc.math cimport M_PI


import numpy as np


@cython.final
cdef class Partition:
    def __init__(self, Instance instance not None, int groups):
        self.instance = instance
        self.groups = groups
        self.members = np.zeros(instance.size, dtype=np.intc)
        self.member_start = np.zeros(groups + 1, dtype=np.intc)
        self.site_group = np.full(instance.site_count, ANY_GROUP, dtype=np.intc)

    def items(self, int group):
        """The group's nodes, and then the sites that were given to it alone."""
        starts = np.asarray(self.member_start)
        sites = self.instance.size + np.flatnonzero(np.asarray(self.site_group) == group)
        nodes = np.asarray(self.members)[starts[group]:starts[group + 1]]
        return np.concatenate([nodes, sites]).astype(np.intc)

    cdef void assign(self, int item, int group) noexcept nogil:
        """The groups must come in ascending order. The last start counts the members until they close."""
        cdef int count = self.member_start[self.groups]
        if item >= self.instance.size:
            self.site_group[item - self.instance.size] = group
        else:
            self.members[count] = item
            self.member_start[group + 1] = count + 1
            self.member_start[self.groups] = count + 1

    cdef void close_groups(self) noexcept nogil:
        cdef int group
        for group in range(self.groups):
            self.member_start[group + 1] = max(self.member_start[group], self.member_start[group + 1])


cdef inline int _group_at(int index, int count, int groups) noexcept nogil:
    """The group of a list's entry, if the first count % groups groups take one more than the others."""
    cdef int fewest = count // groups, longer = count % groups
    if index < longer * (fewest + 1):
        return index // (fewest + 1)
    return longer + (index - longer * (fewest + 1)) // fewest


def cut_list(Instance instance not None, const int[::1] stops not None, int groups, int shift):
    """Cut a circular list of stops into runs of nearly equal size, beginning at entry `shift`."""
    cdef Partition partition = Partition(instance, groups)
    cdef int index, count = <int> stops.shape[0]
    with nogil:
        for index in range(count):
            partition.assign(stops[(index + shift) % count], _group_at(index, count, groups))
        partition.close_groups()
    return partition


def equal_sectors(
    Instance instance not None, const int[::1] compass not None, const double[::1] angles not None,
    int groups, double start, double span=2 * M_PI,
):
    """Sectors of one angle that share `span` radians from `start`. `angles` go with `compass`, in [0, 2π]."""
    cdef Partition partition = Partition(instance, groups)
    cdef int step, index, count = <int> compass.shape[0], first = np.searchsorted(angles, start)
    cdef double turned
    with nogil:
        for step in range(count):
            index = (first + step) % count
            turned = angles[index] - start + (2 * M_PI if first + step >= count else 0)
            partition.assign(compass[index], <int> min(turned / span * groups, groups - 1))
        partition.close_groups()
    return partition


def balanced_sectors(
    Instance instance not None, const int[::1] compass not None, stops, int groups, int shift
):
    """Sectors that hold equal numbers of the expected `stops`, beginning after the first `shift` of them."""
    cdef Partition partition = Partition(instance, groups)
    cdef int count = <int> compass.shape[0], stop_count = len(stops), index, nearer, step, stop
    cdef int[::1] marks
    if stop_count == 0:
        return partition
    # Where the stops lie in `compass`, going round and round. A border runs halfway between two of them.
    places = np.flatnonzero(np.isin(compass, stops))
    marks = np.concatenate([places, places + count, places + 2 * count]).astype(np.intc)
    with nogil:
        for stop in range(stop_count):
            index = shift % stop_count + stop + 1
            nearer = (marks[index - 1] + marks[index]) // 2 + 1
            for step in range(nearer, (marks[index] + marks[index + 1]) // 2 + 1):
                partition.assign(compass[step % count], _group_at(stop, stop_count, groups))
        partition.close_groups()
    return partition
