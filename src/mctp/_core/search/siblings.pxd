from mctp._core.search.solution cimport Solution


cdef void make_room(Solution s, int* tails, int count, int gap) noexcept nogil
