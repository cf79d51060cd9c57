from engine.continuous.solvers.base.evaluator cimport Search
from engine.continuous.solvers.de.l_shade cimport ShadeSearch


cdef class LongRun(Search):
    cdef ShadeSearch shade

    cdef void begin(self, double most) noexcept nogil  # `most` evaluations
    cdef bint has_stagnated(self) noexcept nogil
    cdef bint has_chosen_integers(self) noexcept nogil
    cdef bint retraces_best(self) noexcept nogil
