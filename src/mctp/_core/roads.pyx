"""Best drives through a graph whose states are stretches of road, so that it can tell one turn from another.

A cost is two whole numbers in one word. The upper half is minimised, and the lower is added up beside it.
"""

cimport cython
from libc.stdint cimport UINT32_MAX, UINT64_MAX, uint32_t, uint64_t
from libc.string cimport memcpy, memset

import numpy as np

from mctp._core.prefetch cimport prefetch

cdef enum:
    SHIFT = 29  # a move is the state that it leads to, and above these bits the kind of its turn
    NO_STATE = -1
    LOOK_AHEAD = 8  # states; a city is too large for the cache, and the front moves all over it

NO_DRIVE = UINT32_MAX
TURN_SHIFT = SHIFT


@cython.final
cdef class Router:
    """One thread's search. It settles a band of costs at a time, which needs no heap and few branches."""

    cdef const int[::1] starts  # state s has moves[starts[s]:starts[s + 1]]
    cdef const uint32_t[::1] moves
    cdef const uint64_t[::1] costs  # of driving each state's stretch
    cdef const uint64_t[::1] turn_costs
    cdef uint64_t too_far  # below these bits, no sum of two costs overflows
    cdef uint64_t band

    cdef uint64_t[::1] labels  # the least cost so far of getting to the start of each stretch
    cdef int[::1] came_from
    cdef unsigned char[::1] is_open
    cdef int[::1] open_states
    cdef int[::1] batch
    cdef int[::1] reached  # the states whose labels the last search set, some of them twice
    cdef Py_ssize_t reached_count  # or more than that holds
    cdef uint64_t settled  # no label that it left open is below this

    def __init__(self, starts, moves, costs, turn_costs, too_far, band):
        cdef Py_ssize_t count = len(costs)
        self.too_far = too_far
        self.starts, self.moves, self.costs, self.turn_costs = starts, moves, costs, turn_costs
        self.band = band
        self.labels = np.empty(count, dtype=np.uint64)
        self.came_from = np.empty(count, dtype=np.intc)
        self.is_open = np.zeros(count, dtype=np.uint8)
        self.open_states = np.empty(count + 1, dtype=np.intc)
        self.batch = np.empty(count + 1, dtype=np.intc)
        self.reached = np.empty(count // 4 + 1, dtype=np.intc)
        self.reached_count = count + 2

    def fill_row(
        self, const int[::1] origins, const int[::1] target_starts, const int[::1] targets,
        uint32_t[::1] firsts, uint32_t[::1] seconds,
    ):
        """From the start of any origin to the end of any state of each target: both halves of the cost."""
        cdef int k, state
        cdef uint64_t cost
        with nogil:
            self.search(origins, targets, False, NULL, 0)
            for k in range(firsts.shape[0]):
                state = self.best_of(targets, target_starts[k], target_starts[k + 1])
                cost = UINT64_MAX if state == NO_STATE else self.labels[state] + self.costs[state]
                firsts[k], seconds[k] = <uint32_t> (cost >> 32), <uint32_t> cost

    def near(self, const int[::1] origins, const int[::1] owner_starts, const int[::1] owners, int wanted):
        """The best drives to about that many of the nearest states with owners: the owners and costs."""
        cdef Py_ssize_t k, count = 0
        cdef int state, at
        cdef uint64_t cost
        cdef const int[::1] no_targets = origins[:0]
        with nogil:
            self.search(origins, no_targets, False, &owner_starts[0], wanted)
        cdef bint is_listed = self.reached_count <= self.reached.shape[0]
        found, costs = np.empty(owners.shape[0], dtype=np.intc), np.empty(owners.shape[0], dtype=np.uint64)
        cdef int[::1] found_view = found
        cdef uint64_t[::1] cost_view = costs
        with nogil:
            for k in range(self.reached_count if is_listed else self.labels.shape[0]):
                state = self.reached[k] if is_listed else <int> k
                cost = self.labels[state] + self.costs[state]
                if cost <= self.settled and not (cost | self.labels[state]) & self.too_far:
                    for at in range(owner_starts[state], owner_starts[state + 1]):
                        found_view[count], cost_view[count] = owners[at], cost
                        count += 1
                self.labels[state] = UINT64_MAX
        self.reached_count = 0
        return found[:count].copy(), costs[:count].copy()

    def path(self, const int[::1] origins, const int[::1] targets):
        """The states of the best drive; none if there is no drive."""
        with nogil:
            self.search(origins, targets, True, NULL, 0)
        cdef int state = self.best_of(targets, 0, <int> targets.shape[0])
        states = []
        while state != NO_STATE:
            states.append(state)
            state = self.came_from[state]
        states.reverse()
        return states

    cdef int best_of(self, const int[::1] states, int first, int end) noexcept nogil:
        cdef int k, best = NO_STATE
        cdef uint64_t cost, least = UINT64_MAX
        for k in range(first, end):
            if not self.labels[states[k]] & self.too_far:
                cost = self.labels[states[k]] + self.costs[states[k]]
                if cost < least and not cost & self.too_far:
                    best, least = states[k], cost
        return best

    cdef void search(
        self, const int[::1] origins, const int[::1] targets, bint tracing,
        const int* owner_starts, int wanted,
    ) noexcept nogil:
        """Until the targets are settled, and it has left as many states with owners as are wanted."""
        cdef uint64_t* labels = &self.labels[0]
        cdef int* open_states = &self.open_states[0]
        cdef int* batch = &self.batch[0]
        cdef int k, state, kept, taken, settled_targets = 0, count = <int> origins.shape[0]
        cdef uint64_t least = 0, limit
        cdef bint is_due
        self.forget()
        for k in range(count):
            state = open_states[k] = origins[k]
            labels[state], self.came_from[state], self.is_open[state] = 0, NO_STATE, True
        while count:
            # No open label is below `least`, so none that is can change.
            while settled_targets < targets.shape[0] and labels[targets[settled_targets]] <= least:
                settled_targets += 1
            if settled_targets == targets.shape[0] and wanted <= 0:
                break
            limit, least, kept, taken = least + self.band, UINT64_MAX, 0, 0
            for k in range(count):
                state = open_states[kept] = batch[taken] = open_states[k]
                is_due = labels[state] < limit
                taken += is_due
                kept += 1 - is_due
                least = min(least, labels[state] | -<uint64_t> is_due)
            self.note_reached(batch, taken)
            for k in range(taken if wanted > 0 else 0):
                wanted -= owner_starts[batch[k]] < owner_starts[batch[k] + 1]
            if tracing:
                count = _expand(self, taken, kept, &least, True)
            else:
                count = _expand(self, taken, kept, &least, False)
        self.settled = least if count else UINT64_MAX
        self.note_reached(open_states, count)
        for k in range(count):
            self.is_open[open_states[k]] = False

    cdef inline void note_reached(self, const int* states, int count) noexcept nogil:
        if count and self.reached_count + count <= self.reached.shape[0]:
            memcpy(&self.reached[self.reached_count], states, count * sizeof(int))
        self.reached_count += count

    cdef inline void forget(self) noexcept nogil:
        cdef Py_ssize_t k
        if self.reached_count > self.reached.shape[0]:
            memset(&self.labels[0], 0xFF, self.labels.shape[0] * sizeof(uint64_t))
        else:
            for k in range(self.reached_count):
                self.labels[self.reached[k]] = UINT64_MAX
        self.reached_count = 0


cdef inline int _expand(Router r, int taken, int count, uint64_t* least_open, bint tracing) noexcept nogil:
    """Make every move from the states in `batch`, and return how many are open then."""
    cdef const int* starts = &r.starts[0]
    cdef const uint32_t* moves = &r.moves[0]
    cdef const uint64_t* costs = &r.costs[0]
    cdef const uint64_t* turn_costs = &r.turn_costs[0]
    cdef uint64_t* labels = &r.labels[0]
    cdef unsigned char* is_open = &r.is_open[0]
    cdef int* open_states = &r.open_states[0]
    cdef const int* batch = &r.batch[0]
    cdef uint64_t at_end, cost, least = least_open[0], too_far = r.too_far
    cdef int k, move, end, state, following
    cdef bint is_better
    for k in range(taken):
        state = batch[min(k + 2 * LOOK_AHEAD, taken - 1)]
        prefetch(&starts[state])
        prefetch(&costs[state])
        prefetch(&moves[starts[batch[min(k + LOOK_AHEAD, taken - 1)]]])
        state = batch[k]
        is_open[state] = False
        at_end = labels[state] + costs[state]
        if (labels[state] | at_end) & too_far:
            continue
        least = min(least, at_end)
        end = starts[state + 1]
        for move in range(starts[state], end):
            following = moves[move] & ((1 << SHIFT) - 1)
            cost = at_end + turn_costs[moves[move] >> SHIFT]
            is_better = cost < labels[following]
            labels[following] = min(cost, labels[following])
            open_states[count] = following
            count += is_better & (1 - is_open[following])
            is_open[following] |= is_better
            if tracing and is_better:
                r.came_from[following] = state
    least_open[0] = least
    return count
