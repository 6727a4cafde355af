from mctp._core.instance cimport Instance


cdef void pace_stops(
    Instance instance, int kind, const int* nodes, int count, double step, double* legs, double* times
) noexcept nogil
