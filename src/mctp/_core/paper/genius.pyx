"""GENIUS: a tour built by GENI and improved by US."""

cimport cython

from mctp._core.instance cimport Instance
from mctp._core.paper.geni cimport best_insertion, insert
from mctp._core.paper.pulse cimport Pulse, beat
from mctp._core.paper.tour cimport ANY_KIND, Move, Tour
from mctp._core.paper.unstring cimport best_removal, remove

import numpy as np

cdef int WORK_OF_A_MOVE = 500


@cython.final
cdef class Genius:
    def __init__(self, Instance instance not None, Pulse pulse not None):
        self.tour = Tour(instance)
        self.lists = Neighbourhoods(self.tour)
        self.pulse = pulse
        self.turns = np.zeros(instance.size, dtype=np.intc)
        self.shortest = np.zeros(instance.size, dtype=np.intc)

    def tour_all(self, bint improve):
        """Add every node to a new tour by GENI, and then run US if asked to."""
        cdef int v, base = 0
        self.load(&base, 1)
        for v in range(1, self.tour.instance.size):
            self.add(v)
        if improve:
            self.improve()

    cdef int load(self, const int* nodes, int count) except -1 nogil:
        cdef int r
        self.tour.load(nodes, count)
        for r in range(count):
            self.lists.gather(nodes[r])
            beat(self.pulse, count)
        return 0

    cdef int add(self, int v) except -1 nogil:
        self.lists.gather(v)
        return self.string(best_insertion(self.tour, self.lists, v, ANY_KIND))

    cdef int string(self, Move move) except -1 nogil:
        insert(self.tour, move)
        self.lists.admit(move.v)
        return beat(self.pulse, WORK_OF_A_MOVE + self.tour.count)

    cdef int unstring(self, int v) except -1 nogil:
        remove(self.tour, best_removal(self.tour, self.lists, v, ANY_KIND))
        self.lists.dismiss(v)
        return beat(self.pulse, WORK_OF_A_MOVE + self.tour.count)

    cdef int improve(self) except -1 nogil:
        """US: restring each node in turn, even at a loss, until a whole round finds no better tour."""
        cdef int v, count = self.tour.count, turn = 0, fruitless = 0
        cdef double least = self.tour.length
        if count < 3:
            return 0
        self.tour.store(&self.turns[0])
        self.tour.store(&self.shortest[0])
        while fruitless < count:
            v = self.turns[turn]
            turn = (turn + 1) % count
            remove(self.tour, best_removal(self.tour, self.lists, v, ANY_KIND))
            insert(self.tour, best_insertion(self.tour, self.lists, v, ANY_KIND))
            fruitless += 1
            if self.tour.length < least * (1 - 1e-12):
                least, fruitless = self.tour.length, 0
                self.tour.store(&self.shortest[0])
            beat(self.pulse, WORK_OF_A_MOVE + count)
        self.tour.load(&self.shortest[0], count)
        return 0
