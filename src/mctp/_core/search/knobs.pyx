cdef double values[100]
cdef double* knobs() noexcept nogil:
    return values
def put(int k, double v):
    values[k] = v
