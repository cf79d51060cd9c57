"""Nagata and Kobayashi's edge assembly crossover, on populations of locally optimal tours."""

from engine.tours.problem cimport TourProblem
from engine.tours.search.evolution cimport Evolution
from engine.tours.search.solver cimport Solver


cdef class Eax(Solver):
    cdef Evolution evolution

    def __init__(self, TourProblem problem not None, population, children):
        super().__init__(problem)
        self.evolution = Evolution(problem, population, children)

    cdef void reset(self) noexcept nogil:
        self.evolution.reset()

    cdef int search(self) except -1 nogil:
        if self.evolution.step(self.workshop):
            self.renew_if_unsure()
        return 0
