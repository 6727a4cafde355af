from mctp._core.rng cimport Rng
from mctp._core.search.penalty cimport Penalty
from mctp._core.search.solution cimport Solution


cdef void drop_needless_stops(Solution s, Penalty penalty, int spared) noexcept nogil
cdef void drop_all_needless_stops(Solution s, Penalty penalty) noexcept nogil
cdef void swap_coverers(Solution s, Penalty penalty) noexcept nogil
cdef void pad_routes(
    Solution s, Penalty penalty, const int[:, ::1] neighbours, bint seek_shortcuts, Rng* rng
) noexcept nogil
