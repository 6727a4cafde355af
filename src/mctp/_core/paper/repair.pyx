"""Between Phases 2 and 3: making routes that were built apart keep every rule together."""

cimport cython
from libc.math cimport INFINITY

from mctp._core.paper.cover cimport gain
from mctp._core.paper.exchange cimport balanced_two_opt
from mctp._core.paper.primal1 cimport PER_SITE, merit
from mctp._core.paper.pulse cimport Pulse, beat
from mctp._core.paper.relocation cimport even_out, relieve, stop_count_fault
from mctp._core.paper.routes cimport Routes, added_excess, arc_count, insertion_cost
from mctp._core.rng cimport random_below

import numpy as np

# A shake uses up 1 of the patience, and 1 more per so many stops if Balanced 2-opt has to follow it.
cdef int PATIENCE = 200
cdef int STOPS_PER_PATIENCE = 25


@cython.final
cdef class Repair:
    def __init__(self, Routes routes not None, Pulse pulse not None):
        self.instance = routes.instance
        self.routes = routes
        self.pulse = pulse
        self.multicover = Multicover(routes, pulse)
        self.saved = np.zeros(routes.nodes.shape[0], dtype=np.intc)

    cdef bint mend(self) except -1 nogil:
        """Where the direct repairs get stuck, shake the routes, and keep what is no further from a plan."""
        cdef int p, count, new_fault, patience = PATIENCE, fault = self.settle()
        cdef double overrun = self.routes.overrun()
        while (fault or overrun > 0) and patience > 0:
            count = arc_count(self.routes)
            for p in range(count):
                self.saved[p] = self.routes.nodes[p]
            self.shake(fault > 0)
            new_fault = self.settle()
            patience -= 1 if new_fault else 1 + count // STOPS_PER_PATIENCE
            if new_fault < fault or (new_fault == fault and (fault or self.routes.overrun() <= overrun)):
                fault, overrun = new_fault, self.routes.overrun()
            else:
                self.routes.load(&self.saved[0], count)
        return fault == 0 and overrun == 0

    cdef int settle(self) except -1 nogil:
        """Make the direct repairs, and return the `stop_count_fault` that stands in their way, if any."""
        cdef int site, fault
        for site in range(self.instance.site_count):
            if self.routes.cover.watchers[site] == 0:
                self.cover_site(site)
        beat(self.pulse, self.instance.site_count + arc_count(self.routes))
        if not self.instance.padding or stop_count_fault(self.routes):
            self.multicover.eliminate(True)
        fault = stop_count_fault(self.routes)
        if fault == 0:
            even_out(self.routes, self.pulse)
            while self.routes.overrun() > 0:
                balanced_two_opt(self.routes, self.pulse)
                if relieve(self.routes, self.pulse) == 0:
                    break
        return fault

    cdef int cover_site(self, int site) except -1 nogil:
        """Insert the site's coverer of the best merit, in whichever route."""
        cdef int pair, v, arc, chosen = 0, chosen_arc = 0
        cdef double cost, least = INFINITY
        for pair in range(self.instance.coverer_start[site], self.instance.coverer_start[site + 1]):
            v = self.instance.coverers[pair]
            arc = self.cheapest_arc(v, &cost)
            cost = merit(PER_SITE, cost, gain(self.routes.cover, v))
            if cost < least:
                chosen, chosen_arc, least = v, arc, cost
        self.routes.insert(chosen, chosen_arc)
        return 0

    cdef int cheapest_arc(self, int v, double* least) except -1 nogil:
        """Where to insert v. Length beyond the limit counts many times over."""
        cdef int arc, cheapest = 0
        cdef double cost
        least[0] = INFINITY
        for arc in range(arc_count(self.routes)):
            cost = insertion_cost(self.routes, v, arc)
            cost += 100 * added_excess(self.routes, self.routes.route_at[arc], cost)
            if cost < least[0]:
                cheapest, least[0] = arc, cost
        beat(self.pulse, arc_count(self.routes))
        return cheapest

    cdef int shake(self, bint cover_only) except -1 nogil:
        """Change a few stops at random. Only another cover can change how many stops there are."""
        cdef int v, _change, optional = self.instance.size - 1 - self.instance.required_count
        for _change in range(1 + random_below(&self.rng, 3)):
            v = self.routes.nodes[random_below(&self.rng, arc_count(self.routes))]
            if v > self.instance.required_count and (cover_only or random_below(&self.rng, 2)):
                self.replace_at_random(v)
            elif v and not cover_only:
                self.routes.remove(v)
                self.routes.insert(v, random_below(&self.rng, arc_count(self.routes)))
            elif optional and self.instance.padding and not cover_only:
                # An extra stop may be the only way round a missing arc.
                v = self.instance.size - 1 - random_below(&self.rng, optional)
                if self.routes.position[v] == 0:
                    self.routes.insert(v, random_below(&self.rng, arc_count(self.routes)))
        return 0

    cdef int replace_at_random(self, int v) except -1 nogil:
        cdef int pair, site, first, other
        cdef double cost
        self.routes.remove(v)
        for pair in range(self.instance.covered_start[v], self.instance.covered_start[v + 1]):
            site = self.instance.covered[pair]
            if self.routes.cover.watchers[site] == 0:
                first = self.instance.coverer_start[site]
                first += random_below(&self.rng, self.instance.coverer_start[site + 1] - first)
                other = self.instance.coverers[first]
                self.routes.insert(other, self.cheapest_arc(other, &cost))
        return 0
