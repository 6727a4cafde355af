from mctp._core.search.solution cimport Route


cdef struct Opening:
    int tail       # the arc runs from this stop to the next
    int origin     # the places at its two ends
    int target
    double offset  # the price of one more stop on the route, less the arc's length


cdef struct Tariff:
    # `count_price` for one more stop, in a form that stays in registers.
    const Route* routes
    double weight
    int least  # a route gets the discount if its size is in [least, low), and pays from `high` on
    int low
    int high


cdef inline double stop_price(const Tariff* tariff, int route) noexcept nogil:
    cdef int size = tariff.routes[route].size
    cdef bint is_short = <unsigned int> (size - tariff.least) < <unsigned int> (tariff.low - tariff.least)
    return tariff.weight * ((size >= tariff.high) - is_short) + tariff.routes[route].rent
