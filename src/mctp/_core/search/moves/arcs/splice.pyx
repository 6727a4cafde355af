"""Cutting routes into pieces and joining them in another way."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from mctp._core.search.moves.arcs.pieces cimport Piece
from mctp._core.search.prices.penalty cimport count_price, length_price, price_of, totals_of, untimed
from mctp._core.search.prices.rules cimport BY_AMOUNTS, HOURS, Amounts, Totals, route_price, totals_from
from mctp._core.search.state.buffers cimport records
from mctp._core.search.state.solution cimport Route, Stop, base_of, between, is_base, vehicle_of

from mctp._core.support import Strategy


@cython.final
cdef class Splice:
    def __init__(self, Solution solution, Penalty penalty):
        self.solution = solution
        self.penalty = penalty
        self.marks = records(solution.stops.shape[0], "idd")
        self.pieces = Pieces(solution, penalty, self.marks)
        self.by_marks = Strategy.SPLICE_BY_MARKS in solution.instance.strategies
        self.knows_lengths = solution.instance.visit_count == solution.instance.size
        self.knows_lengths &= not solution.instance.has_several_profiles
        self.sequence = np.zeros(solution.instance.size, dtype=np.intc)

    cdef double price(self, KOpt* move, double most) noexcept nogil:
        """The change in length and penalty; inf if the move would leave a loop that misses the base.

        It may also be inf if it is above `most`.
        """
        cdef int k
        cdef double change, total = 0
        cdef Draft* draft
        cdef Route* route
        for k in range(move.cuts):
            _trace(self, _route_of(self, move, 2 * k))
        _pair_far_ends(self, move)
        if not _draft_routes(self, move):
            return INFINITY
        if self.penalty.has_multipliers:
            _keep_numbers(self)
        if self.solution.instance.has_amounts:
            _sum_amounts(self, move)
        if not self.by_marks:
            return _price_by_pieces(self, move, most)
        for k in range(self.draft_count):
            draft = &self.drafts[k]
            route = &self.solution.routes[draft.route]
            change = draft.length - route.length
            total += change + _price_by_marks(self.penalty, draft, change)
            total += count_price(self.penalty, draft.route, draft.amounts.count - route.count)
        return total

    cdef void make(self, KOpt* move) noexcept nogil:
        """Make the move that was last priced."""
        cdef int k, count = 0
        for k in range(self.draft_count):
            count = _spell_out(self, move, &self.drafts[k], count)
        self.pieces.stops_walked += count
        count = 0
        for k in range(self.draft_count):
            self.solution.relink(self.drafts[k].route, &self.sequence[count], self.drafts[k].amounts.size)
            count += self.drafts[k].amounts.size
        if self.solution.timed:
            self.solution.forget_times_in_journal()


cdef inline void _keep_numbers(Splice p) noexcept nogil:
    """A multiplier should stay with most of its stops, so a draft takes its largest piece's number."""
    cdef int k, other
    cdef Draft* draft
    cdef Draft* holder
    for k in range(p.draft_count):
        for other in range(p.draft_count):
            draft, holder = &p.drafts[k], &p.drafts[other]
            if holder.route == draft.source and (holder.source != draft.source or holder.share < draft.share):
                draft.route, holder.route = holder.route, draft.route


cdef void _sum_amounts(Splice p, KOpt* move) noexcept nogil:
    cdef int k
    for k in range(p.draft_count):
        _list_pieces(p, move, &p.drafts[k])
        p.pieces.sum_amounts(p.drafts[k].route, &p.drafts[k].amounts)


cdef inline double _price_by_marks(Penalty penalty, Draft* draft, double length_change) noexcept nogil:
    if penalty.by_length_limit:
        return length_price(penalty, draft.route, length_change) if penalty.terms else 0
    cdef Totals old = totals_of(penalty, draft.route, 0, False)
    cdef double length = old.length + length_change
    cdef Totals new = totals_from(old.kind, length, draft.amounts, untimed(length))
    return price_of(penalty, new) - price_of(penalty, old)


