"""String removal, after Christiaens and Vanden Berghe's SISR."""

cimport cython

from mctp._core.rng cimport random_below, random_share
from mctp._core.search.knobs cimport knobs
from mctp._core.search.openings cimport add_gap
from mctp._core.search.recreate cimport NO_SITE, add_task
from mctp._core.search.solution cimport base_of, is_base, remove


@cython.final
cdef class Ruin:
    def __init__(self, Solution solution, Recreate recreate, Openings openings, const int[:, ::1] neighbours):
        self.K = knobs()
        self.solution = solution
        self.recreate = recreate
        self.openings = openings
        self.neighbours = neighbours

    cdef void around(self, int centre, Rng* rng) noexcept nogil:
        """Remove a few strings at and near `centre`, mostly from different routes."""
        cdef double mean_size = <double> self.solution.stop_count / max(self.solution.route_count - (self.solution.instance.vehicles == 0), 1)
        cdef int longest = <int> max(1.0, min(max(self.K[15], min(mean_size / self.K[58], 24.0)), mean_size + self.K[22]))
        cdef int strings = 1 + <int> (random_share(rng) * (4 * (self.K[16] + 0.4 * max(longest - self.K[15], 0.0)) / (1 + longest) - 1))
        cdef bint same_route_too = random_share(rng) < self.K[17] or self.solution.route_count == 1
        cdef int column, node = centre
        if random_share(rng) < self.K[54]:
            strings, longest = 2 * strings + 1, 2 * longest
        for column in range(self.neighbours.shape[1]):
            if self.solution.movable[node] and not (
                self.solution.stops[node].saved
                if same_route_too
                else self.solution.routes[self.solution.stops[node].route].saved
            ):
                self.string_through(node, 1 + random_below(rng, longest), rng)
                strings -= 1
                if strings == 0:
                    return
            node = self.neighbours[centre, column]

    cdef void string_through(self, int node, int length, Rng* rng) noexcept nogil:
        """Remove `length` stops in a row that includes `node`, sometimes leaving a few in its middle."""
        cdef int route = self.solution.stops[node].route, size = self.solution.routes[route].size
        cdef int kept = 0, kept_from = 0, k, following
        length = min(length, size)
        if 1 < length < size and random_share(rng) < self.K[18]:
            kept, kept_from = 1, 1 + random_below(rng, length - 1)
            while length + kept < size and random_share(rng) < self.K[19]:
                kept += 1
        for k in range(random_below(rng, length + kept)):
            node = _stop_before(self.solution, node)
        for k in range(length + kept):
            following = _stop_after(self.solution, node)
            if not kept_from <= k < kept_from + kept:
                if k == 0 or k == kept_from + kept or is_base(self.solution, self.solution.stops[node].prev):
                    if self.K[20]:
                        add_gap(self.openings, self.solution.stops[node].prev)
                _take_out(self, node)
            node = following
        if random_share(rng) < self.K[21]:
            add_gap(self.openings, base_of(self.solution, route))
            add_gap(self.openings, self.solution.stops[base_of(self.solution, route)].prev)


cdef inline int _stop_before(Solution s, int node) noexcept nogil:
    node = s.stops[node].prev
    return s.stops[node].prev if is_base(s, node) else node


cdef inline int _stop_after(Solution s, int node) noexcept nogil:
    node = s.stops[node].next
    return s.stops[node].next if is_base(s, node) else node


cdef inline void _take_out(Ruin r, int node) noexcept nogil:
    cdef int k, site
    remove(r.solution, node)
    if node <= r.solution.instance.required_count:
        add_task(r.recreate, node, NO_SITE)
        return
    for k in range(r.solution.instance.covered_start[node], r.solution.instance.covered_start[node + 1]):
        site = r.solution.instance.covered[k]
        if r.solution.sites[site].watchers == 0:
            add_task(r.recreate, node, site)
