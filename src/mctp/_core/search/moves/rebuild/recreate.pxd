cimport cython

from mctp._core.rng cimport Rng
from mctp._core.search.moves.rebuild.insertion cimport Insertion, expect
from mctp._core.search.prices.penalty cimport Penalty
from mctp._core.search.state.solution cimport Solution

cdef enum:
    NO_SITE = -1


cdef enum Merit:
    # How a coverer's cost c is weighed against the b sites that it would newly cover.
    # The first two are PRIMAL1's. The last spreads a cover over more stops, which a short route may need.
    PER_GAIN    # c / b
    COST_ALONE  # c
    SPREAD      # c * b * b


cdef struct Style:
    # Drawn anew for each run, so that the same ruin is repaired in many ways.
    Merit merit
    double toll    # added to every cost, which makes the gain count for more
    double noise   # at most this is added to a cost at random
    double gamble  # the chance of taking any coverer at all
    bint eager     # whether short routes get their discount before they need all the tasks that are left
    double greed   # a site that may be missed is covered if that costs less than its prize times this
    int reach      # how many of its nearest stops lend their arcs to a coverer


cdef struct Task:
    int node    # the stop to insert or, for a site, a place that covers it
    int site    # NO_SITE, or the site to cover
    double key  # tasks are done in ascending order of this


@cython.final
cdef class Recreate:
    # Serves what the ruin left unserved, one task after another, each in the cheapest way.
    cdef Solution solution
    cdef Penalty penalty
    cdef Insertion insertion
    cdef Task[::1] tasks
    cdef int task_count
    cdef Style style
    cdef const double[:, ::1] merit_factors  # by merit and gain

    cdef void add_all_unserved(self, bint with_prizes) noexcept nogil
    cdef void order_tasks(self, int centre, Rng* rng) noexcept nogil
    cdef bint run(self, double most_change, double scale, Rng* rng) noexcept nogil


cdef inline void add_task(Recreate r, int node, int site) noexcept nogil:
    r.tasks[r.task_count] = Task(node, site, 0)
    r.task_count += 1
    expect(r.insertion, node)
