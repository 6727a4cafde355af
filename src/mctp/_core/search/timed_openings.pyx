"""What an insertion costs on a route with a clock."""

from libc.math cimport INFINITY

from mctp._core.instance cimport distance
from mctp._core.search.clock cimport (
    Drive, Head, Tail, Timing, drive_of, head_at, joined, second_distance, tail_at, timing_of, timing_with,
    visited,
)
from mctp._core.search.penalty cimport present_price, route_price
from mctp._core.search.solution cimport Stop
from mctp._core.search.tariff cimport stop_price


cdef int add_time_prices(
    Penalty p, const Tariff* tariff, int node, const int* tails, double* costs, int count, int cheapest,
    bint* makes_late,
) noexcept nogil:
    """Add to the costs of the arcs that leave `tails`, and return the index of the cheapest then.

    A further stop seldom makes a route earlier, so an arc that is too long to win need not be timed.
    """
    cdef Stop* stop
    cdef double added, least = INFINITY
    cdef double sure_share = 0 if p.solution.instance.measures_time else p.slope
    cdef int k, step, first = cheapest
    cdef Timing timing, present
    cdef double length
    for step in range(count):
        k = first if step == 0 else 0 if step == first else step
        stop = &p.solution.stops[tails[k]]
        added = costs[k] - stop_price(tariff, stop.route)
        if costs[k] - (1 - sure_share) * added >= least:
            continue
        length = p.solution.routes[stop.route].length
        timing = timing_with(p.clock, tails[k], node, stop.next)
        present = timing_of(p.clock, stop.route)
        costs[k] += route_price(p, length + added, timing) - route_price(p, length, present)
        if costs[k] < least:
            cheapest, least = k, costs[k]
            makes_late[0] = p.solution.instance.has_windows and timing.late > present.late * (1 + 1e-9)
    return cheapest


cdef void cost_with_times(Penalty p, Opening* arc, const int* nodes, int count, double* costs) noexcept nogil:
    """Lower each node's cost to that of putting it into this arc."""
    cdef Stop* stop = &p.solution.stops[arc.tail]
    cdef Head head = head_at(p.clock, arc.tail)
    cdef Tail tail = tail_at(p.clock, stop.next)[0]
    cdef double rest = p.solution.routes[stop.route].length - stop.leg
    cdef double offset = arc.offset - present_price(p, stop.route)
    cdef double there, back
    cdef int k, node
    cdef Drive inward, onward
    cdef Timing timing
    for k in range(count):
        node = nodes[k]
        there = distance(p.solution.instance, arc.origin, node)
        if p.solution.instance.symmetric:
            back = distance(p.solution.instance, arc.target, node)
        else:
            back = distance(p.solution.instance, node, arc.target)
        inward = drive_of(p.solution.instance, there, second_distance(p.solution.instance, arc.origin, node))
        onward = drive_of(p.solution.instance, back, second_distance(p.solution.instance, node, arc.target))
        timing = joined(visited(head, inward, &p.solution.instance.hours[node]), onward, &tail)
        costs[k] = min(costs[k], there + back + offset + route_price(p, rest + there + back, timing))
