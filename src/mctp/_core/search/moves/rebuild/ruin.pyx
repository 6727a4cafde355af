"""String removal, after Christiaens and Vanden Berghe's SISR."""

from mctp._core.instance cimport may_miss
from mctp._core.rng cimport chance, random_below, random_share
from mctp._core.search cimport tuning
from mctp._core.search.moves.rebuild.insertion cimport add_gap
from mctp._core.search.moves.rebuild.recreate cimport NO_SITE, add_task
from mctp._core.search.moves.rebuild.window_choice cimport make_room
from mctp._core.search.state.solution cimport UNVISITED, base_of, is_base, remove


cdef void ruin_around(Recreate r, int centre, int longest_string, Rng* rng) noexcept nogil:
    """Remove a few strings at and near `centre`, mostly from different routes.

    `r` is told what they served, and its insertion where they were.
    """
    cdef int routes = max(r.solution.route_count - (r.solution.instance.vehicles == 0), 1)
    if r.solution.has_all_rings:
        if not r.solution.knows_spares:
            r.solution.find_spares()
        routes = max(r.solution.busy_routes, 1)
    cdef int mean_size = r.solution.stop_count // routes
    # Longer routes call for longer strings, and larger problems for more stops on average.
    cdef int longest = max(tuning.SHORT_STRING, mean_size // tuning.STOPS_PER_STRING_STOP)
    if r.solution.instance.has_window_choice:
        longest = max(longest, tuning.ROUND_STRING)
    longest = min(longest, longest_string, mean_size + 1)
    cdef double mean_removed = tuning.FEWEST_REMOVED + r.solution.stop_count / tuning.STOPS_PER_REMOVED
    if r.solution.instance.has_prizes or mean_removed > tuning.MOST_REMOVED:
        mean_removed = tuning.MOST_REMOVED
    mean_removed += tuning.REMOVED_PER_STRING_STOP * max(longest - tuning.SHORT_STRING, 0)
    cdef int strings = 1 + <int> (random_share(rng) * (4 * mean_removed / (1 + longest) - 1))
    cdef bint one_per_route = routes > 1 and chance(rng, tuning.ONE_PER_ROUTE_CHANCE)
    cdef int column, node = centre
    if chance(rng, tuning.BIG_RUIN_CHANCE):
        strings, longest = 2 * strings + 1, 2 * longest
    for column in range(r.insertion.neighbours.shape[1]):
        if _is_untouched(r.solution, node, one_per_route):
            _remove_string(r, node, 1 + random_below(rng, longest), rng)
            strings -= 1
            if strings == 0:
                break
        node = r.insertion.neighbours[centre, column]
    if r.solution.instance.has_window_choice and chance(rng, tuning.ROOM_CHANCE):
        _widen_gaps(r)


cdef void _widen_gaps(Recreate r) noexcept nogil:
    """The first of each string."""
    cdef int k, route, last = UNVISITED
    for k in range(r.insertion.gap_count):
        route = r.solution.stops[r.insertion.gaps[k]].route
        if route not in (UNVISITED, last):
            make_room(r.solution, &r.insertion.gaps[0], r.insertion.gap_count, k)
            last = route


cdef inline bint _is_untouched(Solution s, int node, bint whole_route) noexcept nogil:
    if not s.movable[node]:
        return False
    return not (<bint> s.routes[s.stops[node].route].saved if whole_route else s.stops[node].saved)


cdef void _remove_string(Recreate r, int node, int length, Rng* rng) noexcept nogil:
    """Remove `length` stops in a row that includes `node`, sometimes leaving a few in its middle."""
    cdef int route = r.solution.stops[node].route, size = r.solution.routes[route].size
    cdef int kept = 0, kept_from = 0, _, k, before, following
    length = min(length, size)
    if 1 < length < size and chance(rng, tuning.SPLIT_CHANCE):
        kept, kept_from = 1, 1 + random_below(rng, length - 1)
        while length + kept < size and chance(rng, tuning.KEEP_MORE_CHANCE):
            kept += 1
    for _ in range(random_below(rng, length + kept)):
        node = _stop_before(r.solution, node)
    for k in range(length + kept):
        before, following = r.solution.stops[node].prev, _stop_after(r.solution, node)
        if not kept_from <= k < kept_from + kept:
            if k == 0 or k == kept_from + kept or is_base(r.solution, before):
                add_gap(r.insertion, before)
            _take_out(r, node)
        node = following
    if chance(rng, tuning.BASE_ARCS_CHANCE):
        add_gap(r.insertion, base_of(r.solution, route))
        add_gap(r.insertion, r.solution.stops[base_of(r.solution, route)].prev)


cdef inline int _stop_before(Solution s, int node) noexcept nogil:
    node = s.stops[node].prev
    return s.stops[node].prev if is_base(s, node) else node


cdef inline int _stop_after(Solution s, int node) noexcept nogil:
    node = s.stops[node].next
    return s.stops[node].next if is_base(s, node) else node


cdef inline void _take_out(Recreate r, int node) noexcept nogil:
    cdef int k, site, prize_tasks = 0
    remove(r.solution, node)
    if node <= r.solution.instance.required_count:
        add_task(r, node, NO_SITE)
        return
    for k in range(r.solution.instance.covered_start[node], r.solution.instance.covered_start[node + 1]):
        site = r.solution.instance.covered[k]
        if r.solution.sites[site].watchers == 0:
            # A stop may be worth a hundred small prizes, and a few tasks will win most of them back.
            prize_tasks += may_miss(r.solution.instance, site)
            if prize_tasks <= tuning.PRIZE_TASKS_PER_STOP or not may_miss(r.solution.instance, site):
                add_task(r, node, site)
