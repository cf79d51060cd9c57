from engine.continuous.solvers.base.evaluator cimport Search
from engine.continuous.solvers.de.greedy cimport GreedySearch
from engine.continuous.solvers.de.l_shade cimport ShadeSearch
from engine.continuous.solvers.local.bfgs cimport Bfgs


cdef class GreedyRun(Search):
    cdef GreedySearch greedy
    cdef ShadeSearch shade
    cdef Bfgs bfgs
    cdef double* reaches
    cdef double redrawn  # the share of the variables that a run near the best point starts afresh
    cdef bint is_near
    cdef bint is_greedy
    cdef bint is_descending

    cdef void begin(self, bint near_best) noexcept nogil
    cdef bint evolve(self) noexcept nogil
