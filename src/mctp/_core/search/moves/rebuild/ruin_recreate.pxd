cimport cython

from mctp._core.rng cimport Rng
from mctp._core.search.moves.move cimport Move
from mctp._core.search.moves.rebuild.insertion cimport Insertion
from mctp._core.search.moves.rebuild.padding cimport Padding
from mctp._core.search.moves.rebuild.recreate cimport Recreate
from mctp._core.search.prices.penalty cimport Penalty


@cython.final
cdef class RuinRecreate(Move):
    cdef Penalty penalty
    cdef Insertion insertion
    cdef Recreate recreate
    cdef Padding padding
    cdef double scale  # a typical leg
    cdef int longest_string

    cdef void complete(self, Rng* rng) noexcept nogil
