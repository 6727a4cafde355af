cimport cython

from mctp._core.instance cimport Instance, distance

cdef enum:
    UNVISITED = -1
    HEAD_KNOWN = 1
    TAIL_KNOWN = 2
    MOST_MOVED_BASES = 2


cdef struct Stop:
    int next
    int prev
    int route        # UNVISITED, and then `next`, `prev` and `leg` mean nothing
    int place        # the node to measure from: itself, or the base of which it is a copy
    double leg       # the distance to `next`
    int sole_sites   # how many sites no other stop covers
    bint saved       # whether the journal holds its earlier state


cdef struct Route:
    int size
    bint saved
    bint frozen      # left to another thread
    bint traced      # unchanged since `Trace` last walked it
    double length
    double rent      # see rents.pyx


cdef struct Site:
    int watchers     # how many stops cover it
    int watcher_xor  # their numbers, XORed: with one watcher, that stop


cdef struct SavedStop:
    int node
    int next
    int prev
    int route
    double leg


cdef struct SavedRoute:
    int route
    int size
    double length


cdef struct SavedBase:
    int node
    int place


@cython.final
cdef class Solution:
    # Routes as rings of stops, with a journal that undoes everything since the last commit.
    # Ring r runs through its own copy of a base, numbered `instance.size + r`.
    cdef Instance instance
    cdef Stop[::1] stops
    cdef Route[::1] routes
    cdef Site[::1] sites
    cdef unsigned char[::1] movable  # per node: visited, on a route that is not frozen
    cdef int route_count             # rings in use; a free fleet keeps some of them empty
    cdef int stop_count
    cdef double length               # as of the last commit
    cdef double change               # since the last commit; rough until `settle`
    cdef double missed               # the prizes of the sites that no stop covers
    cdef double kept_missed          # the same as of the last commit

    cdef SavedStop[::1] saved_stops
    cdef SavedRoute[::1] saved_routes
    cdef int saved_stop_count
    cdef int saved_route_count

    # Stops whose last sole site has gained a second watcher since the last commit. It may repeat itself.
    cdef int[::1] doubtful
    cdef int doubtful_count

    cdef int spare_hint

    cdef SavedBase[MOST_MOVED_BASES] saved_bases
    cdef int saved_base_count
    cdef int[::1] quotas_left

    # What `Clock` still knows. On a route, the stops whose head is known come first, and those whose tail is
    # known come last.
    cdef bint timed
    cdef unsigned char[::1] known  # per node: HEAD_KNOWN and TAIL_KNOWN
    cdef int[::1] seams            # per route: a node at its last edit, or UNVISITED if it was timed since

    cdef void load(self, const int[::1] tour) noexcept nogil
    cdef void freeze(self, int route) noexcept nogil
    cdef int spare_route(self) noexcept nogil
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


cdef inline bint is_unvisited(Solution s, int node) noexcept nogil:
    """Neither it nor a twin of it is on a route."""
    cdef int twin = node
    while s.stops[twin].route == UNVISITED:
        if not s.instance.has_twins or s.instance.twins[twin] == node:
            return True
        twin = s.instance.twins[twin]
    return False


cdef inline double between(Solution s, int a, int b) noexcept nogil:
    """The distance between two nodes, either of which may be a copy of the base."""
    return distance(s.instance, s.stops[a].place, s.stops[b].place)


cdef inline Stop* edit_stop(Solution s, int node) noexcept nogil:
    cdef Stop* stop = &s.stops[node]
    # Written always and kept only if new, which spares a branch that cannot be predicted.
    s.saved_stops[s.saved_stop_count] = SavedStop(node, stop.next, stop.prev, stop.route, stop.leg)
    s.saved_stop_count += 1 - stop.saved
    stop.saved = True
    return stop


cdef inline Route* edit_route(Solution s, int index) noexcept nogil:
    cdef Route* route = &s.routes[index]
    s.saved_routes[s.saved_route_count] = SavedRoute(index, route.size, route.length)
    s.saved_route_count += 1 - route.saved
    route.saved = True
    return route


cdef inline void doubt(Solution s, int node) noexcept nogil:
    if s.doubtful_count < s.doubtful.shape[0]:
        s.doubtful[s.doubtful_count] = node
        s.doubtful_count += 1


cdef inline double prize_with(Solution s, int node, int watchers) noexcept nogil:
    """Of the sites that `node` covers, and that have this many watchers."""
    cdef int k, site
    cdef double total = 0
    for k in range(s.instance.covered_start[node], s.instance.covered_start[node + 1]):
        site = s.instance.covered[k]
        total += s.instance.prizes[site] * (s.sites[site].watchers == watchers)
    return total


cdef inline void watch_from(Solution s, int node) noexcept nogil:
    cdef int k, gained = 0
    cdef Site* site
    cdef Stop* rival
    for k in range(s.instance.covered_start[node], s.instance.covered_start[node + 1]):
        site = &s.sites[s.instance.covered[k]]
        if site.watchers == 1:
            rival = &s.stops[site.watcher_xor]
            rival.sole_sites -= 1
            if rival.sole_sites == 0:
                doubt(s, site.watcher_xor)
        gained += site.watchers == 0
        site.watchers += 1
        site.watcher_xor ^= node
    s.stops[node].sole_sites = gained
    if s.instance.has_prizes:
        s.missed -= prize_with(s, node, 1)


cdef inline void stop_watching_from(Solution s, int node) noexcept nogil:
    cdef int k
    cdef Site* site
    for k in range(s.instance.covered_start[node], s.instance.covered_start[node + 1]):
        site = &s.sites[s.instance.covered[k]]
        site.watchers -= 1
        site.watcher_xor ^= node
        if site.watchers == 1:
            s.stops[site.watcher_xor].sole_sites += 1
    if s.instance.has_prizes:
        s.missed += prize_with(s, node, 0)


cdef inline void insert_after(Solution s, int tail, int node) noexcept nogil:
    cdef Stop* before = edit_stop(s, tail)
    cdef Stop* after = edit_stop(s, before.next)
    cdef Stop* stop = edit_stop(s, node)
    cdef Route* route = edit_route(s, before.route)
    cdef double replaced = before.leg
    stop.prev, stop.next, stop.route = tail, before.next, before.route
    stop.leg = distance(s.instance, node, after.place)
    before.leg = distance(s.instance, before.place, node)
    before.next = after.prev = node
    route.size += 1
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
    before.leg = distance(s.instance, before.place, after.place)
    stop.route = UNVISITED
    route.size -= 1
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
    cdef double change = between(s, tail, head) - stop.leg
    edit_stop(s, head).prev = tail
    stop.next, stop.leg = head, between(s, tail, head)
    s.routes[stop.route].length += change
    s.change += change
