"""One outer iteration: from a partition to routes that keep every rule."""

cimport cython
from libc.stdint cimport uint64_t

from mctp._core.instance cimport Instance
from mctp._core.paper.pulse cimport Pulse
from mctp._core.paper.routes cimport Routes, size_of

import numpy as np


@cython.final
cdef class Planner:
    def __init__(self, Routes routes not None, Pulse pulse not None):
        cdef Instance instance = routes.instance
        self.routes = routes
        self.covering_tour = CoveringTour(instance, pulse)
        self.repair = Repair(routes, pulse)
        self.joined = np.zeros(instance.size + instance.vehicles, dtype=np.intc)

    def build(self, Partition partition not None, uint64_t seed):
        """Put the partition's routes into `routes`, and tell whether they keep every rule."""
        cdef int route
        self.mended = False
        self.repair.rng.state = seed
        with nogil:
            self.route_groups(partition)
            self.mended = self.repair.mend()
            for route in range(self.routes.vehicles):
                if self.mended and self.routes.edited[route]:
                    self.restring(route)
                self.routes.edited[route] = False
        return self.mended

    cdef int route_groups(self, Partition partition) except -1 nogil:
        cdef int group, r, count = 0
        for group in range(partition.groups):
            self.covering_tour.solve(partition, group)
            for r in range(self.covering_tour.best_count):
                self.joined[count] = self.covering_tour.best[r]
                count += 1
        self.routes.load(&self.joined[0], count)
        return 0

    cdef int restring(self, int route) except -1 nogil:
        """Run US on a route that the repair has changed by simple insertions and removals."""
        cdef int* nodes = &self.routes.nodes[self.routes.start[route]]
        self.covering_tour.genius.load(nodes, size_of(self.routes, route) + 1)
        self.covering_tour.genius.improve()
        self.covering_tour.genius.tour.store(nodes)
        self.routes.measure(route, route)
        return 0
