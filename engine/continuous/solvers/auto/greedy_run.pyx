"""A short differential evolution picks a valley, and BFGS follows it.

A population sees past small basins but crawls along a narrow valley, and a gradient method does the
opposite. Together they cost little enough to be tried many times.
"""

from libc.stdint cimport int64_t

from engine.continuous.solvers.auto.terrain cimport distance
from engine.continuous.solvers.base.evaluator cimport Evaluator
from engine.core.maths cimport clamp, pow
from engine.core.rng cimport uniform

cdef double GATHERED = 0.005  # of the box: from there, the gradient method is quicker
cdef double SAME_BASIN = 0.02  # of the box
cdef double NARROWEST = 0.005  # of the box: how near the best point a variable starts
cdef double WIDEST = 0.1
cdef int MOST_GREEDY = 12  # variables; with more, a greedy population collapses too soon


cdef class GreedyRun(Search):
    def __init__(self, Evaluator evaluator, ShadeSearch shade not None, Bfgs bfgs not None):
        super().__init__(evaluator)
        self.greedy = GreedySearch(evaluator, 20 + self.n // 10)
        self.shade, self.bfgs, self.redrawn = shade, bfgs, 0.3
        self.reaches = self.arena.doubles(self.n)

    cdef void begin(self, bint near_best) noexcept nogil:
        cdef int j
        cdef double reach = NARROWEST * pow(WIDEST / NARROWEST, uniform(&self.problem.rng))
        self.is_near, self.is_descending = near_best, False
        self.is_greedy = near_best or self.n <= MOST_GREEDY
        if not self.is_greedy:
            self.shade.begin(2 * self.n, 300.0 * self.n)
            self.shade.adopt_jso()
            return
        for j in range(self.n):
            self.reaches[j] = 0.0
            if near_best and uniform(&self.problem.rng) > self.redrawn:
                self.reaches[j] = reach * self.evaluator.scale[j]
        self.greedy.begin_near(1400.0 + 15.0 * self.n, self.evaluator.best.x, self.reaches)

    cdef bint advance(self) noexcept nogil:
        cdef int64_t opened_at = self.evaluator.opened_at
        if self.is_descending:
            return self.bfgs.advance() and self.bfgs.iteration < 200
        if not self.evolve():
            self.is_descending = True
            self.bfgs.begin_rough(self.evaluator.run.x)
            self.evaluator.opened_at = opened_at
        return True

    cdef bint evolve(self) noexcept nogil:
        """Runs that come back to the best point start further from it, and the others nearer."""
        if not self.is_greedy:
            return self.shade.advance()
        if self.greedy.advance() and not self.greedy.has_gathered(GATHERED):
            return True
        cdef double apart = distance(self.evaluator, self.evaluator.run.x, self.evaluator.best.x)
        if self.is_near and self.evaluator.run.key > self.evaluator.best.key:
            self.redrawn = clamp(self.redrawn + (0.15 if apart < SAME_BASIN else -0.03), 0.25, 1.0)
        return False
