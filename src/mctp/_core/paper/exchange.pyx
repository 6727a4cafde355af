"""Phase 3: Balanced 2-opt. Each move is named by two positions p < q of the single route."""

from libc.math cimport fabs
from libc.stdlib cimport abs

from mctp._core.instance cimport CHECKED
from mctp._core.paper.pulse cimport Pulse, beat
from mctp._core.paper.routes cimport Routes, arc_count, between, excess, size_of

cdef enum Exchange:
    REVERSE     # the paper's case B2: arcs p and q of one route become (p, q) and (p + 1, q + 1)
    JOIN_HEADS  # case A2: the same for arcs of two routes
    SWAP_TAILS  # case A1: arcs p and q of two routes become (p, q + 1) and (q, p + 1)
    SWAP_NODES  # step 3: the stops at p and q, of two routes, change places


cdef struct Lengths:
    # Of the routes of p and q after a move; `second` is 0 if they are one route.
    double first
    double second


cdef int balanced_two_opt(Routes routes, Pulse pulse) except -1 nogil:
    while True:
        while _exchange_arcs(routes, pulse):
            pass
        if not _swap_nodes(routes, pulse):
            return 0


cdef int _exchange_arcs(Routes routes, Pulse pulse) except -1 nogil:
    """Step 2, once through all pairs of arcs. Returns the number of moves made."""
    cdef int p, q, moves = 0
    for p in range(arc_count(routes)):
        for q in range(p + 1, arc_count(routes)):
            if routes.route_at[p] == routes.route_at[q]:
                if not _try(routes, REVERSE, p, q):
                    continue
            elif not (_try(routes, JOIN_HEADS, p, q) or _try(routes, SWAP_TAILS, p, q)):
                continue
            moves += 1
            beat(pulse, q - p)
        beat(pulse, arc_count(routes) - p)
    return moves


cdef int _swap_nodes(Routes routes, Pulse pulse) except -1 nogil:
    """Step 3, once through all pairs of stops. Returns the number of moves made."""
    cdef int p, q, moves = 0
    for p in range(arc_count(routes)):
        if routes.nodes[p]:
            for q in range(routes.start[routes.route_at[p] + 1], arc_count(routes)):
                if routes.nodes[q] and _try(routes, SWAP_NODES, p, q):
                    moves += 1
                    beat(pulse, q - p)
            beat(pulse, arc_count(routes) - p)
    return moves


cdef inline bint _try(Routes routes, Exchange move, int p, int q) noexcept nogil:
    cdef int a = routes.route_at[p], b = routes.route_at[q]
    cdef int size_a = _first_size(routes, move, p, q)
    cdef int size_b = size_of(routes, a) + size_of(routes, b) - size_a
    cdef bint resizes = move == JOIN_HEADS or move == SWAP_TAILS
    if resizes and abs(size_a - size_b) > routes.instance.balance:
        return False
    cdef Lengths lengths = _lengths(routes, move, p, q)
    if not _is_better(routes, a, b, lengths) or (resizes and not routes.sizes_allowed(a, size_a, b, size_b)):
        return False
    _apply(routes, move, p, q, lengths)
    return True


cdef inline int _first_size(Routes routes, Exchange move, int p, int q) noexcept nogil:
    cdef int a = routes.route_at[p], b = routes.route_at[q]
    if move == JOIN_HEADS:
        return p - routes.start[a] + q - routes.start[b]
    if move == SWAP_TAILS:
        return p - routes.start[a] + routes.start[b + 1] - 1 - q
    return size_of(routes, a)