cdef double _price_by_pieces(Splice p, KOpt* move, double most) noexcept nogil:
    cdef int k
    cdef double most_late, total = 0
    cdef Draft* draft
    cdef Route* route
    cdef Totals totals
    for k in range(p.draft_count):
        draft = &p.drafts[k]
        route = &p.solution.routes[draft.route]
        total += count_price(p.penalty, draft.route, draft.amounts.count - route.count)
        total -= route.length + price_of(p.penalty, totals_of(p.penalty, draft.route, p.penalty.terms, False))
    if p.penalty.terms & BY_AMOUNTS or p.solution.instance.has_timeline:
        if total + _least_untimed_price(p) > most:
            return INFINITY
    for k in range(p.draft_count):
        draft = &p.drafts[k]
        _list_pieces(p, move, draft)
        draft.length = p.pieces.length(draft.route)
        route = &p.solution.routes[draft.route]
        totals = totals_from(route.kind, draft.length, draft.amounts, untimed(draft.length))
        if p.solution.timed:
            most_late = max(most - total - _least_price(p, k), 0.0) / p.penalty.prices.weights[<int> HOURS]
            totals.timing = p.pieces.timing(draft.route, most_late)
            if totals.timing.late > most_late:
                return INFINITY
        total += draft.length + price_of(p.penalty, totals)
    return total


cdef inline double _least_untimed_price(Splice p) noexcept nogil:
    """Of all drafts, with their lengths where those are known."""
    cdef int k, terms = p.penalty.terms & BY_AMOUNTS
    cdef double total = _least_price(p, 0) if p.knows_lengths else 0
    cdef Totals totals
    for k in range(p.draft_count):
        totals = totals_from(0, 0, p.drafts[k].amounts, untimed(0))
        total += route_price(&p.penalty.prices, vehicle_of(p.solution, p.drafts[k].route), &totals, terms)
    return total


cdef inline double _least_price(Splice p, int first) noexcept nogil:
    """Of the drafts from `first` on. Only that one may have been measured yet."""
    cdef int k
    cdef double length = p.drafts[first].length
    if p.knows_lengths:
        for k in range(first + 1, p.draft_count):
            length += p.drafts[k].length
    return p.penalty.prices.slope * length


cdef inline void _list_pieces(Splice p, KOpt* move, Draft* draft) noexcept nogil:
    cdef int end = draft.first_end
    cdef Piece piece = _stops_from(p, move, end)
    p.pieces.count = 0
    _add_piece(p, Piece(piece.last, piece.first))
    while end != AT_BASE:
        _add_piece(p, _stops_from(p, move, move.mates[end]))
        end = p.far_ends[move.mates[end]]


cdef inline Piece _stops_from(Splice p, KOpt* move, int end) noexcept nogil:
    cdef Stop* base = &p.solution.stops[base_of(p.solution, _route_of(p, move, end))]
    if p.far_ends[end] != AT_BASE:
        return Piece(node_at(p.solution, move, end), node_at(p.solution, move, p.far_ends[end]))
    return Piece(node_at(p.solution, move, end), base.prev if end & 1 else base.next)


cdef inline void _add_piece(Splice p, Piece piece) noexcept nogil:
    if not (is_base(p.solution, piece.first) or is_base(p.solution, piece.last)):
        p.pieces.pieces[p.pieces.count] = piece
        p.pieces.count += 1


cdef inline int _route_of(Splice p, KOpt* move, int end) noexcept nogil:
    return p.solution.stops[move.tails[end >> 1]].route


cdef inline void _trace(Splice p, int route) noexcept nogil:
    cdef Mark mark = Mark(0, 0, 0)
    cdef int node = base_of(p.solution, route)
    cdef int first_base = p.solution.instance.size
    cdef bint symmetric = p.solution.instance.symmetric
    cdef const Stop* stops = &p.solution.stops[0]
    cdef const Stop* stop
    cdef Mark* marks = &p.marks[0]
    if p.solution.routes[route].traced:
        return
    p.solution.routes[route].traced = True
    p.pieces.stops_walked += p.solution.routes[route].size
    if p.solution.timed or p.solution.instance.has_amounts:
        p.pieces.trace(route)
    while True:
        stop = &stops[node]
        mark.rank += 1
        mark.forward += stop.leg
        mark.backward += stop.leg if symmetric else between(p.solution, route, stop.next, node)
        node = stop.next
        marks[node] = mark
        if node >= first_base:
            return


cdef inline Mark _mark_at(Splice p, KOpt* move, int end) noexcept nogil:
    cdef int node = node_at(p.solution, move, end)
    if is_base(p.solution, node) and not end & 1:
        return Mark(0, 0, 0)
    return p.marks[node]


