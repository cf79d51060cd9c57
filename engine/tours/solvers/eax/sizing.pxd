cimport cython

from engine.tours.problem.accounting cimport TourProblem
from engine.tours.solvers.eax.population cimport Population
from engine.tours.solvers.lk.chained_lk cimport ChainedLk


cdef enum:
    FEWEST_MEMBERS = 9


@cython.final
cdef class Sizing:
    cdef TourProblem problem
    cdef int fixed_size  # 0 lets the populations grow
    cdef int children
    cdef int wanted  # the next population's size, if the limits allow
    # What a round costs for each member; 0 until there is an estimate.
    cdef double member_seconds
    cdef double member_evaluations

    cdef Population population  # None between rounds
    cdef int size
    cdef bint hasty  # the members' descents trust the best tour's edges
    cdef bint filling
    cdef double first_differences
    cdef double began_seconds
    cdef double began_evaluations
    cdef double began_share

    cdef void reset(self, bint after_change) noexcept nogil
    cdef double affordable(self, ChainedLk lk) noexcept nogil
    # One generation more, after building the members if need be. True when that ends a round.
    cdef int step(self, ChainedLk lk) except -1 nogil

    cdef begin_round(self, ChainedLk lk)
    cdef double used(self) noexcept nogil
    cdef void keep_pace(self) noexcept nogil
    cdef void end_round(self) noexcept nogil
