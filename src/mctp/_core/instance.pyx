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
        int base_count=1, quotas=None, bint measures_time=False, bint longest=False, hours=None, second=None,
        twins=None, prizes=None,
    ):
        """Takes ownership of its arrays. The covering pairs are sorted by site, then by node.

        `hours` has a row of (opens, closes, stay) per place. `second` holds the lengths if `matrix` holds the
        times, and otherwise the times. An arc that it lacks is missing in `matrix` too.
        The prize of a site that must be covered is inf.
        """
        self.place_count = len(points if matrix is None else matrix)
        self.size = self.place_count - (base_count - 1)
        self.base_count = base_count
        self.has_quotas = quotas is not None
        self.quotas = np.array(quotas if self.has_quotas else (), dtype=np.intc)
        self.has_twins = twins is not None
        self.twins = np.array(twins if self.has_twins else (), dtype=np.intc)
        self.measures_time = measures_time
        self.longest = longest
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

        if prizes is not None:
            self.has_prizes = True
            self.is_must = np.isinf(prizes).view(np.uint8)
            self.prizes = np.where(np.isinf(prizes), 0.0, prizes)
            self.total_prize = np.sum(self.prizes)
        if hours is not None:
            _adopt_hours(self, np.ascontiguousarray(hours), second)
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
        if not (0 <= a < self.place_count and 0 <= b < self.place_count):
            raise IndexError(f"no arc from node {a} to node {b}")
        return distance(self, a, b)

    def distances(self, const int[:] origins, const int[:] targets):
        """`distance` for each pair."""
        cdef Py_ssize_t k
        lengths = np.empty(min(origins.shape[0], targets.shape[0]))
        cdef double[::1] out = lengths
        for k in range(out.shape[0]):
            if not (0 <= origins[k] < self.place_count and 0 <= targets[k] < self.place_count):
                raise IndexError(f"no arc from node {origins[k]} to node {targets[k]}")
            out[k] = distance(self, origins[k], targets[k])
        return lengths


cdef _adopt_hours(Instance instance, hours, second):
    instance.timed = True
    instance.hours = hours.view(np.dtype("d,d,d", align=True)).ravel()
    instance.has_windows = (hours[:, 0] > 0).any() or np.isfinite(hours[1:instance.size, 1]).any()
    if second is not None:
        second[np.isinf(second)] = 0
        np.fill_diagonal(second, 0)
        instance.second = np.ascontiguousarray(second)
        instance.second_is_length = instance.measures_time
        instance.second_is_time = not instance.measures_time


cdef _adopt_points(Instance instance, str metric, points):
    cdef double[:, ::1] table
    cdef int a, b
    instance.metric = {
        "euclidean": EUCLIDEAN, "rounded": ROUNDED, "ceiling": CEILING, "haversine": HAVERSINE,
    }[metric]
    instance.points = points
    instance.symmetric = True
    if instance.place_count <= MOST_TABULATED_NODES:
        table = np.empty((instance.place_count, instance.place_count))
        with nogil:
            for a in range(instance.place_count):
                for b in range(instance.place_count):
                    table[a, b] = computed_distance(instance, a, b)
        instance.matrix = table
        instance.metric = MATRIX


cdef _adopt_matrix(Instance instance, matrix):
    cdef int node
    np.fill_diagonal(matrix, 0)
    missing = np.isinf(matrix)
    if missing.any():
        matrix[missing] = 0
        longest_out = matrix.max(axis=1)
        # A plan leaves each stop once, and a base at most once per stop.
        dearest = longest_out.sum() + matrix[0].sum() + matrix[instance.size:].sum()
        if instance.measures_time:  # and it may wait for each stop
            for node in range(instance.size):
                dearest += max(instance.hours[node].opens, 0) + instance.hours[node].stay
        instance.missing_arc_price = 2 * dearest or 1.0
        matrix[missing] = instance.missing_arc_price
    instance.metric = MATRIX
    instance.matrix = matrix
    instance.from_matrix = True
    instance.symmetric = np.array_equal(matrix, matrix.T)
