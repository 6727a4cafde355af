cimport cython

from mctp._core.instance cimport Instance, Vehicle, Visit
from mctp._core.search.state.solution cimport HEAD_KNOWN, TAIL_KNOWN, UNVISITED, Solution, base_of, stays_home
from mctp._core.search.timing.drives cimport Drive, Timing, drive
from mctp._core.search.timing.timeline cimport Timeline

# For vehicles that leave at a fixed time and take no break. A head and a tail join in constant time.

cdef struct Head:
    # A route from its start up to the end of a stop.
    double leaves
    double late
    double metres


cdef struct Tail:
    # A route from the arrival at a stop to its end. Arriving at t, the route lasts
    # clamp(t, earliest, latest) + rest, and is max(t - latest, 0) + late late.
    double earliest
    double latest
    double rest
    double late
    double metres


@cython.final
cdef class Clock:
    # Heads and tails are worked out when they are asked for, from the nearest one that is still known. So the
    # work follows the part of a route that is being edited, not its length.
    cdef Solution solution
    cdef Instance instance
    cdef Head[::1] heads      # per node, as far as `solution.known` says
    cdef Tail[::1] tails
    cdef Timing[::1] timings  # per route, unless it has a seam
    cdef bint has_timeline    # which then has the heads and tails instead
    cdef Timeline timeline

    cdef void learn_head(self, int node) noexcept nogil
    cdef void learn_tail(self, int node) noexcept nogil


cdef inline Head first_head(const Vehicle* vehicle) noexcept nogil:
    return Head(vehicle.leaves, 0, 0)


cdef inline Tail last_tail(const Vehicle* vehicle) noexcept nogil:
    return Tail(0, vehicle.due, vehicle.handicap - vehicle.leaves, 0, 0)


cdef inline Head visited(Head head, Drive leg, const Visit* visit) noexcept nogil:
    cdef double arrives = head.leaves + leg.time
    return Head(
        min(max(arrives, visit.opens), visit.closes) + visit.stay,
        head.late + max(arrives - visit.closes, 0.0),
        head.metres + leg.metres,
    )


cdef inline Timing joined(Head head, Drive leg, const Tail* tail) noexcept nogil:
    cdef double arrives = head.leaves + leg.time
    cdef double late = head.late + max(arrives - tail.latest, 0.0) + tail.late
    return Timing(
        min(max(arrives, tail.earliest), tail.latest) + tail.rest + late,
        late,
        head.metres + leg.metres + tail.metres,
    )


cdef inline Head head_at(Clock c, int node) noexcept nogil:
    if not c.solution.known[node] & HEAD_KNOWN:
        c.learn_head(node)
    return c.heads[node]


cdef inline const Tail* tail_at(Clock c, int node) noexcept nogil:
    if not c.solution.known[node] & TAIL_KNOWN:
        c.learn_tail(node)
    return &c.tails[node]


cdef inline Timing timing_with(Clock c, int before, int node, int after) noexcept nogil:
    """Of a route, were `node` (or nothing, if UNVISITED) all that lies between two of its nodes."""
    if c.has_timeline:
        return c.timeline.timing_with(before, node, after)
    cdef Head head = head_at(c, before)
    cdef int there, here = c.solution.stops[before].exit, route = c.solution.stops[before].route
    if node != UNVISITED:
        there = c.instance.locations[node]
        head, here = visited(head, drive(c.solution, route, here, there), &c.instance.visits[node]), there
    elif stays_home(c.solution, before, after):
        return Timing(0, 0, 0)
    return joined(head, drive(c.solution, route, here, c.solution.stops[after].entry), tail_at(c, after))


cdef inline Timing timing_of(Clock c, int route) noexcept nogil:
    cdef int seam = c.solution.seams[route]
    if seam != UNVISITED:
        c.timings[route] = timing_with(c, seam, UNVISITED, c.solution.stops[seam].next)
        c.solution.seams[route] = UNVISITED
    return c.timings[route]


cdef inline Timing exact_timing_of(Clock c, int route) noexcept nogil:
    """With breaks, a tail may promise too much, so the route is timed by its heads alone."""
    cdef int base = base_of(c.solution, route)
    if not c.instance.has_breaks:
        return timing_of(c, route)
    return c.timeline.timing_with(c.solution.stops[base].prev, UNVISITED, base)
