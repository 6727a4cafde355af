"""Phase 1: the lists of stops of Greedy Selection and of the Sweep Routine."""

cimport cython
from libc.math cimport INFINITY

from mctp._core.instance cimport Instance, distance
from mctp._core.paper.cover cimport Cover, gain, is_superfluous, sites_of
from mctp._core.paper.pulse cimport Pulse, beat

import numpy as np


@cython.final
cdef class Selection:
    def __init__(self, Instance instance not None, Pulse pulse not None, plane=None):
        """Without a `plane`, nearness is travel distance, and a site is as near as its nearest coverer."""
        self.instance = instance
        self.pulse = pulse
        self.cover = Cover(instance)
        self.has_plane = plane is not None
        if self.has_plane:
            self.plane = plane

    def in_order(self, items):
        """The stops that serve the items, taken as they come."""
        cdef int[::1] stops = np.array(items, dtype=np.intc)
        cdef int index, count = 0, previous = 0
        with nogil:
            for index in range(stops.shape[0]):
                if not self.is_done(stops[index]):
                    previous = self.take(stops[index], previous)
                    stops[count] = previous
                    count += 1
        return np.asarray(stops)[:count]

    def nearest_next(self, items):
        """The stops that serve the items, always taking the item nearest to the last stop."""
        cdef int[::1] pending = np.array(items, dtype=np.intc), stops = np.array(items, dtype=np.intc)
        cdef int index, kept, chosen, left = len(items), count = 0, previous = 0
        cdef double gap, least
        with nogil:
            while True:
                kept, chosen, least = 0, 0, INFINITY
                for index in range(left):
                    if pending[index] != previous and not self.is_done(pending[index]):
                        gap = self.gap(previous, pending[index])
                        if gap < least:
                            chosen, least = pending[index], gap
                        pending[kept] = pending[index]
                        kept += 1
                left = kept
                if left == 0:
                    break
                previous = self.take(chosen, previous)
                stops[count] = previous
                count += 1
        return np.asarray(stops)[:count]

    def needed(self, const int[::1] stops not None):
        """Give up those of the selected `stops` that later ones made superfluous, and return the rest."""
        kept = []
        for index in range(stops.shape[0]):
            if is_superfluous(self.cover, stops[index]):
                self.cover.leave(stops[index])
            else:
                kept.append(stops[index])
        return kept

    cdef bint is_done(self, int item) noexcept nogil:
        return item >= self.instance.size and self.cover.watchers[item - self.instance.size] > 0

    cdef double gap(self, int stop, int item) except -1 nogil:
        """A number that grows with the distance."""
        cdef int pair, site = item - self.instance.size
        cdef double east, north, least = INFINITY
        beat(self.pulse, 1)
        if self.has_plane:
            east, north = self.plane[item, 0] - self.plane[stop, 0], self.plane[item, 1] - self.plane[stop, 1]
            return east * east + north * north
        if site < 0:
            return distance(self.instance, stop, item)
        for pair in range(self.instance.coverer_start[site], self.instance.coverer_start[site + 1]):
            least = min(least, distance(self.instance, stop, self.instance.coverers[pair]))
        beat(self.pulse, self.instance.coverer_start[site + 1] - self.instance.coverer_start[site])
        return least

    cdef int take(self, int item, int previous) except -1 nogil:
        """A node is its own stop. A site's is the nearest of its coverers that gain the most."""
        cdef int pair, v, count, most = 0, stop = item, site = item - self.instance.size
        if site >= 0:
            for pair in range(self.instance.coverer_start[site], self.instance.coverer_start[site + 1]):
                v = self.instance.coverers[pair]
                count = gain(self.cover, v)
                if count > most or (
                    count == most
                    and distance(self.instance, previous, v) < distance(self.instance, previous, stop)
                ):
                    stop, most = v, count
                beat(self.pulse, sites_of(self.instance, v))
        self.cover.visit(stop)
        return stop
