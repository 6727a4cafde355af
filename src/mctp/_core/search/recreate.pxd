cimport cython

from mctp._core.rng cimport Rng
from mctp._core.search.openings cimport Openings
from mctp._core.search.penalty cimport Penalty
from mctp._core.search.solution cimport Solution

cdef enum:
    NO_SITE = -1
    TABULATED_GAINS = 32


cdef struct Task:
    int node    # the stop to insert or, for a site, a place that covers it
    int site    # NO_SITE, or the site to cover
    double key  # tasks are done in ascending order of this


@cython.final
cdef class Recreate:
    # Serves what the ruin left unserved, one task after another, each in the cheapest way.
    cdef Solution solution
    cdef Penalty penalty
    cdef Openings openings
    cdef double* K
    cdef Task[::1] tasks
    cdef int task_count
    cdef double toll
    cdef int reach  # how many of its nearest stops lend their arcs to a coverer
    # PRIMAL1's merit functions: what the cost of a stop that covers b more sites is multiplied by.
    cdef double[:, ::1] merit_factors

    cdef void add_all_unserved(self) noexcept nogil
    cdef void order_tasks(self, int centre, Rng* rng) noexcept nogil
    cdef bint run(self, double most_change, double scale, Rng* rng) noexcept nogil


cdef inline void add_task(Recreate r, int node, int site) noexcept nogil:
    r.tasks[r.task_count] = Task(node, site, 0)
    r.task_count += 1
