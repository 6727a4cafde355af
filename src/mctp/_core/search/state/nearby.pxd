from mctp._core.search.state.solution cimport Solution

cdef enum:
    SCAN_STRIDE = 4  # a row of neighbours is a multiple of this long, filled up with the base


cdef inline int nearest_stops(Solution s, const int* row, int width, int wanted, int* found) noexcept nogil:
    """Put a row's first `wanted` movable stops in `found`, which needs a stride to spare; return how many."""
    cdef const unsigned char* movable = &s.movable[0]
    cdef Py_ssize_t count = 0, column = 0, k, node
    while count < wanted and column < width:
        for k in range(SCAN_STRIDE):  # without branches, which could not be predicted
            node = found[count] = row[column + k]
            count += movable[node]
        column += SCAN_STRIDE
    return min(<int> count, wanted)
