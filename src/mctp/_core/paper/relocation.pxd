from mctp._core.paper.pulse cimport Pulse
from mctp._core.paper.routes cimport Routes


# How many stops too many or too few there are for any sharing to be allowed. Padding counts as at hand.
cdef int stop_count_fault(Routes routes) noexcept nogil

# Make the stop counts allowed. There must be no `stop_count_fault`.
cdef int even_out(Routes routes, Pulse pulse) except -1 nogil

# Move stops off routes that are too long while that helps, and return how many. The counts stay allowed.
cdef int relieve(Routes routes, Pulse pulse) except -1 nogil
