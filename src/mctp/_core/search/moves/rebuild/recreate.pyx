"""Reinserting required stops and covering sites again."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.instance cimport distance, may_miss
from mctp._core.rng cimport chance, random_below, random_share
from mctp._core.search cimport tuning
from mctp._core.search.moves.rebuild.tidy cimport sole_sites_shared
from mctp._core.search.prices.audit cimport audits_estimates, recounted_price, verify_change
from mctp._core.search.prices.penalty cimport edit_price, may_lack_stops, price_so_far
from mctp._core.search.state.buffers cimport records
from mctp._core.search.state.solution cimport (
    UNVISITED, Site, detour, insert_after, prize_with, remove, visited_alternative, visited_in_group,
)

cdef enum:
    MOST_SORTED_TASKS = 64
    MOST_TASKS_IN_ANY_STYLE = 400
    MOST_COVERERS_TRIED = 24
    MOST_ROUTES_COUNTED = 8
    TABULATED_GAINS = 32


@cython.final
cdef class Recreate:
    def __init__(self, Solution solution, Penalty penalty, Insertion insertion):
        self.solution = solution
        self.penalty = penalty
        self.insertion = insertion
        self.tasks = records(2 * solution.instance.size + solution.instance.site_count, "iid")
        gains = np.maximum(np.arange(<int> TABULATED_GAINS), 1)
        self.merit_factors = np.array([1 / gains, np.ones(len(gains)), gains**2])

    cdef void add_all_unserved(self, bint with_prizes) noexcept nogil:
        cdef int node, site, first
        for node in range(1, self.solution.instance.required_count + 1):
            if self.solution.stops[node].route == UNVISITED:
                add_task(self, node, NO_SITE)
        for site in range(self.solution.instance.site_count):
            if self.solution.sites[site].watchers:
                continue
            if with_prizes or not may_miss(self.solution.instance, site):
                first = self.solution.instance.coverer_start[site]
                add_task(self, self.solution.instance.coverers[first], site)

    cdef void order_tasks(self, int centre, Rng* rng) noexcept nogil:
        """At random, or by distance from the base or from the centre of the ruin."""
        cdef int k, other, origin
        cdef double direction
        cdef Task task
        for k in range(1, self.task_count):
            other = random_below(rng, k + 1)
            self.tasks[k], self.tasks[other] = self.tasks[other], self.tasks[k]
        if self.task_count > MOST_SORTED_TASKS or chance(rng, tuning.RANDOM_ORDER_CHANCE):
            return
        origin = centre if chance(rng, tuning.FROM_CENTRE_CHANCE) else 0
        direction = -1 if chance(rng, tuning.FARTHEST_FIRST_CHANCE) else 1
        cdef bint by_load = self.solution.instance.has_loads and chance(rng, tuning.HEAVIEST_FIRST_CHANCE)
        cdef bint by_prize = self.solution.instance.has_prizes and chance(rng, tuning.RICHEST_FIRST_CHANCE)
        for k in range(self.task_count):
            task = self.tasks[k]
            task.key = direction * distance(self.solution.instance, origin, task.node)
            if by_load:
                task.key = -self.solution.instance.visits[task.node].load
            elif by_prize and task.site != NO_SITE:
                task.key = -prize_with(self.solution, task.node, 0) * (1 + random_share(rng))
            elif by_prize:
                task.key = -INFINITY
            other = k
            while other > 0 and self.tasks[other - 1].key > task.key:
                self.tasks[other] = self.tasks[other - 1]
                other -= 1
            self.tasks[other] = task

    cdef bint run(self, double most_change, double scale, Rng* rng) noexcept nogil:
        """Do the tasks. Give up, and return false, once the price has grown by more than `most_change`."""
        cdef int k, tail, count = self.task_count
        cdef Task* task
        _draw_style(self, scale, rng)
        self.task_count = 0
        for k in range(count):
            task = &self.tasks[k]
            self.insertion.favour_short_routes = self.style.eager or count - k <= _stops_lacking(self)
            if task.site != NO_SITE:
                if self.solution.sites[task.site].watchers:
                    continue
                if may_miss(self.solution.instance, task.site):
                    _cover_if_it_pays(self, task, rng)
                else:
                    _cover(self, task, scale, rng)
            elif not visited_alternative(self.solution, task.node):
                tail = self.insertion.gather(task.node, self.style.reach + tuning.REQUIRED_REACH, rng)
                _insert(self, tail, task.node)
            if most_change < INFINITY and price_so_far(self.penalty) > most_change:
                return False
        return True


cdef inline void _draw_style(Recreate r, double scale, Rng* rng) noexcept nogil:
    cdef double stops = r.solution.stop_count + r.task_count
    if r.task_count > MOST_TASKS_IN_ANY_STYLE:  # a first plan, which should not depend on luck
        r.style = Style(PER_GAIN, tuning.TOLL * scale, 0, 0, True, 1, tuning.WIDE_REACH)
        r.insertion.blink = 0
        return
    r.style.merit = _draw_merit(r, rng)
    r.style.toll = tuning.TOLL * scale * (1 / (tuning.TOLL_POLE - random_share(rng)) - tuning.TOLL_OFFSET)
    r.style.noise = tuning.MOST_NOISE * scale * random_share(rng) if chance(rng, tuning.NOISE_CHANCE) else 0
    r.style.eager = chance(rng, tuning.EAGER_CHANCE)
    if r.solution.instance.has_prizes:
        r.style.greed = 1 / (1 - random_share(rng)) if chance(rng, tuning.GREED_CHANCE) else 1
    r.style.reach = tuning.REACH + (stops > tuning.LARGE_PLAN)
    if r.solution.instance.has_windows:
        r.style.reach = tuning.WINDOW_REACH
    if chance(rng, tuning.WILD_FACTOR / ((stops + tuning.WILD_STOPS) * (stops + tuning.WILD_STOPS))):
        r.style.gamble, r.insertion.blink = 1, tuning.WILD_BLINK
    else:
        r.style.gamble = tuning.GAMBLE if chance(rng, tuning.GAMBLING_CHANCE) else 0
        r.insertion.blink = tuning.BLINK


cdef inline Merit _draw_merit(Recreate r, Rng* rng) noexcept nogil:
    cdef bint spreading_may_pay = may_lack_stops(r.penalty) and not r.solution.instance.padding
    if chance(rng, tuning.SPREAD_CHANCE if spreading_may_pay else tuning.RARE_SPREAD_CHANCE):
        return SPREAD
    return PER_GAIN if chance(rng, tuning.PER_GAIN_CHANCE) else COST_ALONE


cdef inline void _cover(Recreate r, Task* task, double scale, Rng* rng) noexcept nogil:
    """Find the cheapest arcs for one coverer of the site, and try all its coverers on those."""
    cdef bint gamble = r.style.gamble and chance(rng, r.style.gamble)
    cdef bint at_random = gamble or chance(rng, tuning.OTHER_PROBE_CHANCE)
    cdef int node = _random_coverer(r.solution, task.site, rng) if at_random else task.node
    cdef int tail = r.insertion.gather(node, r.style.reach, rng)
    if not gamble:
        r.insertion.make_shortlist(node)
        node = _best_coverer(r, task.site, scale, rng)
        tail = r.insertion.cheapest_on_shortlist(node)
    _insert(r, tail, node)


cdef void _cover_if_it_pays(Recreate r, Task* task, Rng* rng) noexcept nogil:
    cdef int[MOST_COVERERS_TRIED] nodes
    cdef double[MOST_COVERERS_TRIED] costs
    cdef int k, best = task.node, count = _some_coverers(r.solution, task.site, nodes, rng)
    cdef bint gamble = r.style.gamble and chance(rng, r.style.gamble)
    if count > 1 and (gamble or chance(rng, tuning.OTHER_PROBE_CHANCE)):
        best = nodes[random_below(rng, count)]
    cdef int tail = r.insertion.gather(best, r.style.reach, rng)
    cdef double cost = r.insertion.costs[r.insertion.cheapest], value, least = INFINITY
    if gamble:
        if chance(rng, 0.5):
            _insert(r, tail, best)
        return
    if count > 1:
        r.insertion.make_shortlist(best)
        r.insertion.cost_on_shortlist(nodes, count, costs)
        if r.solution.instance.has_groups:
            _add_surplus_prices(r, nodes, count, costs)
        for k in range(count):
            value = costs[k] - r.penalty.prize_weight * prize_with(r.solution, nodes[k], 0)
            if r.style.noise:
                value += r.style.noise * random_share(rng)
            if value < least:
                best, cost, least = nodes[k], costs[k], value
    if cost < r.style.greed * r.penalty.prize_weight * prize_with(r.solution, best, 0):
        _insert(r, r.insertion.cheapest_on_shortlist(best) if count > 1 else tail, best)


cdef inline int _some_coverers(Solution s, int site, int* nodes, Rng* rng) noexcept nogil:
    cdef int k, first = s.instance.coverer_start[site], count = s.instance.coverer_start[site + 1] - first
    cdef bint is_sampled = count > MOST_COVERERS_TRIED
    for k in range(min(count, MOST_COVERERS_TRIED)):
        nodes[k] = s.instance.coverers[first + (random_below(rng, count) if is_sampled else k)]
    return min(count, MOST_COVERERS_TRIED)


cdef inline void _insert(Recreate r, int tail, int node) noexcept nogil:
    cdef double before = 0, price = 0
    cdef int head = r.solution.stops[tail].next, member = visited_in_group(r.solution, node)
    cdef bint audited = audits_estimates(r.penalty)
    if audited:
        before = recounted_price(r.penalty)
        price = detour(r.solution, tail, node)
        price += edit_price(r.penalty, tail, node, head, price)
    insert_after(r.solution, tail, node)
    if audited:
        verify_change(r.penalty, before, recounted_price(r.penalty), price, 0)
    if member != UNVISITED and r.solution.movable[member] and r.solution.sole_sites[member] == 0:
        remove(r.solution, member)


cdef void _add_surplus_prices(Recreate r, const int* nodes, int count, double* costs) noexcept nogil:
    """For those that could not take the place of their group's visited node."""
    cdef int k, member
    for k in range(count):
        member = visited_in_group(r.solution, nodes[k])
        if member == UNVISITED:
            continue
        if sole_sites_shared(r.solution, member, nodes[k]) < r.solution.sole_sites[member]:
            costs[k] += r.penalty.surplus_weight


