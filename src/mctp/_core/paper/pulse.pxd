cimport cython

cdef enum:
    WORK_BETWEEN_CLOCK_READINGS = 20000


@cython.final
cdef class Pulse:
    cdef object should_stop
    cdef long long work     # since the clock was last read, in rough units of one distance
    cdef double next_poll   # on the monotonic clock

    cdef int read_clock(self) except -1 nogil
    cdef int poll(self) except -1


cdef inline int beat(Pulse pulse, long long work) except -1 nogil:
    """Every long loop reports its work here, at a point where its routes are consistent."""
    pulse.work += work
    if pulse.work >= WORK_BETWEEN_CLOCK_READINGS:
        pulse.read_clock()
    return 0
