"""Repairs that move one stop at a time."""

from libc.math cimport INFINITY

from mctp._core.paper.cover cimport is_superfluous
from mctp._core.paper.pulse cimport Pulse, beat
from mctp._core.paper.routes cimport (
    Routes, added_excess, arc_count, insertion_cost, removal_cost, size_of, stop_count,
)

cdef enum:
    NOWHERE = -1
    # Beyond this many pairs of a node and an arc, one step looks at a sample of the nodes.
    MOST_PAIRS = 50000


cdef struct Band:
    # Stop counts that every route could have.
    int fewest
    int most


cdef struct Shift:
    int node
    int arc  # NOWHERE: the node leaves the plan
    double added_excess
    double delta


cdef inline int _stops_at_hand(Routes routes) noexcept nogil:
    return routes.instance.size - 1 if routes.instance.padding else stop_count(routes)


cdef int stop_count_fault(Routes routes) noexcept nogil:
    cdef long long vehicles = routes.vehicles, stops = stop_count(routes), at_hand = _stops_at_hand(routes)
    cdef long long lacking = vehicles * routes.instance.min_stops - at_hand
    cdef long long surplus = stops - vehicles * routes.instance.max_stops
    cdef long long rest = stops % vehicles
    if lacking > 0 or surplus > 0:
        return <int> min(max(lacking, surplus), routes.instance.size)
    if routes.instance.balance == 0 and rest and stops - rest + vehicles > at_hand:
        return <int> min(rest, vehicles - rest)
    return 0


cdef int even_out(Routes routes, Pulse pulse) except -1 nogil:
    """Each step brings one count nearer to the band, and no band is swapped for a worse, so it ends."""
    cdef int route, longest, shortest
    cdef Band band
    cdef Shift best
    while not routes.sizes_allowed(0, size_of(routes, 0), 0, size_of(routes, 0)):
        longest, shortest = 0, 0
        for route in range(routes.vehicles):
            if size_of(routes, route) > size_of(routes, longest):
                longest = route
            if size_of(routes, route) < size_of(routes, shortest):
                shortest = route
        band = _nearest_band(routes, size_of(routes, longest))
        best = Shift(0, NOWHERE, INFINITY, INFINITY)
        if size_of(routes, longest) > band.most:
            _find_way_out(routes, pulse, longest, band, &best)
        if size_of(routes, shortest) < band.fewest:
            _find_way_in(routes, pulse, shortest, band, &best)
        if best.node == 0:
            break
        _apply(routes, best)
        beat(pulse, arc_count(routes))
    return 0


cdef Band _nearest_band(Routes routes, int longest) noexcept nogil:
    """Of the bands that the stops can fill, the one that the routes miss by the fewest stops."""
    cdef int route, fewest, most, size, misses, least = -1
    cdef int highest = min(_stops_at_hand(routes) // routes.vehicles, routes.instance.max_stops)
    cdef Band best = Band(0, 0)
    for fewest in range(routes.instance.min_stops, min(highest, max(longest, routes.instance.min_stops)) + 1):
        most = min(fewest + routes.instance.balance, routes.instance.max_stops)
        if <long long> most * routes.vehicles >= stop_count(routes):
            misses = 0
            for route in range(routes.vehicles):
                size = size_of(routes, route)
                misses += max(fewest - size, size - most, 0)
            if least < 0 or misses < least:
                best, least = Band(fewest, most), misses
    return best


cdef int _find_way_out(Routes routes, Pulse pulse, int source, Band band, Shift* best) except -1 nogil:
    cdef int target, p = routes.start[source] + 1
    cdef int stride = _stride(size_of(routes, source), arc_count(routes))
    cdef double delta
    while p < routes.start[source + 1]:
        if routes.instance.padding and is_superfluous(routes.cover, routes.nodes[p]):
            delta = removal_cost(routes, p)
            _consider(Shift(routes.nodes[p], NOWHERE, added_excess(routes, source, delta), delta), best)
        for target in range(routes.vehicles):
            if size_of(routes, target) < band.most:
                _try_route(routes, routes.nodes[p], target, best)
        beat(pulse, arc_count(routes))
        p += stride
    return 0


cdef int _find_way_in(Routes routes, Pulse pulse, int target, Band band, Shift* best) except -1 nogil:
    cdef int v, p, seen = 0, stride = _stride(_stops_at_hand(routes), size_of(routes, target) + 1)
    cdef long long room = <long long> band.most * routes.vehicles - stop_count(routes)
    cdef bint may_pad = routes.instance.padding and room > 0
    for v in range(1, routes.instance.size):
        p = routes.position[v]
        if (size_of(routes, routes.route_at[p]) > band.fewest) if p else may_pad:
            if seen % stride == 0:
                _try_route(routes, v, target, best)
                beat(pulse, size_of(routes, target))
            seen += 1
    return beat(pulse, routes.instance.size)


cdef inline int _stride(long long nodes, long long arcs) noexcept nogil:
    return <int> (1 + nodes * arcs // MOST_PAIRS)


cdef int relieve(Routes routes, Pulse pulse) except -1 nogil:
    cdef int source, target, p, moves = 0
    cdef Shift best
    for source in range(routes.vehicles):
        while routes.length[source] > routes.longest_allowed:
            best = Shift(0, NOWHERE, -1e-9 * routes.overrun() - 1e-12 * routes.length[source], -INFINITY)
            for target in range(routes.vehicles):
                if target == source or routes.sizes_allowed(
                    source, size_of(routes, source) - 1, target, size_of(routes, target) + 1
                ):
                    for p in range(routes.start[source] + 1, routes.start[source + 1]):
                        _try_route(routes, routes.nodes[p], target, &best)
                        beat(pulse, size_of(routes, target))
                beat(pulse, routes.vehicles)
            if best.node == 0:
                break
            _apply(routes, best)
            moves += 1
    return moves


cdef void _try_route(Routes routes, int v, int target, Shift* best) noexcept nogil:
    """Consider v, visited or not, at its cheapest place in the route `target`."""
    cdef int arc, cheapest = NOWHERE, p = routes.position[v]
    cdef double cost, added, least = INFINITY, lifted = removal_cost(routes, p) if p else 0
    for arc in range(routes.start[target], routes.start[target + 1]):
        cost = insertion_cost(routes, v, arc)
        if cost < least and not (p and p - 1 <= arc <= p):
            cheapest, least = arc, cost
    if cheapest == NOWHERE:
        return
    if p and routes.route_at[p] != target:
        added = added_excess(routes, routes.route_at[p], lifted) + added_excess(routes, target, least)
    else:
        added = added_excess(routes, target, lifted + least)
    _consider(Shift(v, cheapest, added, lifted + least), best)


cdef inline void _consider(Shift shift, Shift* best) noexcept nogil:
    if shift.added_excess < best.added_excess or (
        shift.added_excess == best.added_excess and shift.delta < best.delta
    ):
        best[0] = shift


cdef void _apply(Routes routes, Shift shift) noexcept nogil:
    cdef int p = routes.position[shift.node]
    if p:
        routes.remove(shift.node)
    if shift.arc != NOWHERE:
        routes.insert(shift.node, shift.arc - 1 if 0 < p <= shift.arc else shift.arc)
