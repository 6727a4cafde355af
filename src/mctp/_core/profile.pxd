cimport cython
from libc.math cimport asin, ceil, sqrt

from mctp._core.sparse_drives cimport SparseDrives

cdef enum Metric:
    MATRIX
    EUCLIDEAN
    ROUNDED
    CEILING
    HAVERSINE
    SPARSE


@cython.final
cdef class Profile:
    # One way of travelling: the legs between locations. Small sets of points are tabulated, as MATRIX.
    cdef Metric metric
    cdef readonly int location_count
    cdef readonly bint symmetric
    cdef readonly bint from_matrix
    cdef const double[:, ::1] matrix  # its diagonal is 0
    cdef const double[:, ::1] points  # three columns; for HAVERSINE, metres from the Earth's centre
    cdef SparseDrives drives          # for SPARSE, which has `second` too

    # A drive takes as long as its distance, and counts as much against max_length, unless there is this.
    cdef bint has_second
    cdef const double[:, ::1] second  # lengths if the cost is time, and otherwise times


cdef inline double second_span(Profile profile, int a, int b) noexcept nogil:
    if not profile.has_second:
        return 0
    return profile.drives.second(a, b) if profile.metric == SPARSE else profile.second[a, b]


cdef inline double span(Profile profile, int a, int b) noexcept nogil:
    """The distance between two locations."""
    if profile.metric == MATRIX:
        return profile.matrix[a, b]
    return computed_span(profile, a, b)


cdef inline double computed_span(Profile profile, int a, int b) noexcept nogil:
    if profile.metric == SPARSE:
        return profile.drives.first(a, b)
    cdef double dx = profile.points[a, 0] - profile.points[b, 0]
    cdef double dy = profile.points[a, 1] - profile.points[b, 1]
    cdef double dz, straight
    if profile.metric == HAVERSINE:
        dz = profile.points[a, 2] - profile.points[b, 2]
        return arc_over_chord(root_or_zero(dx * dx + dy * dy + dz * dz))
    straight = root_or_zero(dx * dx + dy * dy)
    if profile.metric == EUCLIDEAN or straight > 1e18:
        return straight
    if profile.metric == ROUNDED:
        return <double> <long long> (straight + 0.5)
    return ceil(straight)


cdef inline double root_or_zero(double square) noexcept nogil:
    """The end of a route that may end anywhere lies at NaN, which is no distance from any point."""
    return sqrt(square if square > 0 else 0)


cdef inline double arc_over_chord(double chord) noexcept nogil:
    cdef double diameter = 2 * 6371008.8
    cdef double sine = chord * (1 / diameter)
    if sine < 0.005:  # up to 64 km, three terms of the arcsine's series are exact to rounding
        return chord * (1 + sine * sine * (1.0 / 6 + sine * sine * (3.0 / 40)))
    return diameter * asin(min(sine, 1.0))
