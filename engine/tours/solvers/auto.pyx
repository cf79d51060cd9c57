"""The default for tours: exact when tiny, then kicks and crossover by turns.

Kicks improve a tour at once but stall some tenths of a percent above the optimum. A population
gets closer, but shows nothing until it has converged, and can be misled where kicks are not.
"""

from engine.tours.problem.accounting cimport TourProblem
from engine.tours.solvers.eax.sizing cimport FEWEST_MEMBERS, Sizing
from engine.tours.solvers.lk.lin_kernighan cimport KICKS_PER_ITERATION, LinKernighan

from engine.tours.solvers.exact.held_karp import MOST_CITIES

cdef enum:
    CHILDREN = 30

# Kicks for each node.
cdef double OPENING_KICKS = 0.25
cdef double KICKS_AFTER_CHANGE = 2  # on a tour that was nearly right, they pay for longer
cdef double MOST_OPENING_KICKS = 20
cdef double FRESH_KICKS = 3  # with fewer, a fresh tour has no hope of catching up
cdef double KICKED_NODES = 550  # kicks alone soon solve fewer: the opening grows as the square

cdef double OPENING_SHARE = 0.03  # of the limits, at most, on many nodes
cdef double KICKS_PER_CHILD = 0.2  # after a round, for each of its evaluations


cdef class Auto(LinKernighan):
    cdef Sizing sizing
    cdef double kicks  # since the last round
    cdef double owed_kicks  # before the next
    cdef double kicked_length  # the best when the last kicks ended
    cdef bint tour_is_stale

    def __init__(self, TourProblem problem not None):
        super().__init__(problem)
        self.exact_cities = MOST_CITIES
        self.sizing = Sizing(problem, None, CHILDREN)

    cdef void reset(self) noexcept nogil:
        LinKernighan.reset(self)
        self.sizing.reset(self.has_reacted)
        self.kicks = self.owed_kicks = 0
        self.tour_is_stale = False

    cdef int search(self) except -1 nogil:
        if self.sizing.population is not None or self.should_evolve():
            self.tour_is_stale, self.restarting = True, False
            if self.sizing.step(self.lk):
                self.kicks = 0
                self.owed_kicks = KICKS_PER_CHILD * (
                    self.problem.evaluations - self.sizing.began_evaluations
                )
                if not self.renew_if_unsure():
                    self.lk.vary()
            return 0
        if self.tour_is_stale:
            self.lk.load_best()
            self.tour_is_stale = False
            if self.problem.best_length == self.kicked_length and (
                self.owed_kicks > FRESH_KICKS * self.lk.search_graph.n
            ):
                self.restart()
        self.kicks += KICKS_PER_ITERATION
        LinKernighan.search(self)
        self.kicked_length = self.problem.best_length
        return 0

    cdef bint should_evolve(self) noexcept nogil:
        cdef double n = self.lk.search_graph.n
        # The longer the tour, the more members it takes to do better than kicks.
        if self.sizing.affordable(self.lk) < FEWEST_MEMBERS * max(1.0, n / 10000):
            return False
        if self.owed_kicks:
            return self.kicks >= self.owed_kicks
        if self.has_reacted:
            return self.kicks >= KICKS_AFTER_CHANGE * n
        if self.kicks < min(MOST_OPENING_KICKS * n, KICKED_NODES * KICKED_NODES / n):
            return False
        return self.kicks >= OPENING_KICKS * n or self.problem.spent() > OPENING_SHARE
