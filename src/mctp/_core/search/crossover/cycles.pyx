"""The alternating cycles of two plans, for Nagata and Kobayashi's edge assembly crossover."""

cimport cython

import numpy as np

from mctp._core.rng cimport random_below
from mctp._core.search.state.solution cimport Site, base_of, is_base, visited_alternative

cdef enum:
    NO_END = -1


@cython.final
cdef class Cycles:
    def __init__(self, Solution solution):
        cdef Py_ssize_t nodes = solution.stops.shape[0]
        self.solution = solution
        self.is_directed = not solution.instance.symmetric
        self.mates = np.zeros((2, 2 * nodes), dtype=np.intc)
        self.is_open = np.zeros((2, 2 * nodes), dtype=np.uint8)
        self.counterparts, self.aliases, self.nodes = np.zeros((3, nodes), dtype=np.intc)
        self.ends, self.starts, self.walk = np.zeros((3, 2 * nodes + 1), dtype=np.intc)
        self.left_at = np.full((2, nodes), -1, dtype=np.intc)

    cdef void find(self, const int[::1] donor, Rng* rng) noexcept nogil:
        """`donor` has no stop twice, and no more routes than the solution may have."""
        cdef int k
        _link_own(self, donor)
        _pair_stops(self, donor)
        _link_donor(self, donor)
        for k in range(self.node_count):
            _close_shared_arcs(self, self.nodes[k])
        self.count = 0
        for k in range(self.node_count):
            _walk_from(self, self.nodes[k], rng)

    cdef double change(self, int cycle) noexcept nogil:
        """The length of the donor's arcs on a cycle, less that of the solution's."""
        cdef int k, end, following, first = self.starts[cycle], last = self.starts[cycle + 1] - 1
        cdef double total = 0
        for k in range(first + 1, last + 1, 2):
            end, following = self.ends[k], self.ends[k + 1 if k < last else first]
            total += arc_length(self.solution, end, _donors(self, end >> 1), _donors(self, following >> 1))
            total -= arc_length(self.solution, end, end >> 1, self.ends[k - 1] >> 1)
        return total


cdef inline int _donors(Cycles c, int node) noexcept nogil:
    return c.counterparts[node] or node


cdef inline void _add_arc(Cycles c, int side, int tail, int head) noexcept nogil:
    join(&c.mates[side, 0], 2 * tail, 2 * head + 1)
    c.is_open[side, 2 * tail] = c.is_open[side, 2 * head + 1] = True


cdef inline void _close(Cycles c, int side, int end) noexcept nogil:
    c.is_open[side, end] = c.is_open[side, c.mates[side, end]] = False


cdef inline int _node_at(Cycles c, int end) noexcept nogil:
    """All copies of the base are one node."""
    return 0 if is_base(c.solution, end >> 1) else end >> 1


cdef void _link_own(Cycles c, const int[::1] donor) noexcept nogil:
    cdef int k, node, following, donor_routes = 0
    for k in range(donor.shape[0]):
        donor_routes += donor[k] <= 0
    c.solution.route_count = max(c.solution.route_count, donor_routes)
    c.node_count = 0
    for k in range(c.solution.route_count):
        node = base_of(c.solution, k)
        _add_arc(c, DONOR, node, node)
        while True:
            following = c.solution.stops[node].next
            _add_arc(c, OWN, node, following)
            if is_base(c.solution, following):
                break
            node = c.nodes[c.node_count] = following
            c.node_count += 1
            c.counterparts[node] = 0
            _add_arc(c, DONOR, node, node)


cdef void _pair_stops(Cycles c, const int[::1] donor) noexcept nogil:
    cdef int k, node, own
    for k in range(donor.shape[0]):
        if donor[k] > 0:
            own = c.aliases[donor[k]] = visited_alternative(c.solution, donor[k])
            c.counterparts[own] = donor[k]
    for k in range(donor.shape[0]):
        node = donor[k]
        if node > 0 and not c.aliases[node]:
            own = _unpaired_coverer(c, node)
            if not own:
                own = c.nodes[c.node_count] = node
                c.node_count += 1
                _add_arc(c, OWN, node, node)
            c.aliases[node], c.counterparts[own] = own, node


cdef inline int _unpaired_coverer(Cycles c, int node) noexcept nogil:
    cdef int k
    cdef Site* site
    for k in range(c.solution.instance.covered_start[node], c.solution.instance.covered_start[node + 1]):
        site = &c.solution.sites[c.solution.instance.covered[k]]
        if site.watchers == 1 and not c.counterparts[site.watcher_xor]:
            return site.watcher_xor
    return 0


cdef void _link_donor(Cycles c, const int[::1] donor) noexcept nogil:
    cdef int k, head, route = 0, tail = base_of(c.solution, 0)
    for k in range(donor.shape[0]):
        head = c.aliases[donor[k]] if donor[k] > 0 else base_of(c.solution, route)
        _add_arc(c, DONOR, tail, head)
        route += donor[k] <= 0
        tail = head if donor[k] > 0 else base_of(c.solution, route)


cdef inline void _close_shared_arcs(Cycles c, int node) noexcept nogil:
    cdef int own, other
    for own in range(2 * node, 2 * node + 2):
        for other in range(2 * node, 2 * node + 2):
            if c.is_open[OWN, own] and c.is_open[DONOR, other] and (own == other or not c.is_directed):
                if _node_at(c, c.mates[OWN, own]) == _node_at(c, c.mates[DONOR, other]):
                    _close(c, OWN, own)
                    _close(c, DONOR, other)


cdef inline int _open_end(Cycles c, int side, int node, Rng* rng) noexcept nogil:
    """Any one. A directed cycle runs forwards on the solution's arcs, and backwards on the donor's."""
    cdef int first = 2 * (node or base_of(c.solution, 0)), count = 2 if node else 2 * c.solution.route_count
    cdef int _, k = random_below(rng, count)
    for _ in range(count):
        if c.is_open[side, first + k] and (k & 1 == side or not c.is_directed):
            return first + k
        k = k + 1 if k + 1 < count else 0
    return NO_END


cdef void _walk_from(Cycles c, int node, Rng* rng) noexcept nogil:
    """Take arcs from the two sides in turn, and split off a cycle as soon as one closes."""
    cdef int end, steps = 0
    while steps or c.is_open[OWN, 2 * node] or c.is_open[OWN, 2 * node + 1]:
        end = _open_end(c, steps & 1, node, rng)
        if end == NO_END:
            return
        _close(c, steps & 1, end)
        c.walk[steps], c.left_at[steps & 1, node] = end, steps
        node = _node_at(c, c.mates[steps & 1, end])
        steps += 1
        if c.left_at[steps & 1, node] >= 0:
            steps = _split_off(c, c.left_at[steps & 1, node], steps)


cdef inline int _split_off(Cycles c, int first, int steps) noexcept nogil:
    cdef int k, count = c.starts[c.count]
    for k in range(first, steps):
        c.left_at[k & 1, _node_at(c, c.walk[k])] = -1
        if k & 1 == OWN:
            c.ends[count], c.ends[count + 1] = c.walk[k], c.mates[OWN, c.walk[k]]
            count += 2
    if steps - first > 2:  # a shorter one swaps two empty routes
        c.count += 1
        c.starts[c.count] = count
    return first
