"""Reordering tens of millions of covering pairs in linear time, and with no wider copy of them."""

import numpy as np


def sorted_by(keys, const int[::1] values, int key_count):
    """The values in the order of their keys, and otherwise as they were."""
    cdef const int[::1] key_of = keys
    cdef int[::1] places = starts_of(keys, key_count)
    result = np.empty(values.shape[0], dtype=np.intc)
    cdef int[::1] out = result
    cdef Py_ssize_t k
    with nogil:
        for k in range(values.shape[0]):
            out[places[key_of[k]]] = values[k]
            places[key_of[k]] += 1
    return result
