"""Arithmetic on rows of the form  sum(per_visit[v] * y[v]) - per_inner_arc * x(inner arcs).

An arc is inner if both its ends are `inside`, or if they are each other's `partner` (-1: a node has none).
These arrays have a line per node and a column per row. Each arc is half a visit to both its ends.
"""

from libc.math cimport INFINITY

import numpy as np


def coefficients(
    const short[:, ::1] per_visit, const unsigned char[:, ::1] inside, const short[:, ::1] partner,
    const short[::1] per_inner_arc, const int[::1] path_start, const int[::1] path_nodes,
):
    """What each path adds to each row, as (values, rows, starts) of a matrix compressed by path."""
    cdef int path_count = path_start.shape[0] - 1, row_count = per_visit.shape[1]
    cdef int[::1] doubled = np.empty(row_count, dtype=np.intc)
    cdef int[::1] starts = np.zeros(path_count + 1, dtype=np.intc)
    cdef int[::1] rows = np.empty(0, dtype=np.intc)
    cdef double[::1] values = np.empty(0)
    cdef int path = 0, filled = 0, step, row, tail, head, inner
    while path < path_count:
        rows = np.concatenate([rows[:filled], np.empty(filled + 32 * row_count, dtype=np.intc)])
        values = np.concatenate([values[:filled], np.empty(filled + 32 * row_count)])
        with nogil:
            while path < path_count and filled + row_count <= rows.shape[0]:
                for row in range(row_count):
                    doubled[row] = 0
                for step in range(path_start[path], path_start[path + 1] - 1):
                    tail, head = path_nodes[step], path_nodes[step + 1]
                    for row in range(row_count):
                        doubled[row] += per_visit[tail, row] + per_visit[head, row]
                        inner = (inside[tail, row] & inside[head, row]) + (partner[tail, row] == head)
                        doubled[row] -= 2 * per_inner_arc[row] * inner
                for row in range(row_count):
                    if doubled[row]:
                        rows[filled], values[filled] = row, 0.5 * doubled[row]
                        filled += 1
                path += 1
                starts[path] = filled
    return np.asarray(values)[:filled], np.asarray(rows)[:filled], np.asarray(starts)


def reduced_costs(
    const double[:, ::1] costs, const unsigned char[:, ::1] usable,
    const short[:, ::1] per_visit, const unsigned char[:, ::1] inside, const short[:, ::1] partner,
    const short[::1] per_inner_arc, const double[::1] duals,
):
    """Each arc's cost less what the rows pay for it; inf where it is not usable."""
    cdef int size = costs.shape[0], row, a, b, count
    cdef double[:, ::1] reduced = np.array(costs)
    cdef double[::1] prize = np.zeros(size)
    cdef int[::1] listed = np.empty(size, dtype=np.intc)
    cdef double toll
    cdef bint complement
    with nogil:
        for row in range(duals.shape[0]):
            if duals[row] == 0:
                continue
            count = 0
            for a in range(size):
                prize[a] += 0.5 * duals[row] * per_visit[a, row]
                count += inside[a, row]
            # Walk the smaller side: in(a) in(b) = out(a) out(b) + (in(a) - 1/2) + (in(b) - 1/2).
            complement = 2 * count > size
            toll = duals[row] * per_inner_arc[row]
            count = 0
            for a in range(size):
                if partner[a, row] >= 0:
                    reduced[a, partner[a, row]] += toll
                if complement:
                    prize[a] -= toll * (inside[a, row] - 0.5)
                if inside[a, row] != complement:
                    listed[count] = a
                    count += 1
            for a in range(count):
                for b in range(count):
                    reduced[listed[a], listed[b]] += toll
        for a in range(size):
            for b in range(size):
                reduced[a, b] = reduced[a, b] - (prize[a] + prize[b]) if usable[a, b] else INFINITY
    return np.asarray(reduced)
