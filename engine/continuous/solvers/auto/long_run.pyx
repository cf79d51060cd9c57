"""For mixed integers: one differential evolution paced to nearly the whole budget.

A population paced to a short run fixes its integers too soon, and one paced to a long run trails
every local method until late. So this run is judged by its own health, and by its value only once
it is past the middle.
"""

from libc.math cimport fabs, sqrt

from engine.continuous.solvers.auto.terrain cimport distance
from engine.continuous.solvers.base.evaluator cimport Evaluator
from engine.core.maths cimport nearest, square

cdef double SHARE = 0.97  # of what is left; the rest polishes its best point
cdef double LONGEST = 400.0  # times n^2: with more, several runs find more basins than one
cdef double TRAILING = 0.55  # the share of its allowance for which it may trail the best point
cdef double STAGNANT = 0.035  # a share of successful trials
cdef double SAME_BASIN = 0.02  # of the box, in each coordinate


cdef class LongRun(Search):
    def __init__(self, Evaluator evaluator, ShadeSearch shade not None):
        super().__init__(evaluator)
        self.shade = shade

    cdef void begin(self, double most) noexcept nogil:
        cdef double allowance = min(SHARE * self.evaluator.remaining(), LONGEST * square(self.n))
        allowance = min(allowance, most)
        self.shade.begin(<int>max(1.8 * sqrt(allowance), 12.0), max(allowance, 1.0))
        self.shade.adopt_jso()

    cdef bint advance(self) noexcept nogil:
        if not self.shade.advance() or self.has_stagnated():
            return False
        cdef int few = 10 + 2 * (self.n - self.evaluator.integer_count)
        if self.shade.size > few and self.has_chosen_integers():
            self.shade.shrink(few)
        return self.evaluator.run.key <= self.evaluator.best.key or not (
            self.shade.progress() > TRAILING or self.retraces_best()
        )

    cdef bint has_stagnated(self) noexcept nogil:
        """Members that sit in separate ripples stop gaining. A run that leads has more patience."""
        cdef bint leads = self.evaluator.run.key <= self.evaluator.best.key
        return self.shade.success < (0.4 * STAGNANT if leads else STAGNANT)

    cdef bint has_chosen_integers(self) noexcept nogil:
        """Once the better half agrees, a few members finish the real variables far sooner."""
        cdef int i, j
        cdef double* leader = self.shade.members[0].x
        cdef double* x
        for i in range(1, self.shade.size // 2):
            x = self.shade.members[i].x
            for j in range(self.n):
                if self.evaluator.is_integer[j]:
                    if nearest(x[j]) != nearest(leader[j]):
                        return False
                elif fabs(x[j] - leader[j]) > SAME_BASIN * self.evaluator.scale[j]:
                    return False
        return True

    cdef bint retraces_best(self) noexcept nogil:
        return distance(self.evaluator, self.evaluator.run.x, self.evaluator.best.x) < SAME_BASIN
