from libc.stdint cimport uint64_t


cdef struct Rng:
    # SplitMix64: the same numbers on every platform.
    uint64_t state


cdef inline uint64_t random_bits(Rng* rng) noexcept nogil:
    rng.state += 0x9E3779B97F4A7C15ULL
    cdef uint64_t mixed = rng.state
    mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9ULL
    mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBULL
    return mixed ^ (mixed >> 31)


cdef inline int random_below(Rng* rng, int count) noexcept nogil:
    return <int> (((random_bits(rng) >> 32) * <uint64_t> count) >> 32)


cdef inline double random_share(Rng* rng) noexcept nogil:
    """Uniform in [0, 1)."""
    return <double> <long long> (random_bits(rng) >> 11) * (1.0 / 9007199254740992.0)


cdef inline bint chance(Rng* rng, double probability) noexcept nogil:
    return random_share(rng) < probability