cdef inline void _pair_far_ends(Splice p, KOpt* move) noexcept nogil:
    cdef int[MOST_CUTS] ranks
    cdef int cut, other, following
    for cut in range(move.cuts):
        ranks[cut] = _mark_at(p, move, 2 * cut).rank
        p.far_ends[2 * cut] = p.far_ends[2 * cut + 1] = AT_BASE
    for cut in range(move.cuts):
        following = AT_BASE
        for other in range(move.cuts):
            if ranks[other] > ranks[cut] and _route_of(p, move, 2 * other) == _route_of(p, move, 2 * cut):
                if following == AT_BASE or ranks[other] < ranks[following]:
                    following = other
        if following != AT_BASE:
            p.far_ends[2 * cut + 1], p.far_ends[2 * following] = 2 * following, 2 * cut + 1


cdef bint _draft_routes(Splice p, KOpt* move) noexcept nogil:
    """Follow the joins from base to base. A route keeps its number if it keeps its first piece."""
    cdef int[MOST_CUTS] unclaimed
    cdef int side, end, last, route, unclaimed_count = 0, joins = 0
    cdef unsigned int finished = 0
    p.draft_count = 0
    for side in range(2):
        for end in range(side, 2 * move.cuts, 2):
            if p.far_ends[end] != AT_BASE or finished >> end & 1:
                continue
            last = _follow(p, move, end, &p.drafts[p.draft_count], &joins)
            finished |= 1 << last
            if side == 0:
                route = _route_of(p, move, end)
            else:
                unclaimed_count -= 1
                route = unclaimed[unclaimed_count]
            if not last & 1:
                unclaimed[unclaimed_count] = _route_of(p, move, last)
                unclaimed_count += 1
            p.drafts[p.draft_count].route = route
            p.draft_count += 1
    return joins == move.cuts


cdef inline int _follow(Splice p, KOpt* move, int first_end, Draft* draft, int* joins) noexcept nogil:
    """Measure the route through `first_end`, in its cheaper direction, and return its last loose end."""
    cdef int end = first_end, route = _route_of(p, move, first_end), entry, here, there
    cdef Mark piece = _piece_from(p, move, first_end)
    cdef Mark total = Mark(piece.rank, piece.backward, piece.forward)
    draft.source, draft.share = route, piece.rank
    while True:
        entry = move.mates[end]
        here, there = node_at(p.solution, move, end), node_at(p.solution, move, entry)
        piece = _piece_from(p, move, entry)
        total.rank += piece.rank
        if piece.rank > draft.share:
            draft.source, draft.share = _route_of(p, move, entry), piece.rank
        total.forward += between(p.solution, route, here, there) + piece.forward
        if not p.solution.instance.symmetric:
            total.backward += between(p.solution, route, there, here) + piece.backward
        joins[0] += 1
        end = p.far_ends[entry]
        if end == AT_BASE:
            break
    draft.amounts = Amounts(0, total.rank, total.rank, 0, 0)
    draft.first_end, draft.length = first_end, total.forward
    cdef bint may_turn = not (p.solution.instance.symmetric or p.solution.instance.has_windows)
    if may_turn and total.backward < total.forward:
        draft.first_end, draft.length = entry, total.backward
    return entry


cdef inline Mark _piece_from(Splice p, KOpt* move, int end) noexcept nogil:
    """The stops on the piece that begins at `end`, and its length going away from there and coming back."""
    cdef Mark near = _mark_at(p, move, end), far = Mark(0, 0, 0)
    cdef int ends_at_stop = p.far_ends[end] != AT_BASE
    if ends_at_stop:
        far = _mark_at(p, move, p.far_ends[end])
    elif end & 1:
        far = p.marks[base_of(p.solution, _route_of(p, move, end))]
    cdef double forward = far.forward - near.forward, backward = far.backward - near.backward
    if end & 1:
        return Mark(far.rank - near.rank + ends_at_stop, forward, backward)
    return Mark(near.rank - far.rank + ends_at_stop, -backward, -forward)


cdef int _spell_out(Splice p, KOpt* move, Draft* draft, int count) noexcept nogil:
    """Append the stops of a draft to `sequence`, and return its new length."""
    cdef int end = draft.first_end, first = count, k
    count = _spell_piece(p, move, end, count)
    for k in range((count - first) // 2):
        p.sequence[first + k], p.sequence[count - 1 - k] = p.sequence[count - 1 - k], p.sequence[first + k]
    while end != AT_BASE:
        count = _spell_piece(p, move, move.mates[end], count)
        end = p.far_ends[move.mates[end]]
    return count


cdef inline int _spell_piece(Splice p, KOpt* move, int end, int count) noexcept nogil:
    cdef int k, node = node_at(p.solution, move, end), last = count + _piece_from(p, move, end).rank
    for k in range(count, last):
        p.sequence[k] = node
        node = p.solution.stops[node].next if end & 1 else p.solution.stops[node].prev
    return last
