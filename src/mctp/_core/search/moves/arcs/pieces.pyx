"""The length and the timing of a route that an exchange of arcs would make."""

cimport cython
from libc.math cimport INFINITY

from mctp._core.instance cimport IS_NEW_TO_IT, LACKS_A_SKILL, Vehicle, Visit
from mctp._core.profile cimport Profile, second_span
from mctp._core.search.state.buffers cimport records
from mctp._core.search.state.solution cimport (
    UNVISITED, Route, base_of, between, is_base, leg_between, profile_of, stops_made, vehicle_of,
)
from mctp._core.search.timing.clock cimport Head, head_at, joined, tail_at, timing_with, visited
from mctp._core.search.timing.drives cimport Drive, drive, drive_of
from mctp._core.search.timing.labels cimport Labels, closed, follow
from mctp._core.search.timing.timeline cimport head_labels, tail_labels


@cython.final
cdef class Pieces:
    def __init__(self, Solution solution, Penalty penalty, const Mark[::1] marks):
        self.solution = solution
        self.penalty = penalty
        self.marks = marks
        cdef bint has_sums = solution.timed or solution.instance.has_amounts
        self.sums = records(solution.stops.shape[0] if has_sums else 0, "ddddiii")

    cdef void trace(self, int route) noexcept nogil:
        cdef Sums sums = Sums(0, 0, 0, 0, 0, 0, 0)
        cdef const Visit* visit
        cdef void* profile = profile_of(self.solution, route)
        cdef int node = self.solution.stops[base_of(self.solution, route)].next
        cdef int there, here = self.solution.stops[node].exit
        while not is_base(self.solution, node):
            visit, there = &self.solution.instance.visits[node], self.solution.stops[node].exit
            if self.solution.timed:
                sums.stays += visit.stay
                sums.windows += visit.opens > 0 or visit.closes < INFINITY
                sums.forward += second_span(<Profile> profile, here, there)
                sums.backward += second_span(<Profile> profile, there, here)
            sums.load += visit.load
            sums.count += visit.counts
            sums.needs += visit.needs > 0
            self.sums[node] = sums
            here, node = there, self.solution.stops[node].next

    cdef void sum_amounts(self, int route, Amounts* amounts) noexcept nogil:
        """All but the size, which must be known."""
        cdef int k, first, last, kind = self.solution.routes[route].kind
        amounts.count, amounts.load = stops_made(self.solution, kind, amounts.size), 0
        amounts.unskilled = amounts.transfers = 0
        for k in range(self.count):
            first, last = self.pieces[k].first, self.pieces[k].last
            if not _is_forward(self, self.pieces[k]):
                first, last = last, first
            amounts.count += self.sums[last].count - _before(self, first).count
            amounts.load += self.sums[last].load - _before(self, first).load
            if self.sums[last].needs > _before(self, first).needs:
                _add_unfit(self, first, last, kind, amounts)

    cdef double length(self, int route) noexcept nogil:
        cdef int k, base = base_of(self.solution, route), here = base
        cdef double total = 0
        for k in range(self.count):
            total += between(self.solution, route, here, self.pieces[k].first)
            if _keeps_profile(self, self.pieces[k], route):
                total += _inner_length(self, self.pieces[k])
            else:
                total += _walked_length(self, self.pieces[k], route)
            here = self.pieces[k].last
        return total + leg_between(self.solution, route, here, base)

    cdef Timing timing(self, int route, double most_late) noexcept nogil:
        """It may give up, and return less than the whole, once the route is more than `most_late` late."""
        cdef int k, base = base_of(self.solution, route), here = base, kind = self.solution.routes[route].kind
        cdef Piece piece
        cdef Drive leg
        if not self.count:
            return timing_with(self.penalty.clock, base, UNVISITED, base)
        if self.penalty.clock.has_timeline:
            return _by_timeline(self, route, most_late)
        cdef Head head = head_at(self.penalty.clock, base)
        for k in range(self.count):
            piece = self.pieces[k]
            leg = _drive(self, route, here, piece.first)
            if k == self.count - 1 and _runs_on_to(self, piece, self.solution.stops[piece.last].next, kind):
                return joined(head, leg, tail_at(self.penalty.clock, piece.first))
            if k == 0 and _runs_on_to(self, piece, self.solution.stops[piece.first].prev, kind):
                head = head_at(self.penalty.clock, piece.last)
            else:
                head = visited(head, leg, &self.solution.instance.visits[piece.first])
                head = _through(self, piece, route, head, most_late)
            here = piece.last
        return joined(head, _drive(self, route, here, base), tail_at(self.penalty.clock, base))


