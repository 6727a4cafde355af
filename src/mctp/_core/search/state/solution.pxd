cimport cython

from mctp._core.instance cimport IS_NEW_TO_IT, LACKS_A_SKILL, Instance, Vehicle, Visit
from mctp._core.profile cimport Profile, span

cdef enum:
    UNVISITED = -1
    HEAD_KNOWN = 1
    TAIL_KNOWN = 2


cdef struct Stop:
    int next
    int prev
    int route        # UNVISITED, and then `next`, `prev` and `leg` mean nothing
    int exit         # the location from which a car leaves it
    double leg       # the distance to `next`
    int entry        # the location at which a car gets to it, which differs only at a route's base
    bint saved       # whether the journal holds its earlier state


cdef struct Route:
    int number
    int size         # the stops on its ring
    int count        # those of them that count, and those that its vehicle has made
    int unskilled    # those for which its vehicle lacks a skill
    int transfers    # those that are new to it
    int kind         # of its vehicle
    unsigned char saved
    unsigned char frozen  # left to another thread
    unsigned char traced  # unchanged since `Splice` last walked it
    double length
    double load
    double multiplier  # see multipliers.pyx


cdef struct Site:
    int watchers     # how many stops cover it
    int watcher_xor  # their numbers, XORed: with one watcher, that stop


cdef struct SavedStop:
    int node
    int next
    int prev
    int route
    double leg


@cython.final
cdef class Solution:
    # Routes as rings of stops, with a journal that undoes everything since the last commit.
    # Ring r runs through a base of its own, numbered `instance.size + r`, which is left at its vehicle's
    # start and entered at its end.
    cdef Instance instance
    cdef Stop[::1] stops
    cdef Route[::1] routes
    cdef size_t[::1] profiles        # per route, the address of its vehicle's
    cdef Site[::1] sites
    cdef int[::1] sole_sites         # per stop: how many sites no other covers
    cdef unsigned char[::1] movable  # per node: visited, on a route that is not frozen
    cdef int route_count             # rings in use; a free fleet keeps some of them empty
    cdef int stop_count
    cdef double length               # as of the last commit
    cdef double change               # since the last commit; rough until `settle`
    cdef double missed               # the prizes of the sites that no stop covers
    cdef double kept_missed          # the same as of the last commit
    cdef Site[::1] groups            # per group: its nodes that are on a route, as if they watched it
    cdef int surplus                 # those beyond the first of each group
    cdef int kept_surplus

    cdef SavedStop[::1] saved_stops
    cdef Route[::1] saved_routes
    cdef int saved_stop_count
    cdef int saved_route_count

    # Stops whose last sole site has gained a second watcher since the last commit. It may repeat itself.
    cdef int[::1] drop_candidates
    cdef int drop_count

    cdef int spare_hint
    cdef int most_rings              # that may be in use
    # Under quotas, a free fleet of several kinds has a ring for each car from the start.
    cdef bint has_all_rings
    cdef bint knows_spares           # whether the next two are up to date
    cdef int[::1] spares             # per kind: an empty route, or UNVISITED
    cdef int busy_routes

    cdef bint changed_vehicles       # since the last commit
    cdef int[::1] quotas_left
    cdef bint has_idle_cars          # the quotas allow for more routes than there are rings

    # What `Clock` still knows. On a route, the stops whose head is known come first, and those whose tail is
    # known come last.
    cdef bint timed
    cdef unsigned char[::1] known  # per node: HEAD_KNOWN and TAIL_KNOWN
    cdef int[::1] seams            # per route: a node at its last edit, or UNVISITED if it was timed since

    cdef void load(self, const int[::1] tour, int most_routes) noexcept nogil
    cdef void freeze(self, int route) noexcept nogil
    cdef int spare_route(self) noexcept nogil
    cdef void find_spares(self) noexcept nogil
    cdef Route recounted(self, int index) noexcept nogil
    cdef void assign_vehicle(self, int route, int kind) noexcept nogil
    cdef void replace(self, int node, int other) noexcept nogil
    cdef void relink(self, int route, const int* nodes, int size) noexcept nogil
    cdef bint settle(self) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void rollback(self) noexcept nogil
    cdef void forget_times(self, int before, int after) noexcept nogil
    cdef void forget_times_in_journal(self) noexcept nogil
    cdef void remeasure(self) noexcept nogil
    cdef bint is_consistent(self) noexcept nogil


cdef inline int base_of(Solution s, int route) noexcept nogil:
    return s.instance.size + route


