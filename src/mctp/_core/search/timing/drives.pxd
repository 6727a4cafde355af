# What a drive and a whole route take. `metres` is whatever counts against max_length.

from mctp._core.instance cimport SPARSE, Instance, span
from mctp._core.search.state.solution cimport Solution, Stop


cdef struct Timing:
    # A whole route. A car that is late is put back to the closing time, and the time so gained is counted as
    # `late` (Nagata's time warp). So one late stop is paid for once. The duration includes that time.
    double duration
    double late
    double metres


cdef struct Drive:
    double time
    double metres


cdef inline Drive drive_of(Instance instance, double first, double second) noexcept nogil:
    return Drive(first, second) if instance.measures_time else Drive(second, first)


cdef inline double second_span(Instance instance, int a, int b) noexcept nogil:
    if not instance.has_second:
        return 0
    return instance.drives.second(a, b) if instance.metric == SPARSE else instance.second[a, b]


cdef inline Drive drive_over(Instance instance, int a, int b, double first) noexcept nogil:
    """Between two locations that lie `first` apart."""
    if not instance.has_second:
        return Drive(first, first)
    return drive_of(instance, first, second_span(instance, a, b))


cdef inline Drive drive(Instance instance, int a, int b) noexcept nogil:
    return drive_over(instance, a, b, span(instance, a, b))


cdef inline Drive drive_on(Solution s, const Stop* stop) noexcept nogil:
    return drive_over(s.instance, stop.exit, s.stops[stop.next].entry, stop.leg)
