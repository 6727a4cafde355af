"""Edge assembly crossover: the solution takes cycles of a donor's arcs, with the donor's stops on them."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.rng cimport random_below
from mctp._core.search cimport tuning
from mctp._core.search.crossover.subtours cimport is_left_out
from mctp._core.search.moves.rebuild.recreate cimport add_task
from mctp._core.search.moves.rebuild.tidy cimport drop_needless_stops, swap_coverers
from mctp._core.search.state.solution cimport (
    UNVISITED, base_of, edit_route, insert_after, is_base, propose_drop, remove,
)


@cython.final
cdef class EdgeAssembly:
    def __init__(self, Solution solution, Penalty penalty, RuinRecreate rebuild):
        self.solution, self.penalty, self.rebuild = solution, penalty, rebuild
        self.cycles = Cycles(solution)
        self.subtours = Subtours(solution, self.cycles, rebuild.insertion.neighbours)
        self.untried, self.sequence, self.unclaimed, self.leavers = np.zeros(
            (4, solution.stops.shape[0]), dtype=np.intc
        )
        self.is_listed = np.zeros(solution.instance.site_count, dtype=np.uint8)

    cdef bint make_best_child(self, const int[::1] donor, Rng* rng) noexcept nogil:
        """Try some cycles, and leave the best in the journal, even if it loses. False if there is none."""
        cdef int k, other, cycle, best = -1
        cdef double price, least = INFINITY
        cdef Rng best_rng = rng[0], before
        self.cycles.find(donor, rng)
        self.subtours.reset()
        for k in range(self.cycles.count):
            self.untried[k] = k
        for k in range(min(tuning.CHILDREN, self.cycles.count)):
            other = k + random_below(rng, self.cycles.count - k)
            cycle, self.untried[other] = self.untried[other], self.untried[k]
            before = rng[0]
            price = _make_child(self, cycle, least, rng)
            if price < least:
                best, least, best_rng = cycle, price, before
            self.solution.rollback()
        return best >= 0 and _make_child(self, best, INFINITY, &best_rng) < INFINITY

    cdef bint adopt(self, const int[::1] donor, const unsigned char[::1] region, Rng* rng) noexcept nogil:
        """Leave in the journal the donor's cycles and stops in a region. False if nothing changes."""
        cdef int k, cycle, node, votes
        self.cycles.find(donor, rng)
        self.subtours.reset()
        for cycle in range(self.cycles.count):
            votes = 0
            for k in range(self.cycles.starts[cycle], self.cycles.starts[cycle + 1]):
                node = self.cycles.ends[k] >> 1
                votes += 0 if is_base(self.solution, node) else 2 * region[node] - 1
            if votes > 0:
                self.subtours.swap_in(cycle)
        self.subtours.join_up()
        _follow_arcs(self)
        for k in range(self.cycles.node_count):
            if region[self.cycles.nodes[k]]:
                _take_counterpart(self, self.cycles.nodes[k])
        _mend_cover(self, rng)
        return self.solution.settle()


cdef double _make_child(EdgeAssembly a, int cycle, double most, Rng* rng) noexcept nogil:
    """Returns its price less what mending may yet save, or inf if that is unlikely to be below `most`."""
    cdef int k, arcs = (a.cycles.starts[cycle + 1] - a.cycles.starts[cycle]) // 2
    cdef double leg = a.rebuild.scale if a.solution.instance.site_count else 0
    cdef double change = a.cycles.change(cycle) - (tuning.HOPE_PER_ARC + tuning.ERROR_PER_ARC) * arcs * leg
    if change > most:
        return INFINITY
    a.subtours.undo()
    a.subtours.swap_in(cycle)
    if change + a.subtours.join_up() > most:
        return INFINITY
    _follow_arcs(a)
    if a.solution.instance.site_count:
        for k in range(a.cycles.starts[cycle], a.cycles.starts[cycle + 1]):
            _take_counterpart(a, a.cycles.ends[k] >> 1)
        _mend_cover(a, rng)
    if not a.solution.settle():
        return INFINITY
    return a.solution.change + a.penalty.change() - tuning.HOPE_PER_ARC * arcs * leg


