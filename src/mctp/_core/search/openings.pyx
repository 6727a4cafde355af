"""Where a stop might be inserted, and at what cost. The search spends most of its time here."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.instance cimport MATRIX, computed_distance, distance
from mctp._core.rng cimport chance, random_below
from mctp._core.search cimport tuning
from mctp._core.search.bases cimport station_spare_route
from mctp._core.search.nearby cimport nearest_stops
from mctp._core.search.penalty cimport count_price, edit_price, length_price, overlength, window_top
from mctp._core.search.solution cimport UNVISITED, Stop, base_of, is_base
from mctp._core.search.tariff cimport Tariff, stop_price
from mctp._core.search.timed_openings cimport add_time_prices, cost_with_times


@cython.final
cdef class Openings:
    def __init__(self, Solution solution, Penalty penalty, const int[:, ::1] neighbours):
        self.solution = solution
        self.penalty = penalty
        self.neighbours = neighbours
        self.gaps = np.zeros(MOST_GAPS, dtype=np.intc)
        self.tails = np.zeros(MOST_OPENINGS, dtype=np.intc)
        self.costs = np.zeros(MOST_OPENINGS)
        self.listed_in = np.zeros(solution.stops.shape[0], dtype=np.longlong)

    cdef void offer_passing_arcs(self, int node, int route, double most_cost) noexcept nogil:
        """Add to the gaps the best arc for `node` on `route` and the routes after it, if it is cheap enough.

        A long arc may pass close by though neither of its ends is near.
        """
        cdef const Stop* stops = &self.solution.stops[0]
        cdef const Stop* stop
        cdef int _, arcs, tail, best, budget = tuning.ARCS_WALKED
        cdef double cost, least
        for _ in range(self.solution.route_count):
            tail, best = base_of(self.solution, route), UNVISITED
            least = most_cost - min(count_price(self.penalty, route, 1), 0.0)
            arcs = 0 if self.solution.routes[route].frozen else self.solution.routes[route].size + 1
            for _ in range(min(arcs, 2 * tuning.ARCS_WALKED)):
                stop = &stops[tail]
                cost = distance(self.solution.instance, node, stops[stop.next].place) - stop.leg
                if self.solution.instance.symmetric:
                    cost += distance(self.solution.instance, node, stop.place)
                else:
                    cost += distance(self.solution.instance, stop.place, node)
                best = tail if cost < least else best
                least = min(cost, least)
                tail = stop.next
            if best != UNVISITED:
                add_gap(self, best)
            budget -= arcs + 3
            if budget <= 0:
                return
            route = route + 1 if route + 1 < self.solution.route_count else 0

    cdef int gather(self, int node, int reach, Rng* rng) noexcept nogil:
        """List and cost the arcs worth trying for `node`, and return the tail of the cheapest."""
        cdef int arc_count = self.solution.stop_count + self.solution.route_count
        cdef int spare, is_second_look
        self.gatherings += 1
        self.count = 0
        if arc_count > 2 * reach:
            _list_nearby(self, node, reach)
        if self.count < min(reach, arc_count):
            _list_routes(self, random_below(rng, self.solution.route_count), tuning.ARCS_PER_REACH * reach)
        if self.solution.instance.vehicles == 0:
            spare = self.solution.spare_route()
            if spare != UNVISITED:
                if self.solution.instance.base_count > 1:
                    station_spare_route(self.solution, spare, node, rng)
                _list(self, base_of(self.solution, spare))
        for is_second_look in range(2):
            _cost_arcs(self, node, rng)
            if is_second_look or not (self.makes_late and self.count < arc_count):
                break
            if not chance(rng, tuning.LOOK_FURTHER_CHANCE):
                break
            # The near stops may all be passed at the wrong hour, so whole routes are tried.
            self.tails[0], self.count = self.tails[self.cheapest], 1
            _list_routes(self, random_below(rng, self.solution.route_count), MOST_OPENINGS - 1)
        return self.tails[self.cheapest]

    cdef void make_shortlist(self) noexcept nogil:
        """Keep the cheapest arcs, on which to try the other coverers of a site."""
        cdef Tariff tariff = _tariff(self)
        cdef Stop* stop
        cdef double price
        cdef int k, tail, target
        self.shortlist_count = min(MOST_SHORTLISTED, self.count)
        self.least_price = INFINITY
        for k in range(self.shortlist_count):
            if k:
                self.costs[self.cheapest] = INFINITY
                self.cheapest = _index_of_least(&self.costs[0], self.count)
            tail = self.tails[self.cheapest]
            stop = &self.solution.stops[tail]
            price = stop_price(&tariff, stop.route)
            self.least_price = min(self.least_price, price)
            target = self.solution.stops[stop.next].place
            self.shortlist[k] = Opening(tail, stop.place, target, price - stop.leg)

    cdef void cost_on_shortlist(self, const int* nodes, int count, double* costs) noexcept nogil:
        """For each node, what its cheapest insertion on the shortlist would cost."""
        cdef Py_ssize_t stride = 1 if self.solution.instance.symmetric else self.solution.instance.place_count
        cdef const double* outward
        cdef const double* inward
        cdef Opening arc
        cdef int a, k
        for k in range(count):
            costs[k] = INFINITY
        for a in range(self.shortlist_count):
            arc = self.shortlist[a]
            if self.penalty.by_length_alone and self.solution.instance.metric == MATRIX:
                outward = &self.solution.instance.matrix[arc.origin, 0]
                inward = _distances_into(self, arc.target)
                for k in range(count):
                    costs[k] = min(costs[k], outward[nodes[k]] + inward[nodes[k] * stride] + arc.offset)
            elif self.penalty.plain and self.solution.instance.metric == MATRIX:
                _cost_under_max_length(self, &arc, nodes, count, costs)
            elif self.solution.timed:
                cost_with_times(self.penalty, &arc, nodes, count, costs)
            else:
                for k in range(count):
                    costs[k] = min(costs[k], _cost_at(self, &arc, nodes[k]))

    cdef int cheapest_on_shortlist(self, int node) noexcept nogil:
        cdef double[MOST_SHORTLISTED] costs
        cdef int a
        for a in range(self.shortlist_count):
            costs[a] = _cost_at(self, &self.shortlist[a], node)
        return self.shortlist[_index_of_least(costs, self.shortlist_count)].tail


cdef inline void _cost_arcs(Openings o, int node, Rng* rng) noexcept nogil:
    cdef Tariff tariff
    # Overlooking an arc now and then lets the second-best insertion be tried.
    while o.count > 1 and chance(rng, o.blink):
        o.count -= 1
        o.tails[random_below(rng, o.count + 1)] = o.tails[o.count]
    if o.solution.instance.metric == MATRIX:
        if o.solution.instance.symmetric:  # apart, for the sake of a constant stride
            _cost_from_table(o, node, &o.solution.instance.matrix[node, 0], 1)
        else:
            _cost_from_table(o, node, &o.solution.instance.matrix[0, node], o.solution.instance.place_count)
    else:
        _cost_from_points(o, node)
    if o.solution.timed:
        tariff = _tariff(o)
        o.cheapest = add_time_prices(
            o.penalty, &tariff, node, &o.tails[0], &o.costs[0], o.count, o.cheapest, &o.makes_late
        )
    elif not o.penalty.by_length_alone:
        _add_length_prices(o)


cdef inline void _list(Openings o, int tail) noexcept nogil:
    o.tails[o.count] = tail
    o.count += o.listed_in[tail] != o.gatherings
    o.listed_in[tail] = o.gatherings


cdef inline void _list_nearby(Openings o, int node, int reach) noexcept nogil:
    cdef const Stop* stops = &o.solution.stops[0]
    cdef long long* listed_in = &o.listed_in[0]
    cdef long long gathering = o.gatherings
    cdef int* tails = &o.tails[0]
    cdef int width = <int> o.neighbours.shape[1]
    cdef int near = nearest_stops(o.solution, &o.neighbours[node, 0], width, reach, tails)
    cdef int k, tail, count = near
    for k in range(near):
        listed_in[tails[k]] = gathering
    for k in range(near):
        tail = tails[count] = stops[tails[k]].prev
        count += listed_in[tail] != gathering
        listed_in[tail] = gathering
    for k in range(o.gap_count):
        tail = tails[count] = o.gaps[k]
        count += (listed_in[tail] != gathering) & (stops[tail].route != UNVISITED)
        listed_in[tail] = gathering
    o.count = count


cdef void _list_routes(Openings o, int route, int most) noexcept nogil:
    cdef int _, tail
    for _ in range(o.solution.route_count):
        route = route + 1 if route + 1 < o.solution.route_count else 0
        if o.solution.routes[route].frozen:
            continue
        tail = base_of(o.solution, route)
        while True:
            _list(o, tail)
            tail = o.solution.stops[tail].next
            if o.count >= most:
                return
            if is_base(o.solution, tail):
                break


cdef inline Tariff _tariff(Openings o) noexcept nogil:
    cdef int low = o.penalty.aim
    cdef int least = (o.solution.instance.vehicles == 0) if o.favour_short_routes else low
    return Tariff(&o.solution.routes[0], o.penalty.stop_weight, least, low, window_top(o.penalty, low))


cdef inline const double* _distances_into(Openings o, int node) noexcept nogil:
    """A row of a symmetric table, else a column."""
    if o.solution.instance.symmetric:
        return &o.solution.instance.matrix[node, 0]
    return &o.solution.instance.matrix[0, node]


cdef inline void _cost_from_table(
    Openings o, int node, const double* inward, Py_ssize_t stride
) noexcept nogil:
    cdef const Stop* stops = &o.solution.stops[0]
    cdef const double* outward = &o.solution.instance.matrix[node, 0]
    cdef Tariff tariff = _tariff(o)
    cdef const Stop* stop
    cdef double cost, least = INFINITY
    cdef int k, cheapest = 0
    for k in range(o.count):
        stop = &stops[o.tails[k]]
        cost = inward[stop.place * stride] + outward[stops[stop.next].place] - stop.leg
        cost = o.costs[k] = cost + stop_price(&tariff, stop.route)
        cheapest = k if cost < least else cheapest
        least = min(cost, least)
    o.cheapest = cheapest


cdef inline void _cost_from_points(Openings o, int node) noexcept nogil:
    cdef const Stop* stops = &o.solution.stops[0]
    cdef Tariff tariff = _tariff(o)
    cdef const Stop* stop
    cdef int k
    for k in range(o.count):
        stop = &stops[o.tails[k]]
        o.costs[k] = (
            computed_distance(o.solution.instance, node, stop.place)
            + computed_distance(o.solution.instance, node, stops[stop.next].place)
            + (stop_price(&tariff, stop.route) - stop.leg)
        )
    o.cheapest = _index_of_least(&o.costs[0], o.count)


cdef void _add_length_prices(Openings o) noexcept nogil:
    cdef Tariff tariff = _tariff(o)
    cdef int k, route
    for k in range(o.count):
        route = o.solution.stops[o.tails[k]].route
        o.costs[k] += length_price(o.penalty, route, o.costs[k] - stop_price(&tariff, route))
    o.cheapest = _index_of_least(&o.costs[0], o.count)


cdef inline void _cost_under_max_length(
    Openings o, Opening* arc, const int* nodes, int count, double* costs
) noexcept nogil:
    cdef Stop* stop = &o.solution.stops[arc.tail]
    cdef const double* outward = &o.solution.instance.matrix[arc.origin, 0]
    cdef const double* inward = _distances_into(o, arc.target)
    cdef Py_ssize_t stride = 1 if o.solution.instance.symmetric else o.solution.instance.place_count
    cdef double legs, length = o.solution.routes[stop.route].length, weight = o.penalty.length_weight
    cdef double room = o.solution.instance.max_length - (length - stop.leg)
    cdef double offset = arc.offset - weight * overlength(o.penalty, length)
    cdef int k
    for k in range(count):
        legs = outward[nodes[k]] + inward[nodes[k] * stride]
        costs[k] = min(costs[k], legs + offset + weight * max(legs - room, 0.0))


cdef inline double _cost_at(Openings o, Opening* arc, int node) noexcept nogil:
    cdef double legs = distance(o.solution.instance, arc.origin, node)
    legs += distance(o.solution.instance, node, arc.target)
    if o.penalty.by_length_alone:
        return legs + arc.offset
    cdef Stop* stop = &o.solution.stops[arc.tail]
    return legs + arc.offset + edit_price(o.penalty, arc.tail, node, stop.next, legs - stop.leg)


cdef inline int _index_of_least(const double* values, int count) noexcept nogil:
    cdef double least = INFINITY
    cdef int k, index = 0
    for k in range(count):
        index = k if values[k] < least else index
        least = min(values[k], least)
    return index
