cdef extern from *:
    """
    #ifdef _WIN32
    /* Declared here, since windows.h defines common words, such as `near`, as macros. */
    __declspec(dllimport) int __stdcall QueryPerformanceCounter(long long *);
    __declspec(dllimport) int __stdcall QueryPerformanceFrequency(long long *);
    static inline double mctp_seconds(void) {
        long long ticks, rate;
        QueryPerformanceCounter(&ticks);
        QueryPerformanceFrequency(&rate);
        return (double) ticks / (double) rate;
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