cdef inline Lengths _lengths(Routes routes, Exchange move, int p, int q) noexcept nogil:
    cdef Lengths new
    if move == REVERSE:
        new.first = routes.head[p] + between(routes, p, q) + (routes.head_back[q] - routes.head_back[p + 1])
        new.first += between(routes, p + 1, q + 1) + routes.tail[q]
        new.second = 0
    elif move == JOIN_HEADS:
        new.first = routes.head[p] + between(routes, p, q) + routes.head_back[q]
        new.second = routes.tail_back[p] + between(routes, p + 1, q + 1) + routes.tail[q]
    elif move == SWAP_TAILS:
        new.first = routes.head[p] + between(routes, p, q + 1) + routes.tail[q]
        new.second = routes.head[q] + between(routes, q, p + 1) + routes.tail[p]
    else:
        new.first, new.second = _length_with(routes, p, q), _length_with(routes, q, p)
    return new


cdef inline double _length_with(Routes routes, int p, int q) noexcept nogil:
    """The length of p's route with the stop at q in p's place."""
    return routes.head[p - 1] + between(routes, p - 1, q) + between(routes, q, p + 1) + routes.tail[p]


cdef inline bint _is_better(Routes routes, int a, int b, Lengths new) noexcept nogil:
    """Less excess length, or no more of it and less length."""
    cdef double first = routes.length[a], second = routes.length[b] if a != b else 0
    cdef double delta = new.first + new.second - first - second
    if delta >= 0 and max(first, second) <= routes.longest_allowed:
        return False
    cdef double noise = _rounding_noise(routes, a, b)
    cdef double overrun = excess(routes, first) + excess(routes, second)
    cdef double new_overrun = excess(routes, new.first) + excess(routes, new.second)
    return new_overrun < overrun - noise or (new_overrun <= overrun and delta < -noise)


cdef inline double _rounding_noise(Routes routes, int a, int b) noexcept nogil:
    """Backward lengths count too: with missing arcs, they may be far greater."""
    return 1e-12 * (routes.length[a] + routes.length[b] + routes.length_back[a] + routes.length_back[b])


cdef void _apply(Routes routes, Exchange move, int p, int q, Lengths promised) noexcept nogil:
    cdef int a = routes.route_at[p], b = routes.route_at[q]
    cdef int end_a = routes.start[a + 1], start_b = routes.start[b], end_b = routes.start[b + 1]
    cdef double slack = 1000 * _rounding_noise(routes, a, b) + 1e-9 * (promised.first + promised.second)
    if move == REVERSE:
        routes.reverse(p + 1, q)
    elif move == JOIN_HEADS:
        routes.reverse(end_a, start_b)  # so that the routes in between keep their direction
        routes.reverse(p + 1, q)
    elif move == SWAP_TAILS:
        routes.reverse(p + 1, end_a - 1)
        routes.reverse(end_a, q)
        routes.reverse(q + 1, end_b - 1)
        routes.reverse(p + 1, end_b - 1)
    else:
        routes.nodes[p], routes.nodes[q] = routes.nodes[q], routes.nodes[p]
    routes.measure(a, b)
    if CHECKED and fabs(routes.length[a] - promised.first) > slack:
        with gil:
            raise AssertionError(f"a move promised a route of {promised.first}, and gave {routes.length[a]}")


def make_move(Routes routes not None, str name, int p, int q):
    """Make one move, good or bad, and return the two lengths and the first size that were foreseen."""
    cdef Exchange move = {
        "reverse": REVERSE, "join heads": JOIN_HEADS, "swap tails": SWAP_TAILS, "swap nodes": SWAP_NODES,
    }[name]
    if (
        not 0 <= p < q < arc_count(routes)
        or (routes.route_at[p] == routes.route_at[q]) != (move == REVERSE)
        or (move == SWAP_NODES and not (routes.nodes[p] and routes.nodes[q]))
    ):
        raise ValueError(f"cannot {name} at positions {p} and {q}")
    cdef Lengths lengths = _lengths(routes, move, p, q)
    cdef int size = _first_size(routes, move, p, q)
    _apply(routes, move, p, q, lengths)
    return lengths.first, lengths.second, size


def improve(Routes routes not None, Pulse pulse not None):
    with nogil:
        balanced_two_opt(routes, pulse)
