"""Where a stop might be inserted, and at what cost. The search spends most of its time here."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.instance cimport MATRIX, Vehicle, Visit, computed_span, is_unfit, span
from mctp._core.rng cimport chance, random_below
from mctp._core.search cimport tuning
from mctp._core.search.timing.clock cimport Head, Tail, head_at, joined, tail_at, timing_of, timing_with, visited
from mctp._core.search.timing.drives cimport Drive, drive_over
from mctp._core.search.timing.labels cimport Segment, lateness, segment_of, then
from mctp._core.search.state.nearby cimport nearest_stops
from mctp._core.search.prices.penalty cimport (
    StopPrices, amounts_of, count_price, edit_price, length_price, stop_price, stop_prices_of, totals_of, untimed,
)
from mctp._core.search.prices.rules cimport (
    CAPACITY, HOURS, SKILLS, Amounts, Prices, Ramp, Totals, on_ramp, overload, ramp_of, rare_price,
    route_price, totals_from,
)
from mctp._core.search.state.solution cimport (
    UNVISITED, Route, Stop, base_of, between, counts, is_base, tally, vehicle_of,
)
from mctp._core.search.timing.timeline cimport head_labels, tail_labels
from mctp._core.search.moves.rebuild.spares cimport spare_route_for

# Tags, for each of which `_add_prices` is compiled anew. It is too long to be inlined with constant flags.
ctypedef const char* Untimed
ctypedef const short* Timed
ctypedef const int* WithRareRules
ctypedef fused Pricing:
    Untimed
    Timed
    WithRareRules


@cython.final
cdef class Insertion:
    def __init__(self, Solution solution, Penalty penalty, const int[:, ::1] neighbours):
        self.solution = solution
        self.penalty = penalty
        self.neighbours = neighbours
        self.gaps = np.zeros(MOST_GAPS, dtype=np.intc)
        self.tails = np.zeros(MOST_ARCS, dtype=np.intc)
        self.costs = np.zeros(MOST_ARCS)
        self.listed_in = np.zeros(solution.stops.shape[0], dtype=np.longlong)

    cdef void offer_passing_arcs(self, int node, int route, double most_cost) noexcept nogil:
        """Add to the gaps the best arc for `node` on `route` and the routes after it, if it is cheap enough.

        A long arc may pass close by though neither of its ends is near.
        """
        cdef const Stop* stops = &self.solution.stops[0]
        cdef const Stop* stop
        cdef int _, arcs, tail, best, budget = tuning.ARCS_WALKED, here = stops[node].exit
        cdef double cost, least
        for _ in range(self.solution.route_count):
            tail, best = base_of(self.solution, route), UNVISITED
            least = most_cost - min(count_price(self.penalty, route, 1), 0.0)
            arcs = 0 if self.solution.routes[route].frozen else self.solution.routes[route].size + 1
            for _ in range(min(arcs, 2 * tuning.ARCS_WALKED)):
                stop = &stops[tail]
                cost = span(self.solution.instance, here, stops[stop.next].entry) - stop.leg
                if self.solution.instance.symmetric:
                    cost += span(self.solution.instance, here, stop.exit)
                else:
                    cost += span(self.solution.instance, stop.exit, here)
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
        cdef int route, spare, is_second_look
        self.gatherings += 1
        self.count = 0
        if self.solution.instance.has_needs and self.solution.instance.visits[node].needs:
            _list_fit_arcs(self, node, reach, rng)
        elif arc_count > 2 * reach:
            _list_nearby(self, node, reach)
        if self.count < min(reach, arc_count) and not (self.count and self.solution.instance.has_needs):
            route = random_below(rng, self.solution.route_count)
            _list_routes(self, 0, route, tuning.ARCS_PER_REACH * reach)
        if self.solution.instance.vehicles == 0:
            if self.solution.instance.kind_count > 1:
                spare = spare_route_for(self.solution, node, rng)
            else:
                spare = self.solution.spare_route()
            if spare != UNVISITED:
                _list(self, base_of(self.solution, spare))
        for is_second_look in range(2):
            _cost_arcs(self, node, rng)
            if is_second_look or not (self.breaks_a_rule and self.count < arc_count):
                break
            if not chance(rng, tuning.LOOK_FURTHER_CHANCE):
                break
            # The near stops may all have the wrong hour or vehicle, so whole routes are tried.
            self.tails[0], self.count = self.tails[self.cheapest], 1
            _list_routes(self, node, random_below(rng, self.solution.route_count), MOST_ARCS - 1)
        return self.tails[self.cheapest]

    cdef void make_shortlist(self, int node) noexcept nogil:
        """Keep the cheapest of the arcs gathered for `node`, on which to try the other coverers of a site."""
        cdef StopPrices by_count = stop_prices_of(self.penalty, self.favour_short_routes)
        cdef int k
        self.shortlist_count, self.least_price = 0, INFINITY
        for k in range(min(USUALLY_SHORTLISTED, self.count)):
            if k:
                self.costs[self.cheapest] = INFINITY
                self.cheapest = _index_of_least(&self.costs[0], self.count)
            _shortlist(self, &by_count, self.tails[self.cheapest])
        if self.solution.instance.has_window_choice:
            _widen_shortlist(self, &by_count, node)

    cdef void cost_on_shortlist(self, const int* nodes, int count, double* costs) noexcept nogil:
        """For each node, what its cheapest insertion on the shortlist would cost."""
        cdef int a, k
        for k in range(count):
            costs[k] = INFINITY
        for a in range(self.shortlist_count):
            if self.penalty.by_length_limit and self.solution.instance.metric == MATRIX:
                _lower_from_table(self, self.shortlist[a], nodes, count, costs)
            elif self.solution.timed and _are_alike(self, nodes, count):
                _lower_with_times(self, self.shortlist[a], nodes, count, costs)
            else:
                for k in range(count):
                    costs[k] = min(costs[k], _cost_at(self, &self.shortlist[a], nodes[k]))

    cdef int cheapest_on_shortlist(self, int node) noexcept nogil:
        cdef double[MOST_SHORTLISTED] costs
        cdef int a
        for a in range(self.shortlist_count):
            costs[a] = _cost_at(self, &self.shortlist[a], node)
        return self.shortlist[_index_of_least(costs, self.shortlist_count)].tail


cdef inline void _shortlist(Insertion o, StopPrices* by_count, int tail) noexcept nogil:
    cdef const Stop* stop = &o.solution.stops[tail]
    cdef double price = stop_price(by_count, stop.route)
    o.least_price = min(o.least_price, price)
    o.shortlist[o.shortlist_count] = Arc(tail, stop.exit, o.solution.stops[stop.next].entry, price - stop.leg)
    o.shortlist_count += 1


cdef void _widen_shortlist(Insertion o, StopPrices* by_count, int node) noexcept nogil:
    """Add the arcs nearest to `node` whatever their hour, as another of its windows may suit them."""
    cdef int k, _, tail, first = o.shortlist[0].tail, last = o.shortlist[o.shortlist_count - 1].tail
    cdef const Stop* stop
    for k in range(o.count):
        tail, o.costs[k] = o.tails[k], INFINITY
        stop = &o.solution.stops[tail]
        if tail != first and tail != last and _could_take(o.solution, stop.route, node):
            o.costs[k] = between(o.solution, tail, node) + between(o.solution, node, stop.next) - stop.leg
    for _ in range(tuning.OTHER_WINDOW_ARCS):
        k = _index_of_least(&o.costs[0], o.count)
        if o.costs[k] == INFINITY:
            break
        o.costs[k] = INFINITY
        _shortlist(o, by_count, o.tails[k])


cdef inline void _cost_arcs(Insertion o, int node, Rng* rng) noexcept nogil:
    cdef StopPrices by_count = stop_prices_of(o.penalty, o.favour_short_routes)
    cdef int here = o.solution.instance.locations[node]
    # Overlooking an arc now and then lets the second-best insertion be tried.
    while o.count > 1 and chance(rng, o.blink):
        o.count -= 1
        o.tails[random_below(rng, o.count + 1)] = o.tails[o.count]
    if not counts(o.solution, node):
        by_count.weight = 0
    if o.solution.instance.metric != MATRIX:
        _cost_from_points(o, by_count, here)
    elif o.solution.instance.symmetric:  # apart, for the sake of a constant stride
        _cost_from_table(o, by_count, here, &o.solution.instance.matrix[here, 0], 1)
    else:
        _cost_from_table(
            o, by_count, here, &o.solution.instance.matrix[0, here], o.solution.instance.location_count
        )
    if o.penalty.by_load:
        _add_load_prices(o, node)
    elif o.penalty.by_stretches:
        _add_stretch_prices(o, node)
    elif o.penalty.prices.has_rare_rules:
        _add_prices(o, by_count, node, <WithRareRules> NULL)
    elif o.solution.timed:
        _add_prices(o, by_count, node, <Timed> NULL)
    elif not o.penalty.by_length_limit:
        _add_prices(o, by_count, node, <Untimed> NULL)
    elif not o.penalty.by_length:
        _add_length_prices(o, by_count)


cdef inline void _list(Insertion o, int tail) noexcept nogil:
    o.tails[o.count] = tail
    o.count += o.listed_in[tail] != o.gatherings
    o.listed_in[tail] = o.gatherings


cdef inline void _list_nearby(Insertion o, int node, int reach) noexcept nogil:
    cdef const Stop* stops = &o.solution.stops[0]
    cdef long long* listed_in = &o.listed_in[0]
    cdef long long gathering = o.gatherings
    cdef int* tails = &o.tails[0]
    cdef const int* gaps = &o.gaps[0]
    cdef int width = <int> o.neighbours.shape[1]
    cdef Py_ssize_t near = nearest_stops(o.solution, &o.neighbours[node, 0], width, reach, tails)
    cdef Py_ssize_t k, tail, count = near
    for k in range(near):
        listed_in[tails[k]] = gathering
    for k in range(near):
        tail = tails[count] = stops[tails[k]].prev
        count += listed_in[tail] != gathering
        listed_in[tail] = gathering
    for k in range(o.gap_count):
        tail = tails[count] = gaps[k]
        count += (listed_in[tail] != gathering) & (stops[tail].route != UNVISITED)
        listed_in[tail] = gathering
    o.count = <int> count


cdef void _list_fit_arcs(Insertion o, int node, int reach, Rng* rng) noexcept nogil:
    """As `_list_nearby`, on the routes whose vehicles have the skills. Few of those may be near."""
    cdef const Stop* stops = &o.solution.stops[0]
    cdef int k, near, route, found = 0
    for k in range(o.neighbours.shape[1]):
        near = o.neighbours[node, k]
        if o.solution.movable[near] and _has_skills(o.solution, stops[near].route, node):
            _list(o, near)
            _list(o, stops[near].prev)
            found += 1
            if found == reach:
                break
    for k in range(o.gap_count):
        near = stops[o.gaps[k]].route
        if near != UNVISITED and _has_skills(o.solution, near, node):
            _list(o, o.gaps[k])
    if found < tuning.FEWEST_FIT_STOPS:
        route = random_below(rng, o.solution.route_count)
        _list_routes(o, node, route, o.count + tuning.ARCS_PER_REACH * reach)


cdef void _list_routes(Insertion o, int node, int route, int most) noexcept nogil:
    """Unless `node` is 0, only those with the skills and the room for it."""
    cdef int _, tail
    for _ in range(o.solution.route_count):
        route = route + 1 if route + 1 < o.solution.route_count else 0
        if o.solution.routes[route].frozen or (node and not _could_take(o.solution, route, node)):
            continue
        tail = base_of(o.solution, route)
        while True:
            _list(o, tail)
            tail = o.solution.stops[tail].next
            if o.count >= most:
                return
            if is_base(o.solution, tail):
                break


cdef inline bint _has_skills(Solution s, int route, int node) noexcept nogil:
    return not is_unfit(s.instance, s.routes[route].kind, node)


cdef inline bint _could_take(Solution s, int route, int node) noexcept nogil:
    if not s.instance.has_amounts:
        return True
    cdef double load = s.routes[route].load + s.instance.visits[node].load
    return _has_skills(s, route, node) and not overload(vehicle_of(s, route), load)


cdef inline void _cost_from_table(
    Insertion o, StopPrices by_count, int here, const double* inward, Py_ssize_t stride
) noexcept nogil:
    cdef const Stop* stops = &o.solution.stops[0]
    cdef const double* outward = &o.solution.instance.matrix[here, 0]
    cdef const Stop* stop
    cdef double cost, least = INFINITY
    cdef int k, cheapest = 0
    for k in range(o.count):
        stop = &stops[o.tails[k]]
        cost = inward[stop.exit * stride] + outward[stops[stop.next].entry] - stop.leg
        cost = o.costs[k] = cost + stop_price(&by_count, stop.route)
        cheapest = k if cost < least else cheapest
        least = min(cost, least)
    o.cheapest = cheapest


cdef inline void _cost_from_points(Insertion o, StopPrices by_count, int here) noexcept nogil:
    cdef const Stop* stops = &o.solution.stops[0]
    cdef const Stop* stop
    cdef int k
    for k in range(o.count):
        stop = &stops[o.tails[k]]
        o.costs[k] = (
            computed_span(o.solution.instance, stop.exit, here)
            + computed_span(o.solution.instance, here, stops[stop.next].entry)
            + (stop_price(&by_count, stop.route) - stop.leg)
        )
    o.cheapest = _index_of_least(&o.costs[0], o.count)


cdef void _add_length_prices(Insertion o, StopPrices by_count) noexcept nogil:
    cdef int k, route
    for k in range(o.count):
        route = o.solution.stops[o.tails[k]].route
        o.costs[k] += length_price(o.penalty, route, o.costs[k] - stop_price(&by_count, route))
    o.cheapest = _index_of_least(&o.costs[0], o.count)


cdef void _add_load_prices(Insertion o, int node) noexcept nogil:
    cdef const Stop* stops = &o.solution.stops[0]
    cdef const Route* routes = &o.solution.routes[0]
    cdef const Vehicle* fleet = &o.solution.instance.fleet[0]
    cdef const Route* route
    cdef double load = o.solution.instance.visits[node].load
    cdef double weight = o.penalty.prices.weights[<int> CAPACITY]
    cdef double cost, least = INFINITY
    cdef int k, cheapest = 0
    for k in range(o.count):
        route = &routes[stops[o.tails[k]].route]
        cost = o.costs[k] = o.costs[k] + weight * min(overload(&fleet[route.kind], route.load + load), load)
        cheapest = k if cost < least else cheapest
        least = min(cost, least)
    o.cheapest = cheapest
    o.breaks_a_rule = not _could_take(o.solution, stops[o.tails[cheapest]].route, node)


cdef void _add_stretch_prices(Insertion o, int node) noexcept nogil:
    """`_add_prices` where a drive lasts as long as it is, the cost is length, and there are no breaks."""
    cdef const Stop* stops = &o.solution.stops[0]
    cdef const Route* routes = &o.solution.routes[0]
    cdef const Vehicle* fleet = &o.solution.instance.fleet[0]
    cdef const Visit* visit = &o.solution.instance.visits[node]
    cdef const Stop* stop
    cdef const Route* route
    cdef double* weights = o.penalty.prices.weights
    cdef double cost, inward, over, late, later = 0, least = INFINITY
    cdef int k, step, first = o.cheapest, cheapest = first, here = stops[node].exit
    cdef Segment whole
    for step in range(o.count):
        k = first if step == 0 else 0 if step == first else step
        stop = &stops[o.tails[k]]
        route = &routes[stop.route]
        cost = o.costs[k] + weights[<int> SKILLS] * is_unfit(o.solution.instance, route.kind, node)
        over = overload(&fleet[route.kind], route.load + visit.load)
        cost += weights[<int> CAPACITY] * min(over, visit.load)
        if cost < least:
            inward = span(o.solution.instance, stop.exit, here)
            whole = head_labels(o.penalty.clock.timeline, o.tails[k]).labels[0].segment
            whole = then(whole, inward, segment_of(visit))
            late = whole.late - timing_of(o.penalty.clock, stop.route).late
            if cost + weights[<int> HOURS] * late < least:
                whole = then(
                    whole, span(o.solution.instance, here, stops[stop.next].entry),
                    tail_labels(o.penalty.clock.timeline, stop.next).labels[0].segment,
                )
                late = lateness(&fleet[route.kind], whole) - timing_of(o.penalty.clock, stop.route).late
            cost += weights[<int> HOURS] * late
            if cost < least:
                cheapest, least, later = k, cost, late
        o.costs[k] = cost
    o.cheapest = cheapest
    o.breaks_a_rule = later > 0 or not _could_take(o.solution, stops[o.tails[cheapest]].route, node)


cdef void _add_prices(Insertion o, StopPrices by_count, int node, Pricing _) noexcept nogil:
    """A further stop seldom makes a route earlier, so an arc that is too long to win need not be timed."""
    cdef bint rare = Pricing is WithRareRules
    cdef bint timed = o.solution.timed if rare else Pricing is Timed
    cdef const Stop* stops = &o.solution.stops[0]
    cdef const Stop* stop
    cdef Prices prices = o.penalty.prices
    cdef const Vehicle* vehicle = NULL
    cdef double added, cost, sure, old_price = 0, least = INFINITY
    cdef double sure_share = 0 if prices.measures_time else prices.slope
    cdef const Vehicle* own
    cdef Route fuller
    cdef int k, step, route = UNVISITED, first = o.cheapest if timed else 0, cheapest = first
    cdef Totals new, old = totals_from(0, 0, Amounts(0, 0, 0, 0), untimed(0))
    cdef Amounts amounts = old.amounts
    for step in range(o.count):
        k = step if not timed else first if step == 0 else 0 if step == first else step
        stop, cost = &stops[o.tails[k]], o.costs[k]
        added = cost - stop_price(&by_count, stop.route)
        if timed and cost - (1 - sure_share) * added >= least:
            continue
        if rare:
            fuller = o.solution.routes[stop.route]
            tally(o.solution, &fuller, node, 1)
            amounts = amounts_of(&fuller)
        if rare and timed:
            own = vehicle_of(o.solution, stop.route)
            sure = rare_price(&prices, own, amounts)
            sure -= rare_price(&prices, own, amounts_of(&o.solution.routes[stop.route]))
            if cost - (1 - sure_share) * added + sure >= least:
                o.costs[k] += sure
                continue
        if stop.route != route or not timed:  # without a clock, asking anew is quicker than this branch
            route, old = stop.route, totals_of(o.penalty, stop.route)
            vehicle = vehicle_of(o.solution, route)
            old_price = route_price(&prices, vehicle, &old, timed, rare)
        new = totals_from(old.kind, old.length + added, amounts, untimed(old.length + added))
        if timed:
            new.timing = timing_with(o.penalty.clock, o.tails[k], node, stop.next)
        cost = o.costs[k] = cost + (route_price(&prices, vehicle, &new, timed, rare) - old_price)
        if (timed or rare) and cost < least:
            o.breaks_a_rule = new.timing.late > old.timing.late * (1 + 1e-9)
            o.breaks_a_rule &= o.solution.instance.has_windows
            o.breaks_a_rule |= rare and not _could_take(o.solution, route, node)
        cheapest = k if cost < least else cheapest
        least = min(cost, least)
    o.cheapest = cheapest


cdef inline void _lower_from_table(
    Insertion o, Arc arc, const int* nodes, int count, double* costs
) noexcept nogil:
    """Lower each node's cost to that of putting it into this arc, by the short cuts."""
    cdef bint symmetric = o.solution.instance.symmetric
    cdef const int* locations = &o.solution.instance.locations[0]
    cdef const double* outward = &o.solution.instance.matrix[arc.origin, 0]
    cdef const double* inward = &o.solution.instance.matrix[0, arc.target]
    cdef Py_ssize_t stride = 1 if symmetric else o.solution.instance.location_count
    cdef int k, there
    if symmetric:
        inward = &o.solution.instance.matrix[arc.target, 0]
    if o.penalty.by_length:
        for k in range(count):
            there = locations[nodes[k]]
            costs[k] = min(costs[k], outward[there] + inward[there * stride] + arc.offset)
        return
    cdef const Stop* stop = &o.solution.stops[arc.tail]
    cdef double legs, length = o.solution.routes[stop.route].length
    cdef Ramp ramp = ramp_of(&o.penalty.prices, o.solution.instance.max_length, length, stop.leg)
    for k in range(count):
        there = locations[nodes[k]]
        legs = outward[there] + inward[there * stride]
        costs[k] = min(costs[k], legs + (arc.offset - ramp.paid) + on_ramp(&ramp, legs))