cdef inline void _follow_arcs(EdgeAssembly a) noexcept nogil:
    a.leaver_count = 0
    _exchange_stops(a)
    _lay_routes(a)


cdef inline void _take_out(EdgeAssembly a, int node) noexcept nogil:
    remove(a.solution, node)
    a.leavers[a.leaver_count] = node
    a.leaver_count += 1


cdef void _exchange_stops(EdgeAssembly a) noexcept nogil:
    """Put the child's stops on the routes that change, in any order, and those routes in the journal."""
    cdef int k, node, route = 0
    for k in range(a.subtours.rejoined_count):
        node = a.subtours.rejoined[k] >> 1
        if a.solution.stops[node].route != UNVISITED:
            route = a.solution.stops[node].route
            edit_route(a.solution, route)
            if is_left_out(a.subtours, node) and not is_base(a.solution, node):
                _take_out(a, node)
    for k in range(a.subtours.rejoined_count):
        node = a.subtours.rejoined[k] >> 1
        if a.solution.stops[node].route == UNVISITED and not is_left_out(a.subtours, node):
            insert_after(a.solution, base_of(a.solution, route), node)
            propose_drop(a.solution, node)


cdef void _lay_routes(EdgeAssembly a) noexcept nogil:
    """Follow the arcs from base to base. A route keeps its number if it keeps its first end."""
    cdef int side, k, route, first, end, size, unclaimed_count = 0
    for side in range(2):
        for k in range(a.solution.saved_route_count):
            route = a.solution.saved_routes[k].number
            first = 2 * base_of(a.solution, route) + side
            end, size = a.subtours.mates[first], 0
            while not is_base(a.solution, end >> 1):
                a.sequence[size] = end >> 1
                end, size = a.subtours.mates[end ^ 1], size + 1
            if end & 1 == side and end < first:  # it is laid from its other end
                if side == 0:
                    a.unclaimed[unclaimed_count] = route
                    unclaimed_count += 1
            elif side == 0:
                a.solution.relink(route, &a.sequence[0], size)
            elif end & 1:
                unclaimed_count -= 1
                a.solution.relink(a.unclaimed[unclaimed_count], &a.sequence[0], size)


cdef inline void _take_counterpart(EdgeAssembly a, int node) noexcept nogil:
    if is_base(a.solution, node) or not a.solution.movable[node]:
        return
    cdef int other = a.cycles.counterparts[node], tail = a.solution.stops[node].prev
    if other not in (0, node):
        _take_out(a, node)
        insert_after(a.solution, tail, other)
        propose_drop(a.solution, other)


cdef void _mend_cover(EdgeAssembly a, Rng* rng) noexcept nogil:
    cdef int k
    for k in range(a.leaver_count):
        _add_bare_sites(a, a.leavers[k])
    for k in range(a.rebuild.recreate.task_count):
        a.is_listed[a.rebuild.recreate.tasks[k].site] = False
    a.rebuild.insertion.gap_count = 0
    a.rebuild.recreate.run(INFINITY, a.rebuild.scale, rng)
    drop_needless_stops(a.solution, a.penalty)
    swap_coverers(a.solution, a.penalty)
    drop_needless_stops(a.solution, a.penalty)


cdef inline void _add_bare_sites(EdgeAssembly a, int node) noexcept nogil:
    cdef int k, site
    for k in range(a.solution.instance.covered_start[node], a.solution.instance.covered_start[node + 1]):
        site = a.solution.instance.covered[k]
        if not (a.solution.sites[site].watchers or a.is_listed[site]):
            a.is_listed[site] = True
            add_task(a.rebuild.recreate, node, site)