cdef inline int _stops_lacking(Recreate r) noexcept nogil:
    cdef int k, lacking = 0
    if r.penalty.aim == 1 and r.solution.instance.vehicles == 0:
        return 0
    for k in range(min(r.solution.saved_route_count, MOST_ROUTES_COUNTED)):
        lacking += max(r.penalty.aim - r.solution.routes[r.solution.saved_routes[k].number].count, 0)
    return lacking


cdef inline int _random_coverer(Solution s, int site, Rng* rng) noexcept nogil:
    cdef int first = s.instance.coverer_start[site]
    return s.instance.coverers[first + random_below(rng, s.instance.coverer_start[site + 1] - first)]


cdef inline int _sites_gained(Solution s, int node) noexcept nogil:
    cdef int k, gained = 0
    for k in range(s.instance.covered_start[node], s.instance.covered_start[node + 1]):
        gained += s.sites[s.instance.covered[k]].watchers == 0
    return gained


cdef inline int _stops_spoilt(Solution s, int node) noexcept nogil:
    """How many stops would lose their one reason to be visited."""
    cdef int k, spoilt = 0
    cdef Site* site
    for k in range(s.instance.covered_start[node], s.instance.covered_start[node + 1]):
        site = &s.sites[s.instance.covered[k]]
        spoilt += site.watchers == 1 and s.sole_sites[site.watcher_xor] == 1
    return spoilt