cdef Timing _by_timeline(Pieces p, int route, double most_late) noexcept nogil:
    cdef int k, node, here = base_of(p.solution, route), last = here, kind = p.solution.routes[route].kind
    cdef const Vehicle* vehicle = vehicle_of(p.solution, route)
    cdef const Labels* head = head_labels(p.penalty.clock.timeline, here)
    cdef Labels walked
    cdef Drive leg
    cdef Piece piece
    cdef bint forward
    for k in range(p.count):
        piece = p.pieces[k]
        node, forward = piece.first, _is_forward(p, piece)
        if k == p.count - 1 and _runs_on_to(p, piece, p.solution.stops[piece.last].next, kind):
            last = node
            break
        if k == 0 and _runs_on_to(p, piece, p.solution.stops[node].prev, kind):
            head, here = head_labels(p.penalty.clock.timeline, piece.last), piece.last
        while here != piece.last:
            leg = _drive(p, route, here, node)
            follow(p.solution.instance, vehicle, head, leg, &p.solution.instance.visits[node], &walked)
            head, here = &walked, node
            node = p.solution.stops[node].next if forward else p.solution.stops[node].prev
            p.stops_walked += 1 + 8 * vehicle.break_count
            if walked.count == 1 and walked.labels[0].segment.late > most_late:
                return Timing(0, walked.labels[0].segment.late, 0)
    return closed(vehicle, head, _drive(p, route, here, last), tail_labels(p.penalty.clock.timeline, last))


cdef void _add_unfit(Pieces p, int first, int last, int kind, Amounts* amounts) noexcept nogil:
    cdef const Route* route = &p.solution.routes[p.solution.stops[first].route]
    cdef int unfit
    while route.kind != kind or route.unskilled or route.transfers:
        unfit = p.solution.instance.unfit[kind, p.solution.instance.visits[first].needs]
        amounts.unskilled += unfit & LACKS_A_SKILL
        amounts.transfers += unfit >= IS_NEW_TO_IT
        p.stops_walked += 1
        if first == last:
            break
        first = p.solution.stops[first].next


cdef inline Drive _drive(Pieces p, int route, int tail, int head) noexcept nogil:
    return drive(p.solution, route, p.solution.stops[tail].exit, p.solution.stops[head].entry)


cdef inline bint _is_forward(Pieces p, Piece piece) noexcept nogil:
    return p.marks[piece.first].rank <= p.marks[piece.last].rank


cdef inline bint _runs_on_to(Pieces p, Piece piece, int neighbour, int kind) noexcept nogil:
    """Whether the piece is already driven this way, next to the base of such a vehicle."""
    cdef int route = p.solution.stops[neighbour].route
    return is_base(p.solution, neighbour) and p.solution.routes[route].kind == kind and _is_forward(p, piece)


cdef inline double _inner_length(Pieces p, Piece piece) noexcept nogil:
    if _is_forward(p, piece):
        return p.marks[piece.last].forward - p.marks[piece.first].forward
    return p.marks[piece.first].backward - p.marks[piece.last].backward


cdef inline bint _keeps_profile(Pieces p, Piece piece, int route) noexcept nogil:
    """Otherwise the sums along the piece do not hold on that route."""
    if not p.solution.instance.has_several_profiles:
        return True
    return profile_of(p.solution, p.solution.stops[piece.first].route) == profile_of(p.solution, route)


cdef double _walked_length(Pieces p, Piece piece, int route) noexcept nogil:
    cdef int following, node = piece.first
    cdef double total = 0
    while node != piece.last:
        following = p.solution.stops[node].next if _is_forward(p, piece) else p.solution.stops[node].prev
        total += between(p.solution, route, node, following)
        node = following
        p.stops_walked += 1
    return total


cdef inline Head _through(Pieces p, Piece piece, int route, Head head, double most_late) noexcept nogil:
    """From the end of the piece's first stop to that of its last. Windows or a new profile take a walk."""
    cdef bint forward = _is_forward(p, piece)
    cdef Sums first = p.sums[piece.first], last = p.sums[piece.last]
    cdef int following, node = piece.first
    if not forward:  # then the stops that remain are the last one and those after it, but not the first
        first, last = _before(p, piece.first), _before(p, piece.last)
    if first.windows == last.windows and _keeps_profile(p, piece, route):
        return _without_windows(p, piece, route, head, abs(last.stays - first.stays))
    while node != piece.last and head.late <= most_late:
        following = p.solution.stops[node].next if forward else p.solution.stops[node].prev
        head = visited(head, _drive(p, route, node, following), &p.solution.instance.visits[following])
        node = following
        p.stops_walked += 1
    return head


cdef inline Sums _before(Pieces p, int node) noexcept nogil:
    return p.sums[p.solution.stops[node].prev]  # a base's are all 0


cdef inline Head _without_windows(Pieces p, Piece piece, int route, Head head, double stays) noexcept nogil:
    cdef double second = p.sums[piece.first].backward - p.sums[piece.last].backward
    if _is_forward(p, piece):
        second = p.sums[piece.last].forward - p.sums[piece.first].forward
    cdef double first = _inner_length(p, piece)
    cdef Drive inner = Drive(first, first)
    if (<Profile> profile_of(p.solution, route)).has_second:
        inner = drive_of(p.solution.instance, first, second)
    return Head(head.leaves + inner.time + stays, head.late, head.metres + inner.metres)
