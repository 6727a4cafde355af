"""The numbers of one problem, shared by every method."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

# Beyond this, computing a distance is quicker than fetching it from a table that no cache holds.
cdef int MOST_TABULATED_NODES = 1200


@cython.final
cdef class Instance:
    def __init__(
        self, *, str metric, matrix, points, int required_count, int site_count, pair_site, pair_node,
        int vehicles, int balance, int min_stops, int max_stops, double max_length, bint padding,
    ):
        """Takes ownership of `matrix` or `points`. The covering pairs are sorted by site, then by node."""
        self.size = len(points if matrix is None else matrix)
        self.required_count = required_count
        self.site_count = site_count
        self.vehicles = vehicles
        self.balance = balance
        self.min_stops = min_stops
        self.max_stops = max_stops
        self.max_length = max_length
        self.padding = padding

        self.coverer_start = starts_of(pair_site, site_count)
        self.coverers = np.ascontiguousarray(pair_node, dtype=np.intc)
        self.covered_start = starts_of(pair_node, self.size)
        self.covered = np.ascontiguousarray(pair_site[np.argsort(pair_node, kind="stable")], dtype=np.intc)

        self.missing_arc_price = INFINITY
        if matrix is None:
            _adopt_points(self, metric, np.ascontiguousarray(points))
        else:
            _adopt_matrix(self, np.ascontiguousarray(matrix))
        # A plan without a missing arc costs at most half of its price.
        self.missing_arc_threshold = 0.75 * self.missing_arc_price

    @property
    def table(self):
        """The read-only matrix of distances, or None if they are computed on demand."""
        return np.asarray(self.matrix) if self.metric == MATRIX else None

    def distance(self, int a, int b):
        if not (0 <= a < self.size and 0 <= b < self.size):
            raise IndexError(f"no arc from node {a} to node {b}")
        return distance(self, a, b)

    def distances(self, const int[:] origins, const int[:] targets):
        """`distance` for each pair."""
        cdef Py_ssize_t k
        lengths = np.empty(min(origins.shape[0], targets.shape[0]))
        cdef double[::1] out = lengths
        for k in range(out.shape[0]):
            if not (0 <= origins[k] < self.size and 0 <= targets[k] < self.size):
                raise IndexError(f"no arc from node {origins[k]} to node {targets[k]}")
            out[k] = distance(self, origins[k], targets[k])
        return lengths


cdef _adopt_points(Instance instance, str metric, points):
    cdef double[:, ::1] table
    cdef int a, b
    instance.metric = {
        "euclidean": EUCLIDEAN, "rounded": ROUNDED, "ceiling": CEILING, "haversine": HAVERSINE,
    }[metric]
    instance.points = points
    instance.symmetric = True
    if instance.size <= MOST_TABULATED_NODES:
        table = np.empty((instance.size, instance.size))
        with nogil:
            for a in range(instance.size):
                for b in range(instance.size):
                    table[a, b] = computed_distance(instance, a, b)
        instance.matrix = table
        instance.metric = MATRIX


cdef _adopt_matrix(Instance instance, matrix):
    np.fill_diagonal(matrix, 0)
    missing = np.isinf(matrix)
    if missing.any():
        matrix[missing] = 0
        longest_out = matrix.max(axis=1)
        # A plan leaves each stop once, and the base at most once per stop.
        instance.missing_arc_price = 2 * (longest_out.sum() + matrix[0].sum()) or 1.0
        matrix[missing] = instance.missing_arc_price
    instance.metric = MATRIX
    instance.matrix = matrix
    instance.from_matrix = True
    instance.symmetric = np.array_equal(matrix, matrix.T)
