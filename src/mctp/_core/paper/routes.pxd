cimport cython

from mctp._core.instance cimport Instance, distance
from mctp._core.paper.cover cimport Cover


@cython.final
cdef class Routes:
    # All routes as the paper's single route, with a copy of the base before each and one at the end:
    # route r is the positions start[r] to start[r + 1] of `nodes`. Arc p leads from position p to p + 1.
    cdef Instance instance
    cdef Cover cover
    cdef int vehicles
    cdef double longest_allowed    # max_length, or less than any route with a missing arc
    cdef int[::1] nodes
    cdef int[::1] start
    cdef int[::1] position         # per node; 0 if it is not visited
    cdef unsigned char[::1] edited  # per route: set when a stop is inserted or removed

    # Derived by `measure`.
    cdef int[::1] route_at
    cdef double[::1] leg           # the length of arc p
    cdef double[::1] head          # from the base to position p
    cdef double[::1] tail          # from position p + 1 to the base
    cdef double[::1] head_back     # the same two paths, driven the other way
    cdef double[::1] tail_back
    cdef double[::1] length        # per route
    cdef double[::1] length_back

    cdef void load(self, const int* nodes, int count) noexcept nogil
    cdef void measure(self, int first_route, int last_route) noexcept nogil
    cdef void insert(self, int v, int arc) noexcept nogil
    cdef void remove(self, int v) noexcept nogil
    cdef void reverse(self, int first, int last) noexcept nogil
    cdef bint sizes_allowed(self, int a, int size_a, int b, int size_b) noexcept nogil
    cdef double overrun(self) noexcept nogil


cdef inline int size_of(Routes routes, int route) noexcept nogil:
    return routes.start[route + 1] - routes.start[route] - 1


cdef inline int arc_count(Routes routes) noexcept nogil:
    return routes.start[routes.vehicles]


cdef inline int stop_count(Routes routes) noexcept nogil:
    return arc_count(routes) - routes.vehicles


cdef inline double between(Routes routes, int p, int q) noexcept nogil:
    """The distance from the node at position p to the node at position q."""
    return distance(routes.instance, routes.nodes[p], routes.nodes[q])


cdef inline double insertion_cost(Routes routes, int v, int arc) noexcept nogil:
    cdef double inward = distance(routes.instance, routes.nodes[arc], v)
    return inward + distance(routes.instance, v, routes.nodes[arc + 1]) - routes.leg[arc]


cdef inline double removal_cost(Routes routes, int p) noexcept nogil:
    return between(routes, p - 1, p + 1) - routes.leg[p - 1] - routes.leg[p]


cdef inline double excess(Routes routes, double length) noexcept nogil:
    return max(length - routes.longest_allowed, 0.0)


cdef inline double added_excess(Routes routes, int route, double delta) noexcept nogil:
    return excess(routes, routes.length[route] + delta) - excess(routes, routes.length[route])