cdef inline bint is_base(Solution s, int node) noexcept nogil:
    return node >= s.instance.size


cdef inline bint is_optional(Solution s, int node) noexcept nogil:
    return s.instance.required_count < node < s.instance.size


cdef inline int visited_alternative(Solution s, int node) noexcept nogil:
    """The node itself, if it is a stop; 0 if none is."""
    cdef int other = node
    while s.stops[other].route == UNVISITED:
        if not s.instance.has_alternatives or s.instance.alternatives[other] == node:
            return 0
        other = s.instance.alternatives[other]
    return other


cdef inline void* profile_of(Solution s, int route) noexcept nogil:
    return <void*> s.profiles[route]


cdef inline double span_on(Solution s, int route, int a, int b) noexcept nogil:
    """The distance between two locations, as that route's vehicle travels."""
    return span(<Profile> profile_of(s, route), a, b)


cdef inline double between(Solution s, int route, int a, int b) noexcept nogil:
    """The same for two nodes, either of which may be a route's base."""
    return span_on(s, route, s.stops[a].exit, s.stops[b].entry)


cdef inline double detour(Solution s, int tail, int node) noexcept nogil:
    """The length that `node` would add after `tail`."""
    cdef const Stop* stop = &s.stops[tail]
    return between(s, stop.route, tail, node) + between(s, stop.route, node, stop.next) - stop.leg


cdef inline bint stays_home(Solution s, int tail, int head) noexcept nogil:
    """Whether this arc is all of a route, whose vehicle then need not drive at all."""
    return tail == head and s.instance.vehicles == 0


cdef inline double leg_between(Solution s, int route, int tail, int head) noexcept nogil:
    return 0 if stays_home(s, tail, head) else between(s, route, tail, head)


cdef inline const Vehicle* vehicle_of(Solution s, int route) noexcept nogil:
    return &s.instance.fleet[s.routes[route].kind]


cdef inline int visit_at(Solution s, int node) noexcept nogil:
    """The node itself or, for a route's base, the terminal where it starts."""
    return vehicle_of(s, node - s.instance.size).start if is_base(s, node) else node


cdef inline Stop* edit_stop(Solution s, int node) noexcept nogil:
    cdef Stop* stop = &s.stops[node]
    # Written always and kept only if new, which spares a branch that cannot be predicted.
    s.saved_stops[s.saved_stop_count] = SavedStop(node, stop.next, stop.prev, stop.route, stop.leg)
    s.saved_stop_count += 1 - stop.saved
    stop.saved = True
    return stop


cdef inline Route* edit_route(Solution s, int index) noexcept nogil:
    cdef Route* route = &s.routes[index]
    if not route.saved:
        s.saved_routes[s.saved_route_count] = route[0]
        s.saved_route_count += 1
        route.saved = True
    return route


cdef inline void propose_drop(Solution s, int node) noexcept nogil:
    if s.drop_count < s.drop_candidates.shape[0]:
        s.drop_candidates[s.drop_count] = node
        s.drop_count += 1


cdef inline double prize_with(Solution s, int node, int watchers) noexcept nogil:
    """Of the sites that `node` covers, and that have this many watchers."""
    cdef int k, site
    cdef double total = 0
    for k in range(s.instance.covered_start[node], s.instance.covered_start[node + 1]):
        site = s.instance.covered[k]
        total += s.instance.prizes[site] * (s.sites[site].watchers == watchers)
    return total


cdef inline int visited_in_group(Solution s, int node) noexcept nogil:
    """Of a node that is not on a route; UNVISITED unless there is just one."""
    cdef int group = s.instance.groups[node] if s.instance.has_groups else -1
    return s.groups[group].watcher_xor if group >= 0 and s.groups[group].watchers == 1 else UNVISITED


cdef inline void count_in_group(Solution s, int node, int sign) noexcept nogil:
    cdef Site* group
    if s.instance.groups[node] >= 0:
        group = &s.groups[s.instance.groups[node]]
        s.surplus += sign * (group.watchers > (sign < 0))
        group.watchers += sign
        group.watcher_xor ^= node


cdef inline void watch_from(Solution s, int node) noexcept nogil:
    cdef int k, gained = 0
    cdef Site* site
    for k in range(s.instance.covered_start[node], s.instance.covered_start[node + 1]):
        site = &s.sites[s.instance.covered[k]]
        if site.watchers == 1:
            s.sole_sites[site.watcher_xor] -= 1
            if s.sole_sites[site.watcher_xor] == 0:
                propose_drop(s, site.watcher_xor)
        gained += site.watchers == 0
        site.watchers += 1
        site.watcher_xor ^= node
    s.sole_sites[node] = gained
    if s.instance.has_prizes:
        s.missed -= prize_with(s, node, 1)
    if s.instance.has_groups:
        count_in_group(s, node, 1)


