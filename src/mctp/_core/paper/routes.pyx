"""The routes of all vehicles, joined into one by copies of the base."""

cimport cython

from mctp._core.paper.cover cimport Cover, is_superfluous

import numpy as np


@cython.final
cdef class Routes:
    def __init__(self, Instance instance not None, routes=None):
        """`routes` are lists of different nodes, one per vehicle. They are empty by default."""
        cdef int capacity = instance.size + instance.vehicles
        self.instance = instance
        self.cover = Cover(instance)
        self.vehicles = instance.vehicles
        self.longest_allowed = min(instance.max_length, instance.missing_arc_threshold)
        self.nodes = np.zeros(capacity, dtype=np.intc)
        self.start = np.zeros(self.vehicles + 1, dtype=np.intc)
        self.position = np.zeros(instance.size, dtype=np.intc)
        self.edited = np.zeros(self.vehicles, dtype=np.uint8)
        self.route_at = np.zeros(capacity, dtype=np.intc)
        self.leg, self.head, self.tail, self.head_back, self.tail_back = np.zeros((5, capacity))
        self.length, self.length_back = np.zeros((2, self.vehicles))
        if routes is None:
            routes = [()] * self.vehicles
        cdef const int[::1] joined = np.array([v for route in routes for v in (0, *route)], dtype=np.intc)
        self.load(&joined[0], <int> joined.shape[0])

    @property
    def cost(self):
        return sum(np.asarray(self.length).tolist())

    def lists(self):
        nodes, start = np.asarray(self.nodes), np.asarray(self.start).tolist()
        return [nodes[start[route] + 1:start[route + 1]].tolist() for route in range(self.vehicles)]

    def feasible(self):
        cdef int v, site
        if self.overrun() > 0 or not self.sizes_allowed(0, size_of(self, 0), 0, size_of(self, 0)):
            return False
        for site in range(self.instance.site_count):
            if self.cover.watchers[site] == 0:
                return False
        for v in range(1, self.instance.size):
            if self.position[v] == 0:
                if v <= self.instance.required_count:
                    return False
            elif not self.instance.padding and is_superfluous(self.cover, v):
                return False
        return True

    cdef void load(self, const int* nodes, int count) noexcept nogil:
        """Take the routes from `nodes`, where each begins with the base."""
        cdef int p
        for p in range(arc_count(self)):
            self.cover.leave(self.nodes[p])
            self.position[self.nodes[p]] = 0
        for p in range(count):
            self.nodes[p] = nodes[p]
            self.cover.visit(nodes[p])
        self.nodes[count] = 0
        self.measure(0, self.vehicles - 1)

    cdef void measure(self, int first_route, int last_route) noexcept nogil:
        """Derive everything, `start` included, for routes whose nodes have changed or moved."""
        cdef int route, p, end
        cdef double forward, backward
        for route in range(first_route, last_route + 1):
            end, forward, backward = self.start[route], 0, 0
            while True:
                self.route_at[end] = route
                self.leg[end] = between(self, end, end + 1)
                self.head[end], self.head_back[end] = forward, backward
                forward += self.leg[end]
                backward += self.leg[end] if self.instance.symmetric else between(self, end + 1, end)
                end += 1
                if self.nodes[end] == 0:
                    break
                self.position[self.nodes[end]] = end
            self.start[route + 1] = end
            self.length[route], self.length_back[route] = forward, backward
            for p in range(self.start[route], end - 1):
                self.tail[p], self.tail_back[p] = forward - self.head[p + 1], backward - self.head_back[p + 1]
            self.tail[end - 1], self.tail_back[end - 1] = 0, 0

    cdef void insert(self, int v, int arc) noexcept nogil:
        cdef int p, route = self.route_at[arc]
        for p in range(arc_count(self), arc, -1):
            self.nodes[p + 1] = self.nodes[p]
        self.nodes[arc + 1] = v
        self.cover.visit(v)
        self.edited[route] = True
        self.measure(route, self.vehicles - 1)

    cdef void remove(self, int v) noexcept nogil:
        cdef int p, route = self.route_at[self.position[v]]
        for p in range(self.position[v], arc_count(self)):
            self.nodes[p] = self.nodes[p + 1]
        self.position[v] = 0
        self.cover.leave(v)
        self.edited[route] = True
        self.measure(route, self.vehicles - 1)

    cdef void reverse(self, int first, int last) noexcept nogil:
        """Reverse the nodes from position `first` to `last`. The caller measures."""
        while first < last:
            self.nodes[first], self.nodes[last] = self.nodes[last], self.nodes[first]
            first += 1
            last -= 1

    cdef bint sizes_allowed(self, int a, int size_a, int b, int size_b) noexcept nogil:
        """Whether every rule on stop counts would hold with these sizes of routes a and b."""
        cdef int route, fewest = min(size_a, size_b), most = max(size_a, size_b)
        for route in range(self.vehicles):
            if route != a and route != b:
                fewest, most = min(fewest, size_of(self, route)), max(most, size_of(self, route))
        return (
            fewest >= self.instance.min_stops
            and most <= self.instance.max_stops
            and most - fewest <= self.instance.balance
        )

    cdef double overrun(self) noexcept nogil:
        """By how much the routes are too long, in all. A missing arc counts as a great length."""
        cdef int route
        cdef double total = 0
        for route in range(self.vehicles):
            total += excess(self, self.length[route])
        return total
