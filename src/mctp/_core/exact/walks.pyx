"""The cheapest walks from the base and back with a given number of stops, by labelling.

A walk may return to a group of nodes only after passing a node that does not remember that group
(the ng-route relaxation). Every feasible route is such a walk.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint32_t

import numpy as np

cdef enum:
    MEMORY_BITS = 32

MOST_REMEMBERED = MEMORY_BITS


cdef struct Label:
    double cost
    double length    # stays 0 where there is no max_length
    uint32_t memory  # bit b: the walk may not enter the b-th group that its last node remembers
    short previous   # with `parent`: the node and the place in its bucket of the label that this extends
    short parent


cdef struct Finish:
    # The cheapest way home, and the cheapest that does not begin with the same group.
    double best
    double second
    int first_group


@cython.final
cdef class Walks:
    cdef int size, fewest, most, width
    cdef double max_length, limit
    cdef const double[:, ::1] costs
    cdef const double[:, ::1] lengths
    cdef const double[::1] length_home
    cdef const int[::1] group
    cdef int[::1] arc_start           # the arcs between stops, by tail
    cdef int[::1] arc_head
    cdef int[:, ::1] remembered       # [node, bit] is a group
    cdef signed char[:, ::1] bit_of   # [node, group] is a bit, or -1
    # These are indexed by [stops so far, last node]. A bucket is sorted by cost, and has one spare place.
    cdef Finish[:, ::1] finishes
    cdef Label[:, :, ::1] buckets
    cdef int[:, ::1] filled
    cdef double[::1] too_dear  # per node: the cost from which a label of the next stop count is no use

    def __init__(
        self, *, costs, lengths, length_home, group, remembers, int fewest, int most, double max_length,
        double limit, int width, const unsigned char[::1] halt,
    ):
        """Labels the walks that cost less than `limit`, unless another thread sets `halt[0]`.

        Every node must remember its own group. A bucket holds `width` labels; beyond that the dearest is
        merged into the next, so that still no route costs less than the cheapest walk found.
        """
        self.size, self.fewest, self.most, self.width = len(costs), fewest, most, width
        self.max_length, self.limit = max_length, limit
        self.costs, self.lengths, self.length_home, self.group = costs, lengths, length_home, group
        self.arc_start = np.zeros(self.size + 1, dtype=np.intc)
        self.arc_head = np.empty(self.size * self.size, dtype=np.intc)
        self.remembered = np.empty((self.size, MEMORY_BITS), dtype=np.intc)
        self.bit_of = np.full(remembers.shape, -1, dtype=np.int8)
        finish = np.dtype([("best", "f8"), ("second", "f8"), ("first_group", "i4")], align=True)
        label = [("cost", "f8"), ("length", "f8"), ("memory", "u4"), ("previous", "i2"), ("parent", "i2")]
        self.finishes = np.empty((most + 1, self.size), dtype=finish)
        self.buckets = np.empty((most + 1, self.size, width + 1), dtype=label)
        self.filled = np.zeros((most + 1, self.size), dtype=np.intc)
        self.too_dear = np.empty(self.size)
        cdef const unsigned char[:, ::1] memories = remembers
        cdef volatile unsigned char* halted = <volatile unsigned char*> &halt[0]
        cdef int stops, node
        with nogil:
            self.list_arcs_and_memories(memories)
            for stops in range(most, 0, -1):
                if halted[0]:
                    return
                for node in range(1, self.size):
                    self.find_finish(stops, node)
            self.buckets[0, 0, 0] = Label(0, 0, 0, 0, 0)
            self.filled[0, 0] = 1
            for stops in range(most):
                for node in range(1, self.size):
                    self.too_dear[node] = limit - self.finishes[stops + 1, node].best
                for node in range(self.size):
                    if self.filled[stops, node] and not halted[0]:
                        self.extend(stops, node)

    def cheapest_prefixes(self):
        """[stops, node]: the least cost of getting that far on a walk that may end under the limit."""
        return np.where(np.asarray(self.filled) > 0, np.asarray(self.buckets)["cost"][:, :, 0], INFINITY)

    def cheapest(self, int count):
        """Up to `count` of (cost, walk), cheapest first, each with another last stop."""
        cdef int node, stops, place
        cdef double cost, least
        cdef Label* label
        ends = []
        for node in range(1, self.size):
            least, end = self.limit, None
            for stops in range(self.fewest, self.most + 1):
                for place in range(self.filled[stops, node]):
                    label = &self.buckets[stops, node, place]
                    cost = label.cost + self.costs[node, 0]
                    if cost < least and label.length + self.lengths[node, 0] <= self.max_length:
                        least, end = cost, (cost, stops, node, place)
            if end is not None:
                ends.append(end)
        return [(end[0], self.walk_to(end[1], end[2], end[3])) for end in sorted(ends)[:count]]

    cdef tuple walk_to(self, int stops, int node, int place):
        cdef Label* label
        backwards = [0]
        while stops >= 0:
            backwards.append(node)
            label = &self.buckets[stops, node, place]
            stops, node, place = stops - 1, label.previous, label.parent
        return tuple(reversed(backwards))

    cdef void list_arcs_and_memories(self, const unsigned char[:, ::1] remembers) noexcept nogil:
        cdef int node, other, bits, arcs = 0
        for node in range(self.size):
            for other in range(1, self.size):
                if self.costs[node, other] < INFINITY:
                    self.arc_head[arcs] = other
                    arcs += 1
            self.arc_start[node + 1] = arcs
            bits = 0
            for other in range(remembers.shape[1]):
                if remembers[node, other] and bits < MEMORY_BITS:
                    self.remembered[node, bits], self.bit_of[node, other] = other, bits
                    bits += 1

    cdef void find_finish(self, int stops, int node) noexcept nogil:
        cdef Finish finish = Finish(self.costs[node, 0] if stops >= self.fewest else INFINITY, INFINITY, -1)
        cdef int arc, head
        cdef double cost
        cdef const double* costs = &self.costs[node, 0]
        cdef Finish* next_finishes
        if stops < self.most:
            next_finishes = &self.finishes[stops + 1, 0]
            for arc in range(self.arc_start[node], self.arc_start[node + 1]):
                head = self.arc_head[arc]
                if costs[head] + next_finishes[head].best >= finish.second:
                    continue
                cost = self.cost_home_through(stops, node, head)
                if cost >= finish.second:
                    continue
                if self.group[head] == finish.first_group:
                    finish.best = min(finish.best, cost)
                elif cost < finish.best:
                    finish = Finish(cost, finish.best, self.group[head])
                else:
                    finish.second = cost
        self.finishes[stops, node] = finish

    cdef inline double cost_home_through(self, int stops, int node, int head) noexcept nogil:
        cdef Finish* finish = &self.finishes[stops + 1, head]
        cdef bint turns_back = finish.first_group == self.group[node]
        return self.costs[node, head] + (finish.second if turns_back else finish.best)

    cdef void extend(self, int stops, int node) noexcept nogil:
        cdef Label* bucket = &self.buckets[stops, node, 0]
        cdef const double* costs = &self.costs[node, 0]
        cdef Label longer
        cdef int arc, head, place, bit
        cdef double affordable
        for arc in range(self.arc_start[node], self.arc_start[node + 1]):
            head = self.arc_head[arc]
            if bucket[0].cost + costs[head] >= self.too_dear[head]:
                continue
            affordable = self.limit - self.cost_home_through(stops, node, head)
            for place in range(self.filled[stops, node]):
                longer = Label(bucket[place].cost + costs[head], 0, 0, node, place)
                if bucket[place].cost >= affordable or longer.cost >= self.too_dear[head]:
                    break
                bit = self.bit_of[node, self.group[head]]
                if bit >= 0 and bucket[place].memory >> bit & 1:
                    continue
                if self.max_length < INFINITY:
                    longer.length = bucket[place].length + self.lengths[node, head]
                    if longer.length + self.length_home[head] > self.max_length:
                        continue
                longer.memory = self.memory_after(bucket[place].memory, node, head)
                self.insert(stops + 1, head, longer)

    cdef inline uint32_t memory_after(self, uint32_t memory, int node, int head) noexcept nogil:
        cdef int bit = 0, new_bit = self.bit_of[head, self.group[head]]
        cdef uint32_t kept = <uint32_t> 1 << new_bit if new_bit >= 0 else 0
        while memory:
            if memory & 1:
                new_bit = self.bit_of[head, self.remembered[node, bit]]
                if new_bit >= 0:
                    kept |= <uint32_t> 1 << new_bit
            memory >>= 1
            bit += 1
        return kept

    cdef void insert(self, int stops, int node, Label new) noexcept nogil:
        cdef Label* bucket = &self.buckets[stops, node, 0]
        cdef int count = self.filled[stops, node], place = 0, kept, other
        while place < count and bucket[place].cost <= new.cost:
            if is_freer(bucket[place], new):
                return
            place += 1
        kept = place
        for other in range(place, count):
            if not is_freer(new, bucket[other]):
                bucket[kept] = bucket[other]
                kept += 1
        for other in range(kept, place, -1):
            bucket[other] = bucket[other - 1]
        bucket[place] = new
        if kept == self.width:
            bucket[kept - 1].memory &= bucket[kept].memory
            bucket[kept - 1].length = min(bucket[kept - 1].length, bucket[kept].length)
        self.filled[stops, node] = count = min(kept + 1, self.width)
        new = bucket[count - 1]
        if new.length == 0 and is_one_bit(new.memory):  # wholly free, so it beats any dearer label
            self.too_dear[node] = min(self.too_dear[node], new.cost)


cdef inline bint is_one_bit(uint32_t memory) noexcept nogil:
    return memory & (memory - 1) == 0


cdef inline bint is_freer(Label a, Label b) noexcept nogil:
    """Whether `a` can go on in every way that `b` can."""
    return a.memory & ~b.memory == 0 and a.length <= b.length