cdef inline void stop_watching_from(Solution s, int node) noexcept nogil:
    cdef int k
    cdef Site* site
    for k in range(s.instance.covered_start[node], s.instance.covered_start[node + 1]):
        site = &s.sites[s.instance.covered[k]]
        site.watchers -= 1
        site.watcher_xor ^= node
        if site.watchers == 1:
            s.sole_sites[site.watcher_xor] += 1
    if s.instance.has_prizes:
        s.missed += prize_with(s, node, 0)
    if s.instance.has_groups:
        count_in_group(s, node, -1)


cdef inline int counts(Solution s, int node) noexcept nogil:
    return s.instance.visits[node].counts if s.instance.has_amounts else 1


cdef inline int stops_made(Solution s, int kind, int size) noexcept nogil:
    """They do not count for a vehicle that stays home."""
    return s.instance.fleet[kind].made if size or s.instance.vehicles else 0


cdef inline void untally(Solution s, Route* route) noexcept nogil:
    route.size, route.count, route.load = 0, stops_made(s, route.kind, 0), 0
    route.unskilled = route.transfers = 0


cdef inline void tally_visit(Solution s, Route* route, const Visit* visit, int sign) noexcept nogil:
    route.size += sign
    route.count += sign * visit.counts
    route.load += sign * visit.load
    if s.instance.has_needs:
        route.unskilled += sign * (s.instance.unfit[route.kind, visit.needs] & LACKS_A_SKILL)
        route.transfers += sign * (s.instance.unfit[route.kind, visit.needs] >= IS_NEW_TO_IT)
    if s.instance.vehicles == 0 and route.size == (sign > 0):
        route.count += sign * s.instance.fleet[route.kind].made


cdef inline void tally(Solution s, Route* route, int node, int sign) noexcept nogil:
    """For a stop that joins a route (1) or leaves it (-1)."""
    if s.instance.has_amounts:
        tally_visit(s, route, &s.instance.visits[node], sign)
    else:
        route.size, route.count = route.size + sign, route.count + sign


cdef inline void insert_after(Solution s, int tail, int node) noexcept nogil:
    cdef Stop* before = edit_stop(s, tail)
    cdef Stop* after = edit_stop(s, before.next)
    cdef Stop* stop = edit_stop(s, node)
    cdef Route* route = edit_route(s, before.route)
    cdef double replaced = before.leg
    stop.prev, stop.next, stop.route = tail, before.next, before.route
    stop.leg = span_on(s, stop.route, stop.exit, after.entry)
    before.leg = span_on(s, stop.route, before.exit, stop.entry)
    before.next = after.prev = node
    tally(s, route, node, 1)
    route.length += before.leg + stop.leg - replaced
    s.change += before.leg + stop.leg - replaced
    s.stop_count += 1
    s.movable[node] = True
    if node > s.instance.required_count:
        watch_from(s, node)
    if s.timed:
        s.known[node] = 0
        s.forget_times(tail, stop.next)


cdef inline void remove(Solution s, int node) noexcept nogil:
    cdef Stop* stop = edit_stop(s, node)
    cdef Stop* before = edit_stop(s, stop.prev)
    cdef Stop* after = edit_stop(s, stop.next)
    cdef Route* route = edit_route(s, stop.route)
    cdef double replaced = before.leg + stop.leg
    before.next, after.prev = stop.next, stop.prev
    before.leg = leg_between(s, stop.route, stop.prev, stop.next)
    stop.route = UNVISITED
    tally(s, route, node, -1)
    route.length += before.leg - replaced
    s.change += before.leg - replaced
    s.stop_count -= 1
    s.movable[node] = False
    if node > s.instance.required_count:
        stop_watching_from(s, node)
    if s.timed:
        s.forget_times(stop.prev, stop.next)


cdef inline void link(Solution s, int tail, int head) noexcept nogil:
    """Within one route, which is in the journal."""
    cdef Stop* stop = edit_stop(s, tail)
    cdef double leg = leg_between(s, stop.route, tail, head), change = leg - stop.leg
    edit_stop(s, head).prev = tail
    stop.next, stop.leg = head, leg
    s.routes[stop.route].length += change
    s.change += change
