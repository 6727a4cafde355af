"""Minimum cuts between the base and a set of nodes, by shortest augmenting paths."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

cdef double NEGLIGIBLE = 1e-9
cdef enum:
    UNSEEN = -1
    SOURCE = -2


@cython.final
cdef class FlowGraph:
    cdef int size
    # The arcs out of node v are start[v]:start[v + 1], and `twin` is the same edge the other way.
    cdef const int[::1] start
    cdef const int[::1] head
    cdef const int[::1] twin
    cdef const double[::1] capacity
    cdef double[::1] spare
    # No cut between the node and the base is less, so a flow of that much may end at the node instead.
    cdef double[::1] known_flow
    cdef int[::1] arc_into  # the search tree
    cdef int[::1] queue

    def __init__(self, capacities):
        """From a symmetric matrix in which node 0 is the base."""
        tails, heads = np.nonzero(capacities)
        self.size = len(capacities)
        self.start = np.searchsorted(tails, np.arange(self.size + 1)).astype(np.intc)
        self.head = heads.astype(np.intc)
        self.twin = np.lexsort((tails, heads)).astype(np.intc)
        self.capacity = capacities[tails, heads]
        self.spare = np.empty(len(heads))
        self.known_flow = np.zeros(self.size)
        self.known_flow[0] = INFINITY
        self.arc_into = np.empty(self.size, dtype=np.intc)
        self.queue = np.empty(self.size, dtype=np.intc)

    def cut_below(self, const int[::1] sources, double limit):
        """(capacity, side of the sources) of the minimum cut nearest them; None unless under `limit`."""
        cdef double flow = 0
        cdef int arc, end
        with nogil:
            for arc in range(self.spare.shape[0]):
                self.spare[arc] = self.capacity[arc]
            while flow < limit:
                end = self.search(sources, limit)
                if end == UNSEEN:
                    break
                flow += self.augment(end)
        if flow < limit:
            return flow, np.asarray(self.arc_into) != UNSEEN
        if sources.shape[0] == 1:
            self.known_flow[sources[0]] = max(self.known_flow[sources[0]], limit)
        return None

    cdef int search(self, const int[::1] sources, double limit) noexcept nogil:
        """The nearest node with room to take more flow, or UNSEEN."""
        cdef int done = 0, queued = sources.shape[0], node, arc
        for node in range(self.size):
            self.arc_into[node] = UNSEEN
        for node in range(queued):
            self.queue[node] = sources[node]
            self.arc_into[sources[node]] = SOURCE
        while done < queued:
            node = self.queue[done]
            if self.known_flow[node] >= limit:
                return node
            done += 1
            for arc in range(self.start[node], self.start[node + 1]):
                if self.spare[arc] > NEGLIGIBLE and self.arc_into[self.head[arc]] == UNSEEN:
                    self.arc_into[self.head[arc]] = arc
                    self.queue[queued] = self.head[arc]
                    queued += 1
        return UNSEEN

    cdef double augment(self, int end) noexcept nogil:
        cdef int arc = self.arc_into[end]
        cdef double amount = INFINITY
        while arc != SOURCE:
            amount = min(amount, self.spare[arc])
            arc = self.arc_into[self.head[self.twin[arc]]]
        arc = self.arc_into[end]
        while arc != SOURCE:
            self.spare[arc] -= amount
            self.spare[self.twin[arc]] += amount
            arc = self.arc_into[self.head[self.twin[arc]]]
        return amount