cdef int _best_coverer(Recreate r, int site, double scale, Rng* rng) noexcept nogil:
    cdef int first = r.solution.instance.coverer_start[site]
    cdef int count = r.solution.instance.coverer_start[site + 1] - first
    cdef int[MOST_COVERERS_TRIED] sample
    cdef double[MOST_COVERERS_TRIED] costs
    cdef const int* nodes = &r.solution.instance.coverers[first]
    cdef int k, best = 0, merit = r.style.merit
    cdef double value, least = INFINITY
    cdef double toll = r.style.toll - r.insertion.least_price
    if count > MOST_COVERERS_TRIED:
        nodes, count = sample, _some_coverers(r.solution, site, sample, rng)
    r.insertion.cost_on_shortlist(nodes, count, costs)
    if r.solution.instance.has_groups:
        _add_surplus_prices(r, nodes, count, costs)
    for k in range(count):
        value = costs[k] + toll
        if r.style.noise:
            value += r.style.noise * random_share(rng)
        if merit == SPREAD:
            value += scale * _stops_spoilt(r.solution, nodes[k])
        if merit != COST_ALONE:
            value *= r.merit_factors[merit, min(_sites_gained(r.solution, nodes[k]), TABULATED_GAINS - 1)]
        best = k if value < least else best
        least = min(value, least)
    return nodes[best]