cdef void _lower_with_times(Insertion o, Arc arc, const int* nodes, int count, double* costs) noexcept nogil:
    """The same with a clock, which is asked for the arc's head and tail only once."""
    cdef const Stop* stop = &o.solution.stops[arc.tail]
    cdef Head head = head_at(o.penalty.clock, arc.tail)
    cdef Tail tail = tail_at(o.penalty.clock, stop.next)[0]
    cdef Totals totals = totals_of(o.penalty, stop.route)
    cdef Prices prices = o.penalty.prices
    cdef const Vehicle* vehicle = vehicle_of(o.solution, stop.route)
    cdef double rest = totals.length - stop.leg
    cdef double old_price = route_price(&prices, vehicle, &totals, True, False)
    cdef double offset = arc.offset - old_price, floor = -INFINITY
    cdef Drive inward, onward
    cdef double first, second, price
    cdef int k, there
    cdef Route fuller
    if prices.has_rare_rules:
        fuller = o.solution.routes[stop.route]
        offset -= rare_price(&prices, vehicle, amounts_of(&fuller))
        tally(o.solution, &fuller, nodes[0], 1)
        offset += rare_price(&prices, vehicle, amounts_of(&fuller))
        offset -= 0 if counts(o.solution, nodes[0]) else arc.offset + stop.leg
    # A further stop seldom makes a route earlier, and a wide shortlist has many arcs that cannot win.
    if o.solution.instance.has_window_choice and not (prices.measures_time or o.solution.instance.longest):
        floor = offset + old_price
    for k in range(count):
        there = o.solution.instance.locations[nodes[k]]
        first = span(o.solution.instance, arc.origin, there)
        if o.solution.instance.symmetric:
            second = span(o.solution.instance, arc.target, there)
        else:
            second = span(o.solution.instance, there, arc.target)
        if first + second + floor >= costs[k]:
            continue
        inward = drive_over(o.solution.instance, arc.origin, there, first)
        onward = drive_over(o.solution.instance, there, arc.target, second)
        totals.timing = joined(visited(head, inward, &o.solution.instance.visits[nodes[k]]), onward, &tail)
        totals.length = rest + first + second
        price = route_price(&prices, vehicle, &totals, True, False)
        costs[k] = min(costs[k], first + second + offset + price)


