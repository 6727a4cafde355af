cdef extern from *:
    """
    #if defined(__GNUC__)
    #define MCTP_PREFETCH(address) __builtin_prefetch(address)
    #else
    #define MCTP_PREFETCH(address) ((void) 0)
    #endif
    """
    void prefetch "MCTP_PREFETCH"(const void* address) noexcept nogil
