# What a drive and a whole route take. `metres` is whatever counts against max_length.

from mctp._core.instance cimport Instance
from mctp._core.profile cimport Profile, second_span, span
from mctp._core.search.state.solution cimport Solution, Stop, profile_of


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


cdef inline Drive drive_over(Instance instance, Profile profile, int a, int b, double first) noexcept nogil:
    """Between two locations that lie `first` apart."""
    if not profile.has_second:
        return Drive(first, first)
    return drive_of(instance, first, second_span(profile, a, b))


cdef inline Drive drive_by(Instance instance, Profile profile, int a, int b) noexcept nogil:
    return drive_over(instance, profile, a, b, span(profile, a, b))


cdef inline Drive drive(Solution s, int route, int a, int b) noexcept nogil:
    return drive_by(s.instance, <Profile> profile_of(s, route), a, b)


cdef inline Drive drive_on(Solution s, const Stop* stop) noexcept nogil:
    cdef void* profile = profile_of(s, stop.route)
    return drive_over(s.instance, <Profile> profile, stop.exit, s.stops[stop.next].entry, stop.leg)
