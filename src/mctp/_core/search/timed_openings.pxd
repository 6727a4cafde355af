from mctp._core.search.penalty cimport Penalty
from mctp._core.search.tariff cimport Opening, Tariff


cdef int add_time_prices(
    Penalty p, const Tariff* tariff, int node, const int* tails, double* costs, int count, int cheapest,
    bint* makes_late,
) noexcept nogil
cdef void cost_with_times(Penalty p, Opening* arc, const int* nodes, int count, double* costs) noexcept nogil
