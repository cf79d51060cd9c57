cimport cython

from engine.core.memory cimport Arena
from engine.tours.problem.accounting cimport TourHolder, TourProblem
from engine.tours.solvers.eax.ab_cycles cimport AbCycles
from engine.tours.solvers.eax.member cimport Member
from engine.tours.solvers.eax.offspring cimport Offspring
from engine.tours.solvers.lk.chained_lk cimport ChainedLk


cdef enum:
    TALLIES = 8


# How many members hold each of a node's edges to higher nodes.
cdef struct EdgeFrequency:
    int other[TALLIES]
    int count[TALLIES]


@cython.final
cdef class Population(TourHolder):
    cdef TourProblem problem
    cdef ChainedLk lk
    cdef AbCycles cycles
    cdef Offspring child
    cdef Arena arena
    cdef int n
    cdef Member* members
    cdef int size
    # The best tour from before, which takes children from the members but fathers none.
    cdef Member elite
    cdef bint building  # `lk`'s tour holds an unfinished member
    cdef const Member* offered

    cdef int children  # tried for each pair
    cdef double adoptions  # how many of them a mother takes in, on average
    cdef int kicks  # for a mother whom no child improves
    cdef int* turn
    cdef int* shuffled
    cdef int* ranked
    cdef double* score
    cdef EdgeFrequency* tallies
    cdef double* entropy  # of an edge, by how many members hold it
    cdef double differences  # edges in which a pair differed, on average, in the last generation
    cdef int stagnant_generations

    # If the problem halts it, the next call goes on with the same member. With `trusting`, the
    # descent begins no move at the elite's edges: that is quicker, but favours the elite's outline.
    cdef void add_member(self, bint trusting) noexcept nogil
    cdef void breed(self) noexcept nogil
    cdef bint converged(self) noexcept nogil
    cdef double shortest(self) noexcept nogil
    cdef void drop_worst(self) noexcept nogil
    cdef void admit_elite(self) noexcept nogil

    cdef void arrange(self, Member* member, const int* nodes) noexcept nogil
    cdef bint cross(self, Member* mother, const Member* father) noexcept nogil
    cdef void enrol(self, const int* nodes) noexcept nogil
    cdef void tally_member(self, const Member* member, int change) noexcept nogil
    cdef double tally(self, int a, int b, int change, bint commit) noexcept nogil
    cdef double tally_child(self, bint commit) noexcept nogil
    cdef double rate(self, double gain) noexcept nogil
    cdef bint adopt(self, Member* mother, const int* chosen, int count) noexcept nogil
    cdef bint cross_singly(self, Member* mother) noexcept nogil
    cdef bint cross_by_blocks(self, Member* mother, const Member* father) noexcept nogil
    cdef bint mutate(self, Member* mother) noexcept nogil
    cdef bint may_try(self) noexcept nogil
