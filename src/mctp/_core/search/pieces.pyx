"""The length and the timing of a route that an exchange of arcs would make."""

cimport cython
from libc.math cimport INFINITY

from mctp._core.instance cimport Hours, distance
from mctp._core.search.buffers cimport records
from mctp._core.search.clock cimport (
    Drive, Head, drive, drive_of, head_at, joined, second_distance, tail_at, visited,
)
from mctp._core.search.solution cimport base_of, is_base


@cython.final
cdef class Pieces:
    def __init__(self, Solution solution, Penalty penalty, const Mark[::1] marks):
        self.solution = solution
        self.penalty = penalty
        self.marks = marks
        self.sums = records(solution.known.shape[0], "dddi")

    cdef void trace(self, int route) noexcept nogil:
        cdef Sums sums = Sums(0, 0, 0, 0)
        cdef const Hours* hours
        cdef int node = self.solution.stops[base_of(self.solution, route)].next, previous = node
        while not is_base(self.solution, node):
            hours = &self.solution.instance.hours[node]
            sums.stays += hours.stay
            sums.forward += second_distance(self.solution.instance, previous, node)
            sums.backward += second_distance(self.solution.instance, node, previous)
            sums.windows += hours.opens > 0 or hours.closes < INFINITY
            self.sums[node] = sums
            previous, node = node, self.solution.stops[node].next

    cdef double length(self, int route) noexcept nogil:
        cdef int k, home = _home(self, route), here = home
        cdef double total = 0
        for k in range(self.count):
            total += distance(self.solution.instance, here, self.pieces[k].first)
            total += _inner_length(self, self.pieces[k])
            here = self.pieces[k].last
        return total + distance(self.solution.instance, here, home)

    cdef Timing timing(self, int route, double most_late) noexcept nogil:
        """It may give up, and return less than the whole, once the route is more than `most_late` late."""
        cdef int k, home = _home(self, route), here = home
        cdef Head head = Head(0, 0, 0)
        cdef Piece piece
        cdef Drive leg
        for k in range(self.count):
            piece = self.pieces[k]
            leg = drive(self.solution.instance, here, piece.first)
            if k == self.count - 1 and _runs_on_to(self, piece, self.solution.stops[piece.last].next, home):
                return joined(head, leg, tail_at(self.penalty.clock, piece.first))
            if k == 0 and _runs_on_to(self, piece, self.solution.stops[piece.first].prev, home):
                head = head_at(self.penalty.clock, piece.last)
            else:
                head = visited(head, leg, &self.solution.instance.hours[piece.first])
                head = _through(self, piece, head, most_late)
            here = piece.last
        leg = drive(self.solution.instance, here, home)
        return joined(head, leg, tail_at(self.penalty.clock, base_of(self.solution, route)))


cdef inline int _home(Pieces p, int route) noexcept nogil:
    return p.solution.stops[base_of(p.solution, route)].place


cdef inline bint _is_forward(Pieces p, Piece piece) noexcept nogil:
    return p.marks[piece.first].rank <= p.marks[piece.last].rank


cdef inline bint _runs_on_to(Pieces p, Piece piece, int neighbour, int home) noexcept nogil:
    """Whether the piece is already driven this way, next to this base."""
    return p.solution.stops[neighbour].place == home and _is_forward(p, piece)


cdef inline double _inner_length(Pieces p, Piece piece) noexcept nogil:
    if _is_forward(p, piece):
        return p.marks[piece.last].forward - p.marks[piece.first].forward
    return p.marks[piece.first].backward - p.marks[piece.last].backward


cdef inline Head _through(Pieces p, Piece piece, Head head, double most_late) noexcept nogil:
    """From the end of the piece's first stop to that of its last. Only windows make this take a walk."""
    cdef bint forward = _is_forward(p, piece)
    cdef Sums first = p.sums[piece.first], last = p.sums[piece.last]
    cdef int following, node = piece.first
    cdef Drive leg
    if not forward:  # then the stops that remain are the last one and those after it, but not the first
        first, last = _before(p, piece.first), _before(p, piece.last)
    if first.windows == last.windows:
        return _without_windows(p, piece, head, abs(last.stays - first.stays))
    while node != piece.last and head.late <= most_late:
        following = p.solution.stops[node].next if forward else p.solution.stops[node].prev
        leg = drive(p.solution.instance, node, following)
        head = visited(head, leg, &p.solution.instance.hours[following])
        node = following
        p.stops_walked += 1
    return head


cdef inline Sums _before(Pieces p, int node) noexcept nogil:
    return p.sums[p.solution.stops[node].prev]  # a base's are all 0


cdef inline Head _without_windows(Pieces p, Piece piece, Head head, double stays) noexcept nogil:
    cdef double second = p.sums[piece.first].backward - p.sums[piece.last].backward
    if _is_forward(p, piece):
        second = p.sums[piece.last].forward - p.sums[piece.first].forward
    cdef Drive inner = drive_of(p.solution.instance, _inner_length(p, piece), second)
    return Head(head.leaves + inner.time + stays, head.late, head.metres + inner.metres)
