from mctp._core.search.state.solution cimport Solution


cdef void make_room(Solution s, int* tails, int count, int gap) noexcept nogil
