"""Phase 3: Multicover Elimination."""

cimport cython

from mctp._core.paper.cover cimport is_superfluous, sites_of
from mctp._core.paper.pulse cimport Pulse, beat
from mctp._core.paper.routes cimport Routes, arc_count, removal_cost, size_of

import numpy as np


@cython.final
cdef class Multicover:
    def __init__(self, Routes routes not None, Pulse pulse not None):
        self.routes = routes
        self.pulse = pulse
        self.listed = np.zeros(routes.instance.size, dtype=np.intc)
        self.deltas = np.zeros(routes.instance.size)

    def improve(self):
        with nogil:
            self.eliminate(False)

    cdef int eliminate(self, bint at_any_price) except -1 nogil:
        """Remove superfluous stops, the greatest saving first. `at_any_price` heeds only the coverage."""
        cdef int p, v, index, chosen, count = 0
        for p in range(arc_count(self.routes)):
            v = self.routes.nodes[p]
            if is_superfluous(self.routes.cover, v):
                self.listed[count], self.deltas[count] = v, removal_cost(self.routes, p)
                count += 1
            beat(self.pulse, 1 + sites_of(self.routes.instance, v))
        while count:
            chosen = 0
            for index in range(count):
                if self.deltas[index] < self.deltas[chosen]:
                    chosen = index
            v = self.listed[chosen]
            count -= 1
            self.listed[chosen], self.deltas[chosen] = self.listed[count], self.deltas[count]
            if is_superfluous(self.routes.cover, v) and (at_any_price or self.may_remove(v)):
                self.routes.remove(v)
            beat(self.pulse, arc_count(self.routes))
        return 0

    cdef bint may_remove(self, int v) noexcept nogil:
        """Without the triangle inequality, the way past a stop may be the longer one."""
        cdef int p = self.routes.position[v], route = self.routes.route_at[p]
        cdef int size = size_of(self.routes, route) - 1
        return removal_cost(self.routes, p) <= 0 and self.routes.sizes_allowed(route, size, route, size)
