cdef double* knobs() noexcept nogil
