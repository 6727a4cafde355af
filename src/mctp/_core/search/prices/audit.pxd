from mctp._core.instance cimport CHECKED
from mctp._core.search.prices.penalty cimport Penalty

cdef enum:
    MOST_AUDITED_NODES = 500  # a recount walks every route


cdef double recounted_price(Penalty p) noexcept nogil
cdef double recounted_multipliers(Penalty p) noexcept nogil
cdef double recounted_stop_price(Penalty p, int low) noexcept nogil
cdef void verify_change(Penalty p, double before, double after, double change, double sums=*) noexcept nogil


cdef inline bint is_audited(Penalty p) noexcept nogil:
    return CHECKED and p.solution.instance.size <= MOST_AUDITED_NODES


cdef inline bint audits_estimates(Penalty p) noexcept nogil:
    """With breaks, only the price of a finished edit is exact."""
    return is_audited(p) and not p.solution.instance.has_breaks
