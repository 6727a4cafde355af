"""Reinserting required stops and covering sites again."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.instance cimport distance
from mctp._core.rng cimport random_below, random_share
from mctp._core.search.buffers cimport records
from mctp._core.search.knobs cimport knobs
from mctp._core.search.solution cimport UNVISITED, Site, insert_after

cdef enum:
    MOST_SORTED_TASKS = 64
    MOST_COVERERS_TRIED = 24


@cython.final
cdef class Recreate:
    def __init__(self, Solution solution, Penalty penalty, Openings openings):
        self.K = knobs()
        self.solution = solution
        self.penalty = penalty
        self.openings = openings
        self.tasks = records(solution.instance.size + solution.instance.site_count, "iid")
        gains = np.maximum(np.arange(<int> TABULATED_GAINS), 1)
        self.merit_factors = 1 / np.array([np.log2(gains + 1), gains, np.ones(len(gains)), 1 / gains**2])

    cdef void add_all_unserved(self) noexcept nogil:
        cdef int node, site
        for node in range(1, self.solution.instance.required_count + 1):
            if self.solution.stops[node].route == UNVISITED:
                add_task(self, node, NO_SITE)
        for site in range(self.solution.instance.site_count):
            if self.solution.sites[site].watchers == 0:
                add_task(self, self.solution.instance.coverers[self.solution.instance.coverer_start[site]], site)

    cdef void order_tasks(self, int centre, Rng* rng) noexcept nogil:
        """At random, or by distance from the base or from the centre of the ruin."""
        cdef int k, other, origin
        cdef double direction
        cdef Task task
        for k in range(1, self.task_count):
            other = random_below(rng, k + 1)
            self.tasks[k], self.tasks[other] = self.tasks[other], self.tasks[k]
        if self.task_count > MOST_SORTED_TASKS or random_share(rng) < self.K[5]:
            return
        origin = centre if random_share(rng) < self.K[6] else 0
        direction = -1 if random_share(rng) < self.K[7] else 1
        for k in range(self.task_count):
            task = self.tasks[k]
            task.key = direction * distance(self.solution.instance, origin, task.node)
            other = k
            while other > 0 and self.tasks[other - 1].key > task.key:
                self.tasks[other] = self.tasks[other - 1]
                other -= 1
            self.tasks[other] = task

    cdef bint run(self, double most_change, double scale, Rng* rng) noexcept nogil:
        """Do the tasks. Give up, and return false, once the length has grown by more than `most_change`."""
        cdef int k, node, tail, count = self.task_count
        cdef int merit = 0 if random_share(rng) < self.K[8] else 1 if random_share(rng) < self.K[9] else 2
        cdef double noise = scale * self.K[10] * random_share(rng) if random_share(rng) < self.K[11] else 0
        cdef bint wild = random_share(rng) * (self.solution.stop_count + count + 3) ** 2 < self.K[57]
        cdef bint gamble = wild or random_share(rng) < self.K[12]
        cdef bint eager = random_share(rng) < self.K[13]
        cdef Task* task
        self.task_count = 0
        self.openings.blink = 0.65 if wild else self.K[4]
        self.toll = scale * self.K[14] * (1 / (1.02 - random_share(rng)) - 0.9)
        if random_share(rng) < self.K[50]:
            merit = 3
        for k in range(count):
            task = &self.tasks[k]
            node = task.node
            if task.site != NO_SITE and self.solution.sites[task.site].watchers:
                continue
            if task.site == NO_SITE and self.solution.stops[node].route != UNVISITED:
                continue
            self.openings.favour_short_routes = eager or count - k <= _stops_lacking(self)
            if task.site != NO_SITE and gamble:
                node, gamble = _random_coverer(self.solution, task.site, rng), wild or random_share(rng) < 0.25
                tail = self.openings.gather(node, self.reach + (<int> self.K[56] if task.site == NO_SITE else 0), rng)
            else:
                if task.site != NO_SITE and random_share(rng) < self.K[47]:
                    node = _random_coverer(self.solution, task.site, rng)
                tail = self.openings.gather(node, self.reach + (<int> self.K[56] if task.site == NO_SITE else 0), rng)
                if task.site != NO_SITE:
                    self.openings.make_shortlist(<int> self.K[46])
                    node = _best_coverer(self, task.site, merit, noise, scale, rng)
                    tail = self.openings.cheapest_on_shortlist(node)
            insert_after(self.solution, tail, node)
            if self.solution.change > most_change:
                return False
        return True


cdef inline int _stops_lacking(Recreate r) noexcept nogil:
    cdef int k, lacking = 0
    if r.penalty.aim == 1 and r.solution.instance.vehicles == 0:
        return 0
    for k in range(min(r.solution.saved_route_count, 8)):
        lacking += max(r.penalty.aim - r.solution.routes[r.solution.saved_routes[k].route].size, 0)
    return lacking


cdef inline int _random_coverer(Solution s, int site, Rng* rng) noexcept nogil:
    cdef int first = s.instance.coverer_start[site]
    return s.instance.coverers[first + random_below(rng, s.instance.coverer_start[site + 1] - first)]


cdef inline int _sites_gained(Solution s, int node) noexcept nogil:
    cdef int k, gained = 0
    for k in range(s.instance.covered_start[node], s.instance.covered_start[node + 1]):
        gained += s.sites[s.instance.covered[k]].watchers == 0
    return gained


cdef inline int _stops_spoilt(Solution s, int node) noexcept nogil:
    cdef int k, spoilt = 0
    cdef Site* site
    for k in range(s.instance.covered_start[node], s.instance.covered_start[node + 1]):
        site = &s.sites[s.instance.covered[k]]
        spoilt += site.watchers == 1 and s.stops[site.watcher_xor].sole_sites == 1
    return spoilt


cdef int _best_coverer(Recreate r, int site, int merit, double noise, double scale, Rng* rng) noexcept nogil:
    cdef int first = r.solution.instance.coverer_start[site]
    cdef int count = r.solution.instance.coverer_start[site + 1] - first
    cdef int[MOST_COVERERS_TRIED] sample
    cdef double[MOST_COVERERS_TRIED] costs
    cdef const int* nodes = &r.solution.instance.coverers[first]
    cdef int k, best = 0
    cdef double value, least = INFINITY
    cdef double toll = r.toll - r.openings.least_price
    if count > MOST_COVERERS_TRIED:
        for k in range(MOST_COVERERS_TRIED):
            sample[k] = nodes[random_below(rng, count)]
        nodes, count = sample, MOST_COVERERS_TRIED
    r.openings.cost_on_shortlist(nodes, count, costs)
    for k in range(count):
        value = costs[k] + toll
        if noise:
            value += noise * random_share(rng)
        if merit == 3:
            value += r.K[52] * scale * _stops_spoilt(r.solution, nodes[k])
        if merit != 2:
            value *= r.merit_factors[merit, min(_sites_gained(r.solution, nodes[k]), TABULATED_GAINS - 1)]
        best = k if value < least else best
        least = min(value, least)
    return nodes[best]
