cdef extern from *:
    """
    #ifdef _WIN32
    #define WIN32_LEAN_AND_MEAN
    #define NOMINMAX
    #define NOGDI
    #include <windows.h>
    static inline double mctp_seconds(void) {
        LARGE_INTEGER ticks, rate;
        QueryPerformanceCounter(&ticks);
        QueryPerformanceFrequency(&rate);
        return (double) ticks.QuadPart / (double) rate.QuadPart;
    }
    #else
    #include <time.h>
    static inline double mctp_seconds(void) {
        struct timespec now;
        clock_gettime(CLOCK_MONOTONIC, &now);
        return (double) now.tv_sec + 1e-9 * (double) now.tv_nsec;
    }
    #endif
    """
    # Seconds from some fixed moment. Python's own clock is not in its stable ABI.
    double now_in_seconds "mctp_seconds"() noexcept nogil
