"""The numbers of one problem, shared by every method."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.pairs cimport starts_of

from mctp._core.pairs import sorted_by
from mctp._core.support import supported
from mctp._core.tables import columns_in_use


@cython.final
cdef class Instance:
    def __init__(
        self, *, profiles, int size, visits, locations, fleet, int required_count, int site_count, pair_site,
        pair_node, int vehicles, int balance, int min_stops, int max_stops, bint padding, bint timed=False,
        bint measures_time=False, bint longest=False, alternatives=None, prizes=None, unfit=None, breaks=None,
        groups=None, is_strict=None, other_windows=None, double transfer_price=0,
    ):
        """Takes ownership of its arrays. The covering pairs are sorted by site, then by node.

        `visits`, `breaks` and `fleet` are as in tables.py. The prize of a site that must be covered is inf.
        """
        self.size, self.visit_count, self.kind_count = size, len(visits), len(fleet)
        self.visits, self.fleet, self.locations = visits, fleet, np.ascontiguousarray(locations, np.intc)
        features = columns_in_use(visits[1:size], fleet)
        self.has_quotas = "quota" in features
        self.most_routes = vehicles or (min(fleet["quota"].sum(), size) if self.has_quotas else size)
        self.has_open_routes = (fleet["start"] != fleet["end"]).any()
        self.has_amounts = not features.isdisjoint(("load", "counts", "needs", "made", "max_stops"))
        self.has_groups, self.has_strict_nodes = groups is not None, is_strict is not None
        if self.has_groups:
            self.groups, self.group_count = np.array(groups, dtype=np.intc), max(groups) + 1
        if self.has_strict_nodes:
            self.is_strict = np.array(is_strict, dtype=np.uint8)
        if other_windows is not None:
            self.has_window_choice, self.other_windows = True, np.array(other_windows, dtype=np.intc)
        self.has_loads = "load" in features
        self.usual_load = visits["load"][visits["load"] > 0].mean() if self.has_loads else 1
        self.has_needs, self.has_breaks = "needs" in features, "break_count" in features
        self.has_timeline = timed and (self.has_breaks or "max_duration" in features)
        if self.has_needs:
            self.unfit, self.transfer_price = np.ascontiguousarray(unfit, dtype=np.uint8), transfer_price
            features |= {"transfers"} if transfer_price else set()
        if self.has_breaks:
            self.breaks = breaks
        self.has_windows = "opens" in features or "closes" in features
        self.timed = timed
        self.has_alternatives = alternatives is not None
        self.alternatives = np.array(alternatives if self.has_alternatives else (), dtype=np.intc)
        self.measures_time = measures_time
        self.longest = longest
        self.required_count = required_count
        self.site_count = site_count
        self.vehicles = vehicles
        self.balance = balance
        self.min_stops = min_stops
        self.max_stops = max_stops
        self.max_length = fleet["max_length"].max()
        self.padding = padding

        self.coverer_start = starts_of(pair_site, site_count)
        self.coverers = np.ascontiguousarray(pair_node, dtype=np.intc)
        self.covered_start = starts_of(pair_node, self.size)
        self.covered = sorted_by(pair_node, pair_site, size)

        if prizes is not None:
            self.has_prizes = True
            self.is_must = np.isinf(prizes).view(np.uint8)
            self.prizes = np.where(np.isinf(prizes), 0.0, prizes)
            self.total_prize = np.sum(self.prizes)
        if len({profile.location_count for profile in profiles}) != 1:
            raise ValueError("all profiles must have the same locations")
        self.profiles, self.first_profile = tuple(profiles), profiles[0]
        self.kind_profiles = np.array([<size_t> <void*> self.profiles[k] for k in fleet["profile"]], np.uintp)
        self.has_several_profiles = len(profiles) > 1
        self.symmetric = all([profile.symmetric for profile in profiles])
        self.from_matrix = any([profile.from_matrix for profile in profiles])
        self.missing_arc_price = _price_missing_arcs(self)
        # A plan without a missing arc costs at most half of its price.
        self.missing_arc_threshold = 0.75 * self.missing_arc_price
        self.features = frozenset(features | _flags_in_use(self))
        self.strategies = supported(self.features)

    @property
    def has_table(self):
        """Otherwise distances are computed on demand. This and what follows are by the first profile."""
        return self.first_profile.table is not None

    def table(self, origins, targets):
        """The distances from each of some visits to each of some others. One may be `np.s_[:]`, for all."""
        matrix, locations = self.first_profile.table, np.asarray(self.locations)
        if len(matrix) == self.visit_count and slice in (type(origins), type(targets)):
            return matrix[origins, targets]
        return matrix[locations[origins, None], locations[targets]]

    @property
    def starts(self):
        """The terminal at which each kind of vehicle starts."""
        return np.array([self.fleet[kind].start for kind in range(self.kind_count)], dtype=np.intc)

    def distance(self, int a, int b):
        if not (0 <= a < self.visit_count and 0 <= b < self.visit_count):
            raise IndexError(f"no arc from node {a} to node {b}")
        return distance(self, a, b)

    def distances(self, const int[:] origins, const int[:] targets):
        """`distance` for each pair."""
        cdef Py_ssize_t k
        lengths = np.empty(min(origins.shape[0], targets.shape[0]))
        cdef double[::1] out = lengths
        for k in range(out.shape[0]):
            if not (0 <= origins[k] < self.visit_count and 0 <= targets[k] < self.visit_count):
                raise IndexError(f"no arc from node {origins[k]} to node {targets[k]}")
            out[k] = distance(self, origins[k], targets[k])
        return lengths


cdef set _flags_in_use(Instance instance):
    flags = {
        "sites": instance.site_count,
        "padding": instance.padding,
        "alternatives": instance.has_alternatives,
        "groups": instance.has_groups,
        "strict nodes": instance.has_strict_nodes,
        "prizes": instance.has_prizes,
        "clock": instance.timed,
        "measures_time": instance.measures_time,
        "longest": instance.longest,
        "several vehicles": instance.kind_count > 1,
        "several profiles": instance.has_several_profiles,
        "asymmetry": not instance.symmetric,
        "missing arcs": instance.missing_arc_price < INFINITY,
        "open routes": instance.has_open_routes,
    }
    return {name for name, is_used in flags.items() if is_used}


cdef double _price_missing_arcs(Instance instance) except -1:
    """Put their price into the profiles, and return it."""
    cdef int node
    tables = [profile.table for profile in instance.profiles]
    missing = [np.isinf(table) for table in tables if table is not None and instance.from_matrix]
    if not any([arcs.any() for arcs in missing]):
        return INFINITY
    if len(missing) < len(tables):
        raise ValueError("where one profile lacks an arc, all must have a table")
    locations, dearest = np.asarray(instance.locations), 0.0
    for table, arcs in zip(tables, missing):
        table[arcs] = 0
        # A plan leaves each stop once, and a terminal at most once per stop.
        dearest += table.max(axis=1)[locations].sum() + table[locations[0], locations].sum()
        dearest += table[locations[instance.size:, None], locations].sum()
    if instance.measures_time:  # and it may wait for each stop and break
        for node in range(instance.breaks.shape[0] if instance.has_breaks else 0):
            dearest += instance.most_routes * (instance.breaks[node].opens + instance.breaks[node].stay)
        for node in range(instance.size):
            dearest += max(instance.visits[node].opens, 0) + instance.visits[node].stay
    for table, arcs in zip(tables, missing):
        table[arcs] = 2 * dearest or 1.0
    return 2 * dearest or 1.0
