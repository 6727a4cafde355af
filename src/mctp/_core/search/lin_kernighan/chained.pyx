"""Chained Lin-Kernighan for one route with symmetric distances: a local kick, then deep moves.

A move opens the ring into a path and reverses a first part of it, again and again. Those reversals are only
noted, since a node's place follows from them in a few steps. The ring changes only for a move that gains.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport uint64_t

import numpy as np

from mctp._core.instance cimport CHECKED, Instance, distance
from mctp._core.rng cimport Rng, random_below, random_share
from mctp._core.search cimport tuning
from mctp._core.search.lin_kernighan.ring cimport Ring, beside, has_room, keep, wrapped
from mctp._core.stopwatch cimport now_in_seconds

cdef enum:
    MOST_DEPTH = 50
    MOST_BREADTH = 8
    MOVES_PER_LOOK = 64  # at the clock, in the first descent


cdef struct Step:
    # The path's loose end is joined to `near`, and the part up to `freed`, at index `end`, is reversed.
    int near
    int freed
    int end
    double gain


@cython.final
cdef class LinKernighan:
    cdef Instance instance
    cdef const int[::1] places         # per node of the ring
    cdef const int[:, ::1] candidates  # per node, nearest first
    cdef const double[:, ::1] candidate_lengths
    cdef const int[::1] region         # the nodes at which a kick may begin
    cdef Ring ring
    cdef Rng rng
    cdef double leg                    # on average
    cdef readonly long long kicks

    cdef int[::1] queue                # of the nodes at which a move may gain
    cdef unsigned char[::1] is_queued
    cdef int queue_first
    cdef int queue_count

    # The move being sought. Its path begins at index `origin` of the ring, and ends at `anchor`.
    cdef int anchor
    cdef int origin
    cdef int direction
    cdef Step[MOST_DEPTH] steps
    cdef int best_depth
    cdef double best_move

    cdef double gain                   # since the start
    cdef readonly double best_gain
    cdef int[::1] best                 # the order with that gain, unless the ring has it

    def __init__(self, Instance instance, places, order, candidates, uint64_t seed, region=None):
        """With a `region`, only those nodes are kicked, and `order` is taken to be a local optimum."""
        self.instance, self.places, self.candidates, self.rng.state = instance, places, candidates, seed
        lengths = instance.distances(np.repeat(places, candidates.shape[1]), places[candidates.ravel()])
        self.candidate_lengths = lengths.reshape(candidates.shape)
        self.ring = Ring(order)
        self.leg = instance.distances(places[order], places[np.roll(order, 1)]).mean()
        self.queue, self.best = np.array(order, dtype=np.intc), np.array(order, dtype=np.intc)
        self.is_queued = np.full(len(order), region is None, dtype=np.uint8)
        self.queue_count = len(order) if region is None else 0
        self.region = np.arange(len(order), dtype=np.intc) if region is None else region

    def advance(self, long long most_kicks, double seconds, double heat):
        """Kick until `kicks` is `most_kicks` or the time is up. Pauses do not alter the result."""
        cdef double pause = now_in_seconds() + seconds, before = self.length() + self.gain if CHECKED else 0
        with nogil:
            while self.kicks < most_kicks and now_in_seconds() < pause:
                if self.queue_count:
                    self.gain = self.best_gain = self.gain + self.descend(MOVES_PER_LOOK)
                    keep(self.ring)
                else:
                    self.try_kick(-heat * self.leg * log(1 - random_share(&self.rng)))
        if CHECKED and abs(self.length() + self.gain - before) > 1e-9 * before:
            raise AssertionError("Lin-Kernighan's gain differs from a recount")

    def best_order(self):
        return np.array(self.ring.order if self.gain >= self.best_gain else self.best)

    def length(self):
        places = np.asarray(self.places)[self.ring.order]
        return self.instance.distances(places, np.roll(places, 1)).sum()

    cdef void try_kick(self, double threshold) noexcept nogil:
        cdef double gain = self.kick()
        gain += self.descend(self.ring.flips.shape[0])
        self.kicks += 1
        while self.queue_count:
            _take(self)
        if gain < -threshold:
            self.ring.undo()
            return
        if gain < 0 and self.gain >= self.best_gain:
            _save_order_before_flips(self)
        keep(self.ring)
        self.gain += gain
        self.best_gain = max(self.best_gain, self.gain)

    cdef double kick(self) noexcept nogil:
        """A double bridge between four arcs that lie a short random walk apart. Returns its gain."""
        cdef int[4] tails, heads
        cdef int k, other, _, node = self.region[random_below(&self.rng, <int> self.region.shape[0])]
        cdef int walk = 1 + random_below(&self.rng, tuning.LONGEST_KICK_WALK)
        cdef double gain = 0
        for k in range(4):
            other = k
            while other and self.ring.position[tails[other - 1]] >= self.ring.position[node]:
                if tails[other - 1] == node:
                    return 0
                tails[other] = tails[other - 1]
                other -= 1
            tails[other] = node
            for _ in range(walk):
                node = self.candidates[node, random_below(&self.rng, <int> self.candidates.shape[1])]
        for k in range(4):
            heads[k] = beside(self.ring, tails[k], 1)
        for k in range(4):
            gain += _between(self, tails[k], heads[k]) - _between(self, tails[k], heads[(k + 2) % 4])
            _put(self, tails[k])
            _put(self, heads[k])
        self.ring.flip(tails[0], heads[0], tails[3], heads[3])
        self.ring.flip(tails[0], tails[3], heads[2], tails[2])
        self.ring.flip(tails[3], tails[2], heads[1], tails[1])
        self.ring.flip(tails[2], tails[1], heads[0], heads[3])
        return gain

    cdef double descend(self, int most_moves) noexcept nogil:
        cdef double gain = 0
        cdef int node
        while self.queue_count and most_moves and has_room(self.ring, MOST_DEPTH):
            node = _take(self)
            gain += _move(self, node, 1) or _move(self, node, -1)
            most_moves -= 1
        return gain


cdef inline double _between(LinKernighan c, int a, int b) noexcept nogil:
    return distance(c.instance, c.places[a], c.places[b])


cdef inline void _put(LinKernighan c, int node) noexcept nogil:
    if not c.is_queued[node]:
        c.is_queued[node] = True
        c.queue[wrapped(c.ring, c.queue_first + c.queue_count)] = node
        c.queue_count += 1


cdef inline int _take(LinKernighan c) noexcept nogil:
    cdef int node = c.queue[c.queue_first]
    c.queue_first, c.queue_count = wrapped(c.ring, c.queue_first + 1), c.queue_count - 1
    c.is_queued[node] = False
    return node


cdef void _save_order_before_flips(LinKernighan c) noexcept nogil:
    cdef int k, count = c.ring.flip_count
    c.ring.undo()
    c.best[:] = c.ring.order
    for k in range(count):
        c.ring.flip(c.ring.flips[k].a, c.ring.flips[k].b, c.ring.flips[k].c, c.ring.flips[k].d)


cdef double _move(LinKernighan c, int anchor, int direction) noexcept nogil:
    """Make a move that cuts the arc on this side of `anchor`, if one gains. Returns the gain."""
    cdef int k, loose = beside(c.ring, anchor, direction)
    c.anchor, c.origin, c.direction = anchor, c.ring.position[loose], direction
    c.best_depth, c.best_move = 0, 1e-9 * c.leg
    _extend(c, 0, loose, _between(c, anchor, loose))
    if not c.best_depth:
        return 0
    _put(c, anchor)
    _put(c, loose)
    for k in range(c.best_depth):
        c.ring.flip(anchor, loose, c.steps[k].freed, c.steps[k].near)
        loose = c.steps[k].freed
        _put(c, loose)
        _put(c, c.steps[k].near)
    return c.best_move


cdef void _extend(LinKernighan c, int depth, int loose, double gain) noexcept nogil:
    """Try the best few steps from the loose end, each as deep as it leads, until one has gained."""
    cdef Step[MOST_BREADTH + 1] best
    cdef int k, count = _best_steps(c, depth, loose, gain, best)
    cdef double closed
    for k in range(count):
        c.steps[depth] = best[k]
        closed = best[k].gain - _between(c, best[k].freed, c.anchor)
        if closed > c.best_move:
            c.best_depth, c.best_move = depth + 1, closed
        if depth + 1 < tuning.LK_DEPTH:
            _extend(c, depth + 1, best[k].freed, best[k].gain)
        if c.best_depth:
            return


cdef inline int _best_steps(LinKernighan c, int depth, int loose, double gain, Step* best) noexcept nogil:
    cdef int breadth = tuning.LK_BREADTH if depth == 0 else tuning.LK_NEXT_BREADTH if depth == 1 else 1
    cdef int column, k, index, at, count = 0
    cdef Step step
    if 1 < depth < tuning.BROAD_DEPTH:
        breadth = 2
    for column in range(c.candidates.shape[1]):
        step.gain = gain - c.candidate_lengths[loose, column]
        if step.gain <= c.best_move:
            break
        step.near = c.candidates[loose, column]
        at = index = wrapped(c.ring, (c.ring.position[step.near] - c.origin) * c.direction)
        for k in range(depth):
            index = c.steps[k].end - index if index <= c.steps[k].end else index
        if index < 2 or step.near == c.anchor:
            continue
        index = step.end = index - 1
        for k in range(depth - 1, -1, -1):
            index = c.steps[k].end - index if index <= c.steps[k].end else index
        if abs(index - at) != 1:  # this move has only just added that arc
            continue
        step.freed = c.ring.order[wrapped(c.ring, c.origin + index * c.direction)]
        step.gain += _between(c, step.freed, step.near)
        k, count = count, min(count + 1, breadth)
        while k and best[k - 1].gain < step.gain:
            best[k] = best[k - 1]
            k -= 1
        best[k] = step
    return count
