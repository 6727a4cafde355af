"""The few nodes to which a Lin-Kernighan move may join a node."""

import numpy as np

from mctp._core.instance cimport Instance, distance


def spread_out(Instance instance, const int[::1] places, const int[:, ::1] near, int count, int nearest):
    """`count` of each row of `near`, in its order. Beyond the `nearest`, those in a new direction go first.

    Otherwise a node at the edge of a cluster would see only that cluster. A node lies in a new direction if
    none of those chosen so far is nearer to it than the row's own node is.
    """
    chosen = np.zeros((near.shape[0], near.shape[1]), dtype=np.uint8)
    cdef unsigned char[:, ::1] is_chosen = chosen
    cdef int[::1] taken = np.zeros(count, dtype=np.intc)
    cdef int node, column, k, other, found
    cdef double length
    with nogil:
        for node in range(near.shape[0]):
            found = 0
            for column in range(near.shape[1]):
                other = places[near[node, column]]
                length, k = distance(instance, places[node], other), 0
                while k < found and (column < nearest or distance(instance, taken[k], other) >= length):
                    k += 1
                if k == found and found < count:
                    taken[found], is_chosen[node, column] = other, True
                    found += 1
            for column in range(near.shape[1]):
                if found < count and not is_chosen[node, column]:
                    is_chosen[node, column] = True
                    found += 1
    return np.asarray(near)[chosen.view(bool)].reshape(-1, count)
