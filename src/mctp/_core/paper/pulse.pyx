"""How loops without the GIL notice Ctrl-C, the time limit and the callback."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals

from mctp._core.stopwatch cimport now_in_seconds

cdef double SECONDS_BETWEEN_POLLS = 0.02


class Stopped(Exception):
    """Unwinds the core once `should_stop` has returned true."""


@cython.final
cdef class Pulse:
    def __init__(self, should_stop):
        self.should_stop = should_stop
        self.next_poll = now_in_seconds() + SECONDS_BETWEEN_POLLS

    cdef int read_clock(self) except -1 nogil:
        self.work = 0
        if now_in_seconds() >= self.next_poll:
            with gil:
                self.poll()
        return 0

    cdef int poll(self) except -1:
        PyErr_CheckSignals()
        if self.should_stop():
            raise Stopped
        self.next_poll = now_in_seconds() + SECONDS_BETWEEN_POLLS
        return 0
