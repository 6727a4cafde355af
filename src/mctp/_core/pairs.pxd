cdef inline object starts_of(const int[::1] owners, int count):
    """Where each owner's items begin, and the last one's end, if the items are sorted by owner."""
    import numpy as np
    counts = np.zeros(count + 1, dtype=np.intc)
    cdef int[::1] view = counts
    cdef Py_ssize_t k
    with nogil:
        for k in range(owners.shape[0]):
            view[owners[k] + 1] += 1
    return np.cumsum(counts, dtype=np.intc)
