"""Where a stop might be inserted, and at what cost. The search spends most of its time here."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.instance cimport Vehicle, Visit, is_unfit
from mctp._core.profile cimport MATRIX, span
from mctp._core.rng cimport chance, random_below
from mctp._core.search cimport tuning
from mctp._core.search.moves.rebuild.spares cimport spare_route_for
from mctp._core.search.prices.penalty cimport (
    StopPrices, count_price, edit_price, stop_price, stop_prices_of, totals_of, untimed_totals,
)
from mctp._core.search.prices.rules cimport (
    BY_AMOUNTS, BY_HOURS, BY_LENGTH, BY_LOAD, BY_OBJECTIVE, BY_SKILLS, HOURS, Prices, Totals, price_change,
    route_price,
)
from mctp._core.search.state.nearby cimport nearest_stops
from mctp._core.search.state.solution cimport (
    UNVISITED, Route, Stop, base_of, counts, detour, is_base, profile_of, span_on, tally, tally_visit,
    vehicle_of,
)
from mctp._core.search.timing.clock cimport (
    Head, Tail, head_at, joined, tail_at, timing_of, timing_with, visited,
)
from mctp._core.search.timing.drives cimport Drive, drive_over
from mctp._core.search.timing.timeline cimport lateness_with

# Tags, for each of which the pricing is compiled anew with the constant terms that `_terms` gives it.
ctypedef const char* Free
ctypedef const unsigned char* Limited
ctypedef const short* Loaded
ctypedef const unsigned short* Longest
ctypedef const int* Timed
ctypedef const unsigned int* LateStart
ctypedef const long long* TimedObjective
ctypedef const float* Any
ctypedef fused Variant:
    Free
    Limited
    Loaded
    Longest
    Timed
    LateStart
    TimedObjective
    Any


@cython.final
cdef class Insertion:
    def __init__(self, Solution solution, Penalty penalty, const int[:, ::1] neighbours):
        self.solution = solution
        self.penalty = penalty
        self.neighbours = neighbours
        self.profile = solution.instance.first_profile
        self.has_one_table = self.profile.metric == MATRIX and not solution.instance.has_several_profiles
        self.is_late_start = solution.instance.has_timeline and not (
            solution.instance.has_breaks or solution.instance.has_several_profiles or self.profile.has_second
        )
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
                cost = span_on(self.solution, route, here, stops[stop.next].entry) - stop.leg
                if self.solution.instance.symmetric:
                    cost += span_on(self.solution, route, here, stop.exit)
                else:
                    cost += span_on(self.solution, route, stop.exit, here)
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
            spare = spare_route_for(self.solution, node, rng)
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
            if self.has_one_table and not self.penalty.terms:
                _lower_costs(self, self.shortlist[a], nodes, count, costs, <Free> NULL)
            elif self.has_one_table and self.penalty.by_length_limit:
                _lower_costs(self, self.shortlist[a], nodes, count, costs, <Limited> NULL)
            elif self.solution.timed and _are_alike(self, nodes, count):
                _lower_costs(self, self.shortlist[a], nodes, count, costs, <TimedObjective> NULL)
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
    cdef int target = o.solution.stops[stop.next].entry
    o.least_price = min(o.least_price, price)
    o.shortlist[o.shortlist_count] = Arc(tail, stop.route, stop.exit, target, price - stop.leg)
    o.shortlist_count += 1


cdef void _widen_shortlist(Insertion o, StopPrices* by_count, int node) noexcept nogil:
    """Add the arcs nearest to `node` whatever their hour, as another of its windows may suit them."""
    cdef int k, _, tail, first = o.shortlist[0].tail, last = o.shortlist[o.shortlist_count - 1].tail
    cdef const Stop* stop
    for k in range(o.count):
        tail, o.costs[k] = o.tails[k], INFINITY
        stop = &o.solution.stops[tail]
        if tail != first and tail != last and _could_take(o.solution, stop.route, node):
            o.costs[k] = detour(o.solution, tail, node)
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
    if not o.has_one_table:
        _cost_by_profiles(o, by_count, here)
    elif o.profile.symmetric:  # apart, for the sake of a constant stride
        _cost_from_table(o, by_count, here, 1)
    else:
        _cost_from_table(o, by_count, here, o.profile.location_count)
    if not o.penalty.terms:
        return
    if _suits(o, <Limited> NULL):
        _add_prices(o, by_count, node, <Limited> NULL)
    elif _suits(o, <Loaded> NULL):
        _add_prices(o, by_count, node, <Loaded> NULL)
    elif _suits(o, <Longest> NULL):
        _add_prices(o, by_count, node, <Longest> NULL)
    elif o.is_late_start and _suits(o, <LateStart> NULL):
        _add_prices(o, by_count, node, <LateStart> NULL)
    elif _suits(o, <Timed> NULL):
        _add_prices(o, by_count, node, <Timed> NULL)
    elif _suits(o, <TimedObjective> NULL):
        _add_prices(o, by_count, node, <TimedObjective> NULL)
    else:
        _add_prices(o, by_count, node, <Any> NULL)


cdef inline int _terms(Insertion o, Variant _) noexcept nogil:
    return (
        0 if Variant is Free
        else BY_LENGTH if Variant is Limited
        else BY_LOAD if Variant is Loaded
        else BY_LENGTH | BY_OBJECTIVE if Variant is Longest
        else BY_LENGTH | BY_HOURS if Variant is Timed
        else BY_LENGTH | BY_HOURS | BY_OBJECTIVE if Variant is TimedObjective
        else BY_LOAD | BY_SKILLS | BY_HOURS if Variant is LateStart
        else o.penalty.terms
    )


cdef inline bint _suits(Insertion o, Variant variant) noexcept nogil:
    """A term to spare does no harm, unless it asks for a clock where there is none."""
    return not (o.penalty.terms & ~_terms(o, variant) or _terms(o, variant) & ~o.penalty.terms & BY_HOURS)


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
    return _has_skills(s, route, node) and load <= vehicle_of(s, route).capacity


cdef inline void _cost_from_table(Insertion o, StopPrices by_count, int here, size_t stride) noexcept nogil:
    cdef const Stop* stops = &o.solution.stops[0]
    # By way of integers, or the compiler would add the row's offset anew for each arc.
    cdef size_t table = <size_t> &o.profile.matrix[0, 0], row = here * o.profile.matrix.strides[0]
    cdef const double* outward = <const double*> (table + row)
    cdef const double* inward = outward if stride == 1 else <const double*> (table + here * sizeof(double))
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


cdef inline void _cost_by_profiles(Insertion o, StopPrices by_count, int here) noexcept nogil:
    cdef const Stop* stops = &o.solution.stops[0]
    cdef const Stop* stop
    cdef int k
    for k in range(o.count):
        stop = &stops[o.tails[k]]
        o.costs[k] = (
            span_on(o.solution, stop.route, stop.exit, here)
            + span_on(o.solution, stop.route, here, stops[stop.next].entry)
            + (stop_price(&by_count, stop.route) - stop.leg)
        )
    o.cheapest = _index_of_least(&o.costs[0], o.count)


cdef void _add_prices(Insertion o, StopPrices by_count, int node, Variant variant) noexcept nogil:
    """Add to each arc's cost what its route would pay more, from its totals with and without the node.

    A further stop seldom makes a route earlier, so an arc that is too dear to win need not be timed.
    """
    cdef int terms = _terms(o, variant)
    cdef bint timed = terms & BY_HOURS, is_late_start = Variant is LateStart
    cdef const Stop* stops = &o.solution.stops[0]
    cdef const Route* routes = &o.solution.routes[0]
    cdef const Vehicle* fleet = &o.solution.instance.fleet[0]
    cdef const Stop* stop
    cdef const Vehicle* vehicle
    cdef Prices prices = o.penalty.prices
    cdef double added, cost, unsure, least = INFINITY
    cdef double unsure_share = 1 if prices.measures_time else 1 - prices.slope  # of the length added
    cdef int k, step, first = o.cheapest if timed else 0, cheapest = first
    cdef bint is_later = False
    cdef Visit visit = o.solution.instance.visits[node]
    cdef Route fuller
    cdef Totals old, new
    for step in range(o.count):
        k = step if not timed else first if step == 0 else 0 if step == first else step
        stop, cost = &stops[o.tails[k]], o.costs[k]
        added = cost - stop_price(&by_count, stop.route)
        unsure = unsure_share * added if terms & BY_OBJECTIVE else 0
        if timed and cost - unsure >= least:
            continue
        fuller, vehicle = routes[stop.route], &fleet[routes[stop.route].kind]
        old = untimed_totals(&fuller, -0.0)
        if terms & BY_AMOUNTS:
            tally_visit(o.solution, &fuller, &visit, 1)
        new = untimed_totals(&fuller, added)
        cost = o.costs[k] = cost + price_change(&prices, vehicle, &old, &new, terms & BY_AMOUNTS)
        if timed:
            if cost - unsure >= least:
                continue
            old.timing = timing_of(o.penalty.clock, stop.route)
            if is_late_start:
                new.timing.late = lateness_with(
                    o.penalty.clock.timeline, o.tails[k], node,
                    old.timing.late + (least - cost) / prices.weights[<int> HOURS] * (1 + 1e-9),
                )
            else:
                new.timing = timing_with(o.penalty.clock, o.tails[k], node, stop.next)
        cost = o.costs[k] = cost + price_change(&prices, vehicle, &old, &new, terms & ~BY_AMOUNTS)
        if timed and cost < least:
            is_later = new.timing.late > old.timing.late * (1 if is_late_start else 1 + 1e-9)
        cheapest = k if cost < least else cheapest
        least = min(cost, least)
    o.cheapest = cheapest
    o.breaks_a_rule = is_later and (o.solution.instance.has_windows or is_late_start)
    if terms & BY_AMOUNTS:
        o.breaks_a_rule |= not _could_take(o.solution, stops[o.tails[cheapest]].route, node)


cdef void _lower_costs(
    Insertion o, Arc arc, const int* nodes, int count, double* costs, Variant variant
) noexcept nogil:
    """Lower each node's cost to `_cost_at` this arc. They are alike, so the route is looked at only once."""
    cdef int k, there, terms = _terms(o, variant)
    cdef const Stop* stop = &o.solution.stops[arc.tail]
    cdef void* profile = profile_of(o.solution, arc.route)
    cdef bint symmetric = o.solution.instance.symmetric
    cdef const Vehicle* vehicle = vehicle_of(o.solution, stop.route)
    cdef const Visit* visits = &o.solution.instance.visits[0]
    cdef Prices prices = o.penalty.prices
    cdef Totals more, totals = totals_of(o.penalty, stop.route, terms, False)
    cdef double first, second, rest = totals.length - stop.leg, floor = -INFINITY
    cdef double old_price = route_price(&prices, vehicle, &totals, terms), offset = arc.offset - old_price
    cdef Route fuller = o.solution.routes[stop.route]
    cdef Drive inward, onward
    cdef Head head
    cdef Tail tail
    if terms & BY_HOURS:
        head, tail = head_at(o.penalty.clock, arc.tail), tail_at(o.penalty.clock, stop.next)[0]
        if o.penalty.terms & BY_AMOUNTS:
            tally(o.solution, &fuller, nodes[0], 1)
            more = untimed_totals(&fuller, 0)
            offset += price_change(&prices, vehicle, &totals, &more, o.penalty.terms & BY_AMOUNTS)
            offset -= 0 if counts(o.solution, nodes[0]) else arc.offset + stop.leg
        # A further stop seldom makes a route earlier, and a wide shortlist has many arcs that cannot win.
        if o.solution.instance.has_window_choice and not o.penalty.terms & BY_OBJECTIVE:
            floor = offset + old_price
    for k in range(count):
        there = o.solution.instance.locations[nodes[k]]
        first = _span(<Profile> profile, arc.origin, there, variant)
        if symmetric:
            second = _span(<Profile> profile, arc.target, there, variant)
        else:
            second = _span(<Profile> profile, there, arc.target, variant)
        totals.length = totals.timing.metres = rest + (first + second)
        if terms & BY_HOURS:
            if first + second + floor >= costs[k]:
                continue
            inward = drive_over(o.solution.instance, <Profile> profile, arc.origin, there, first)
            onward = drive_over(o.solution.instance, <Profile> profile, there, arc.target, second)
            totals.timing = joined(visited(head, inward, &visits[nodes[k]]), onward, &tail)
        costs[k] = min(costs[k], first + second + offset + route_price(&prices, vehicle, &totals, terms))


cdef inline double _span(Profile profile, int a, int b, Variant _) noexcept nogil:
    return span(profile, a, b) if Variant is TimedObjective else profile.matrix[a, b]


cdef inline bint _are_alike(Insertion o, const int* nodes, int count) noexcept nogil:
    """In their amounts. A timeline has no heads and tails to share."""
    cdef const Visit* first = &o.solution.instance.visits[nodes[0]]
    cdef const Visit* other
    cdef int k
    for k in range(1, count if o.penalty.terms & BY_AMOUNTS else 0):
        other = &o.solution.instance.visits[nodes[k]]
        if other.load != first.load or other.counts != first.counts or other.needs != first.needs:
            return False
    return not o.solution.instance.has_timeline


cdef inline double _cost_at(Insertion o, Arc* arc, int node) noexcept nogil:
    cdef int there = o.solution.instance.locations[node]
    cdef double legs = span_on(o.solution, arc.route, arc.origin, there)
    legs += span_on(o.solution, arc.route, there, arc.target)
    if not o.penalty.terms:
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