cdef inline bint _are_alike(Insertion o, const int* nodes, int count) noexcept nogil:
    """In all that the rare rules ask of them. A timeline has no heads and tails to share."""
    cdef const Visit* first = &o.solution.instance.visits[nodes[0]]
    cdef const Visit* other
    cdef int k
    for k in range(1, count if o.penalty.prices.has_rare_rules else 0):
        other = &o.solution.instance.visits[nodes[k]]
        if other.load != first.load or other.counts != first.counts or other.needs != first.needs:
            return False
    return not o.solution.instance.has_timeline


cdef inline double _cost_at(Insertion o, Arc* arc, int node) noexcept nogil:
    cdef int there = o.solution.instance.locations[node]
    cdef double legs = span(o.solution.instance, arc.origin, there)
    legs += span(o.solution.instance, there, arc.target)
    if o.penalty.by_length:
        return legs + arc.offset
    cdef Stop* stop = &o.solution.stops[arc.tail]
    cdef double offset = arc.offset if counts(o.solution, node) else -stop.leg
    return legs + offset + edit_price(o.penalty, arc.tail, node, stop.next, legs - stop.leg)


cdef inline int _index_of_least(const double* values, int count) noexcept nogil:
    cdef double least = INFINITY
    cdef int k, index = 0
    for k in range(count):
        index = k if values[k] < least else index
        least = min(values[k], least)
    return index
