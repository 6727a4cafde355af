cimport cython

from mctp._core.profile cimport Profile, span

cdef extern from *:
    # True in a build with MCTP_CHECKED=1, where the core also verifies its own bookkeeping.
    const bint CHECKED "MCTP_CHECKED"


cdef struct Visit:
    # One way to stop at a place. Its location is kept apart, as most problems need nothing else of it.
    double opens  # it begins in this window
    double closes
    double stay
    double load
    int counts    # 1, or 0 if the limits on stops overlook it
    int needs     # a column of `Instance.unfit`; 0 if any vehicle will do


cdef enum:
    NEEDS_A_STOP   # unless it stays home
    NEEDS_A_VISIT  # if only one that does not count
    NEEDS_NOTHING


cdef enum:
    LACKS_A_SKILL = 1
    IS_NEW_TO_IT = 2


cdef struct Vehicle:
    # One of a kind: every route belongs to one, and a kind may have many routes.
    int start           # terminals
    int end
    int quota           # the most routes of this kind, or -1 for any number
    int max_stops       # where it has fewer than the instance allows
    int made            # stops that count for it before its route begins
    int first_break     # in `Instance.breaks`
    int break_count
    int idle_rule       # what it owes if none of its visits counts
    int profile         # its way of travelling
    double leaves
    double due          # at its end
    double max_length   # inf where there is no limit
    double capacity
    double max_duration  # with a limit, it may leave later
    double handicap     # counts as a part of its duration


@cython.final
cdef class Instance:
    # Read-only once built, so threads may share it.
    # Node 0 is the base, nodes 1..required_count must be visited, and the others are optional.
    cdef readonly int size
    cdef readonly int required_count
    cdef readonly int site_count

    # The visits are the nodes and, after them, the terminals other than node 0, where vehicles start and end.
    # Distances are measured between locations, and any number of visits may share one.
    cdef readonly int visit_count
    cdef const Visit[::1] visits
    cdef const int[::1] locations     # per visit; they are numbered in the order of their first visits
    cdef bint has_amounts             # there is more to sum along a route than its stops
    cdef readonly bint has_loads
    cdef readonly double usual_load   # of the visits that have one

    cdef const Vehicle[::1] fleet     # per kind
    cdef readonly int kind_count
    cdef readonly bint has_quotas
    cdef int most_routes
    cdef bint has_open_routes         # a vehicle ends elsewhere than it starts
    cdef bint has_needs
    cdef const unsigned char[:, ::1] unfit  # per kind and need: the bits LACKS_A_SKILL and IS_NEW_TO_IT
    cdef double transfer_price              # of each stop that is new to its vehicle; a part of the cost

    cdef const Visit[::1] breaks      # each has a window and a stay
    cdef readonly bint has_breaks
    cdef bint has_timeline            # a vehicle has breaks, or may leave late

    cdef readonly frozenset features    # see support.py
    cdef readonly frozenset strategies  # those that serve it

    cdef readonly int vehicles        # 0: as many as is cheapest
    cdef readonly int balance         # `size` where there is no limit
    cdef readonly int min_stops
    cdef readonly int max_stops       # `size` where there is no limit
    cdef readonly double max_length   # the most that any vehicle has
    cdef readonly bint padding

    # A route's measure is its duration or else its length. The cost is their sum, or else the largest.
    cdef readonly bint measures_time
    cdef readonly bint longest

    # Times count from the first departure, and are scaled to the unit of the distances.
    cdef readonly bint timed
    cdef readonly bint has_windows

    # Optional nodes that are one place, such as the two kerbs of a road. At most one of them is visited.
    cdef bint has_alternatives
    cdef const int[::1] alternatives  # per node, the next in its ring

    # Optional nodes that are one visit at different times. They cover different sites, so two may be needed
    # at once, and the second is then paid for until it can go.
    cdef bint has_groups
    cdef const int[::1] groups  # per node: the number of its group, or -1
    cdef int group_count

    # Optional nodes that differ only in their windows, and so in what they cover.
    cdef readonly bint has_window_choice
    cdef const int[::1] other_windows  # per node, the next in its ring

    cdef bint has_strict_nodes
    cdef const unsigned char[::1] is_strict  # per node: it may not be padding, even where that is allowed

    # With prizes, a site may stay uncovered unless it is a must. They are whole numbers, and 0 for a must.
    cdef readonly bint has_prizes
    cdef readonly double total_prize
    cdef const double[::1] prizes
    cdef const unsigned char[::1] is_must

    # A route's legs are asked of its vehicle's profile. All profiles have the same locations.
    cdef readonly tuple profiles
    cdef Profile first_profile             # it will do for rough nearness
    cdef const size_t[::1] kind_profiles   # per kind, an address, which needs no GIL
    cdef bint has_several_profiles
    cdef readonly bint symmetric           # all of them
    cdef bint from_matrix                  # any, so a path may be much shorter than the direct arc

    # Differences of infinite lengths mean nothing, so a profile gives a missing arc this price, which is
    # more than any plan without one costs. It is inf if no arc is missing.
    cdef readonly double missing_arc_price
    cdef readonly double missing_arc_threshold  # a length is above this if and only if it has a missing arc

    # The nodes that cover site s are coverers[coverer_start[s]:coverer_start[s + 1]], all optional,
    # and the sites that node v covers are covered[covered_start[v]:covered_start[v + 1]]. Both ascend.
    cdef const int[::1] coverer_start
    cdef const int[::1] coverers
    cdef const int[::1] covered_start
    cdef const int[::1] covered


cdef inline bint may_miss(Instance instance, int site) noexcept nogil:
    return instance.has_prizes and not instance.is_must[site]


cdef inline bint may_idle(Instance instance, int node) noexcept nogil:
    return instance.padding and not (instance.has_strict_nodes and instance.is_strict[node])


cdef inline int is_unfit(Instance instance, int kind, int node) noexcept nogil:
    return instance.unfit[kind, instance.visits[node].needs] & LACKS_A_SKILL if instance.has_needs else 0


cdef inline void* profile_for(Instance instance, int kind) noexcept nogil:
    return <void*> instance.kind_profiles[kind]


cdef inline double distance_by(Instance instance, Profile profile, int visit, int other) noexcept nogil:
    return span(profile, instance.locations[visit], instance.locations[other])


cdef inline double distance(Instance instance, int visit, int other) noexcept nogil:
    """For rough nearness, and for the methods that serve only one profile."""
    return distance_by(instance, instance.first_profile, visit, other)
