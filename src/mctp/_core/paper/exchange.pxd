from mctp._core.paper.pulse cimport Pulse
from mctp._core.paper.routes cimport Routes


# The stop counts must be allowed, and stay so. Routes that are too long are shortened first.
cdef int balanced_two_opt(Routes routes, Pulse pulse) except -1 nogil
