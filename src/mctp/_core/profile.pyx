"""A vehicle's way of travelling."""

cimport cython

import numpy as np

# Beyond this, computing a distance is quicker than fetching it from a table that no cache holds.
cdef int MOST_TABULATED_LOCATIONS = 1200


@cython.final
cdef class Profile:
    def __init__(self, legs, *, second=None, str metric=None):
        """`legs` is a matrix, `SparseDrives`, or with a `metric` points. It takes ownership of its arrays.

        An arc that `second` lacks is missing in the matrix too.
        """
        self.from_matrix = metric is None
        if isinstance(legs, SparseDrives):
            self.metric, self.drives, self.location_count = SPARSE, legs, legs.location_count
            self.has_second = self.drives.second_scale > 0
        elif metric is None:
            np.fill_diagonal(legs, 0)
            self.metric, self.matrix, self.location_count = MATRIX, np.ascontiguousarray(legs), len(legs)
            self.symmetric = np.array_equal(legs[:8], legs[:, :8].T) and np.array_equal(legs, legs.T)
        else:
            _adopt_points(self, metric, np.ascontiguousarray(legs))
        if second is not None:
            second[np.isinf(second)] = 0
            np.fill_diagonal(second, 0)
            self.second, self.has_second = np.ascontiguousarray(second), True

    @property
    def table(self):
        """The matrix itself, or None if distances are computed on demand."""
        return self.matrix.base if self.metric == MATRIX else None


cdef _adopt_points(Profile profile, str metric, points):
    cdef double[:, ::1] table
    cdef int a, b, count = len(points)
    profile.metric = {
        "euclidean": EUCLIDEAN, "rounded": ROUNDED, "ceiling": CEILING, "haversine": HAVERSINE,
    }[metric]
    profile.points, profile.location_count, profile.symmetric = points, count, True
    if count <= MOST_TABULATED_LOCATIONS:
        table = matrix = np.empty((count, count))
        with nogil:
            for a in range(count):
                for b in range(count):
                    table[a, b] = computed_span(profile, a, b)
        profile.metric, profile.matrix = MATRIX, matrix
