"""Phase 2: the Modified 1-CTP Routine, which covers by PRIMAL1 and routes by GENIUS."""

cimport cython
from libc.math cimport INFINITY, log2

from mctp._core.paper.cover cimport Cover, gain, is_superfluous, overlaps, sites_of
from mctp._core.paper.geni cimport best_insertion
from mctp._core.paper.partition cimport ANY_GROUP, Partition
from mctp._core.paper.pulse cimport Pulse, beat
from mctp._core.paper.tour cimport ANY_KIND
from mctp._core.paper.unstring cimport best_removal

import numpy as np

cdef int WORK_OF_A_PRICE = 300


cpdef double merit(int function, double cost, int sites) noexcept nogil:
    """Lower is better."""
    if function == COST_ALONE or sites == 1:
        return cost
    return cost / sites if function == PER_SITE else cost / log2(sites)


@cython.final
cdef class CoveringTour:
    def __init__(self, Instance instance not None, Pulse pulse not None):
        self.instance = instance
        self.pulse = pulse
        self.genius = Genius(instance, pulse)
        self.cover = Cover(instance)
        self.cover.wanted = np.zeros(instance.site_count, dtype=np.uint8)
        self.candidates = np.zeros(instance.size, dtype=np.intc)
        self.merits = np.zeros(instance.size)
        self.leaving = np.zeros(instance.size, dtype=np.intc)
        self.best = np.zeros(instance.size, dtype=np.intc)

    def stops(self, Partition partition not None, int group):
        """The stops of one group's route, in order."""
        with nogil:
            self.solve(partition, group)
        return np.array(self.best)[1:self.best_count]

    cdef int solve(self, Partition partition, int group) except -1 nogil:
        cdef int index, function, base = 0
        cdef double least = INFINITY
        self.want_sites(partition, group, True)
        self.genius.load(&base, 1)
        for index in range(partition.member_start[group], partition.member_start[group + 1]):
            if partition.members[index] <= self.instance.required_count:
                self.genius.add(partition.members[index])
        self.genius.improve()
        for function in range(COST_ALONE + 1):
            if function != PER_LOG_OF_SITES and self.drop_overlapping() == 0:
                break
            self.complete_cover(partition, group, function)
            self.drop_superfluous()
            if self.genius.tour.length <= least:
                least, self.best_count = self.genius.tour.length, self.genius.tour.count
                self.genius.tour.store(&self.best[0])
        for index in range(self.genius.tour.count):
            self.cover.leave(self.genius.tour.order[index])
        return self.want_sites(partition, group, False)

    cdef int want_sites(self, Partition partition, int group, bint wanted) except -1 nogil:
        cdef int index, v, pair, site
        for index in range(partition.member_start[group], partition.member_start[group + 1]):
            v = partition.members[index]
            for pair in range(self.instance.covered_start[v], self.instance.covered_start[v + 1]):
                site = self.instance.covered[pair]
                if partition.site_group[site] == group or partition.site_group[site] == ANY_GROUP:
                    self.cover.wanted[site] = wanted
            beat(self.pulse, sites_of(self.instance, v))
        return 0

    cdef int complete_cover(self, Partition partition, int group, int function) except -1 nogil:
        """PRIMAL1: insert the node of the best merit until no node covers anything new."""
        cdef int index, v, count = 0
        for index in range(partition.member_start[group], partition.member_start[group + 1]):
            v = partition.members[index]
            if gain(self.cover, v) > 0:
                self.genius.lists.gather(v)
                self.candidates[count] = v
                self.merits[v] = -INFINITY
                count += 1
                beat(self.pulse, self.genius.tour.count)
            beat(self.pulse, sites_of(self.instance, v))
        v = self.choose(&count, 0, function)
        while v:
            self.genius.string(best_insertion(self.genius.tour, self.genius.lists, v, ANY_KIND))
            self.cover.visit(v)
            v = self.choose(&count, v, function)
        return 0

    cdef int choose(self, int* count, int newest, int function) except -1 nogil:
        """The best candidate once `newest` has joined the tour, or 0. Weeds out those that gain nothing.

        A candidate is priced again only if its neighbourhood has changed or its old merit would win.
        """
        cdef int index, v, sites, kept = 0, chosen = 0
        cdef double cost, least = INFINITY
        for index in range(count[0]):
            v = self.candidates[index]
            if v == newest:
                continue
            if newest and self.genius.lists.notice(v, newest):
                self.merits[v] = -INFINITY
            if self.merits[v] < least:
                sites = gain(self.cover, v)
                beat(self.pulse, WORK_OF_A_PRICE + sites_of(self.instance, v))
                if sites == 0:
                    continue
                cost = best_insertion(self.genius.tour, self.genius.lists, v, ANY_KIND).delta
                self.merits[v] = merit(function, cost, sites)
                if self.merits[v] < least:
                    chosen, least = v, self.merits[v]
            self.candidates[kept] = v
            kept += 1
        count[0] = kept
        beat(self.pulse, kept)
        return chosen

    cdef int drop_superfluous(self) except -1 nogil:
        """Unstring the stops that no site needs, the greatest saving first."""
        cdef int r, v, chosen, count = 0
        cdef double delta, least
        for r in range(self.genius.tour.count):
            v = self.genius.tour.order[r]
            if is_superfluous(self.cover, v):
                self.leaving[count] = v
                self.merits[v] = best_removal(self.genius.tour, self.genius.lists, v, ANY_KIND).delta
                count += 1
            beat(self.pulse, WORK_OF_A_PRICE + sites_of(self.instance, v))
        while count:
            chosen, least = 0, INFINITY
            for r in range(count):
                delta = self.merits[self.leaving[r]]
                if delta < least:
                    chosen, least = r, delta
            v = self.leaving[chosen]
            count -= 1
            self.leaving[chosen] = self.leaving[count]
            if is_superfluous(self.cover, v):
                self.genius.unstring(v)
                self.cover.leave(v)
            beat(self.pulse, count)
        return 0

    cdef int drop_overlapping(self) except -1 nogil:
        """Unstring every stop that covers a site which is covered twice, and return how many there were."""
        cdef int r, count = 0
        for r in range(self.genius.tour.count):
            if overlaps(self.cover, self.genius.tour.order[r]):
                self.leaving[count] = self.genius.tour.order[r]
                count += 1
        for r in range(count):
            self.genius.unstring(self.leaving[r])
            self.cover.leave(self.leaving[r])
        return count
