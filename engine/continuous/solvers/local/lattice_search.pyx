"""Finds the integers of a nearly quadratic function, however narrow and slanted its valley.

In such a valley every step of one integer is worse, and the good assignments lie far apart. A
quadratic fitted to the best points shows where they are. Its variables are rounded one at a time,
each at the minimum that those before it leave, as in Babai's nearest plane method. Noise before
each rounding gives many candidates, as in Klein's variant of it. The best of them are evaluated,
and the model is fitted again.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy, memset

from engine.continuous.solvers.base.evaluator cimport Evaluator
from engine.continuous.solvers.local.quadratic_model cimport quadratic_terms
from engine.core.algebra cimport add_multiple, dot
from engine.core.maths cimport clamp, nearest
from engine.core.rng cimport below, normal, uniform
from engine.core.sorting cimport sort_indices

cdef int RANDOM_ROUNDS = 4  # so that the first fit has two points for each term
cdef int DRAWS = 8  # for each point that is evaluated
cdef int PATIENCE = 6  # rounds
cdef double MISFIT = 0.12  # past it, the function is no quadratic
cdef double FLATTEST = 7.0  # times the misfit: less curvature may be an error of the fit
cdef double NOISE = 4.0  # the widest draws rise by half its square
cdef double WORK = 2000.0  # multiplications in all fits, for each evaluation that the job has left


cdef class LatticeSearch(Search):
    def __init__(self, Evaluator evaluator):
        super().__init__(evaluator)
        cdef int k, n = self.n
        self.capacity, self.at_once = 3 * quadratic_terms(n), (quadratic_terms(n) + 1) // 2
        self.model = QuadraticModel(n, self.capacity)
        self.points = <Record*>self.arena.allocate(self.capacity + 1, sizeof(Record))
        cdef double* room = self.arena.doubles((self.capacity + 1) * n)
        for k in range(self.capacity + 1):
            self.points[k].x = room + k * n
        self.rows, self.slopes = self.arena.doubles(n * n), self.arena.doubles(n)
        self.eliminated, self.z = self.arena.copy_ints(range(n)), self.arena.doubles(n)
        self.draws = self.arena.doubles(DRAWS * self.at_once * n)
        self.keys = self.arena.doubles(DRAWS * self.at_once)
        self.order = self.arena.ints(2 * DRAWS * self.at_once)
        self.chosen = self.arena.doubles(self.at_once * n)

    cdef bint begin(self) noexcept nogil:
        cdef double terms = self.model.terms, left = self.evaluator.remaining()
        self.fits_left = WORK * left / (0.5 * self.capacity * terms * terms)
        self.count = self.rounds = self.failures = 0
        self.is_trusted = False
        self.evaluator.open_run()
        return left > 20.0 * terms and self.fits_left >= 2.0

    cdef bint advance(self) noexcept nogil:
        cdef int j, k
        cdef double before = self.evaluator.run.key
        self.rounds += 1
        if self.rounds <= RANDOM_ROUNDS:
            for k in range(self.at_once):
                self.evaluator.draw(self.z)
                for j in range(self.n):
                    self.chosen[j * self.at_once + k] = (
                        nearest(self.z[j]) if self.evaluator.is_integer[j] else self.z[j]
                    )
            self.measure(self.at_once)
            return True
        self.is_trusted = (
            2 * self.count > 3 * self.model.terms and self.model.fit(self.points, self.count)
            and self.model.misfit < MISFIT
        )
        if not self.is_trusted:
            return False
        self.eliminate()
        self.measure(self.choose())
        self.failures = 0 if self.evaluator.run.key < before else self.failures + 1
        self.fits_left -= 1.0
        return self.failures < PATIENCE and self.fits_left >= 1.0 and self.rounds < 10 * PATIENCE

    cdef void eliminate(self) noexcept nogil:
        """Gaussian elimination on the model's gradient, with each pivot made positive."""
        cdef int i, j, k, place, n = self.n
        cdef double share, flattest = clamp(FLATTEST * self.model.misfit, 1e-6, 0.3)
        cdef double* pivot_row
        memcpy(self.rows, self.model.hessian, n * n * sizeof(double))
        memcpy(self.slopes, self.model.gradient, n * sizeof(double))
        self.solved = 0
        while True:
            place = self.choose_pivot()
            if place < 0:
                return
            j = self.eliminated[place]
            self.eliminated[place], self.eliminated[self.solved] = self.eliminated[self.solved], j
            self.solved += 1
            pivot_row = self.rows + j * n
            pivot_row[j] = max(fabs(pivot_row[j]), flattest)
            for k in range(self.solved, n):
                i = self.eliminated[k]
                share = pivot_row[i] / pivot_row[j]
                add_multiple(self.rows + i * n, pivot_row, -share, n)
                self.slopes[i] -= share * self.slopes[j]

    cdef int choose_pivot(self) noexcept nogil:
        """The steepest real variable, or else integer: the last to be drawn mends the others.

        An integer that has taken only two values has no curvature to go by, and is never chosen.
        """
        cdef int j, k, whole, place = -1
        cdef double steepest = -INFINITY
        for whole in range(2):
            for k in range(self.solved, self.n):
                j = self.eliminated[k]
                if (self.evaluator.is_integer[j] != 0) == whole and self.model.spans[j] > whole:
                    if self.rows[j * self.n + j] > steepest:
                        place, steepest = k, self.rows[j * self.n + j]
            if place >= 0:
                break
        return place

    cdef double draw(self, double* x) noexcept nogil:
        """Returns the model's value. What the model cannot draw is copied from a known point."""
        cdef int j, k, n = self.n
        cdef const double* best = self.points[0].x
        cdef const double* known = self.points[below(&self.problem.rng, self.count)].x
        cdef double pivot, step, noise = NOISE * uniform(&self.problem.rng) / sqrt(n)
        memset(self.z, 0, n * sizeof(double))
        for k in range(n - 1, -1, -1):
            j = self.eliminated[k]
            x[j] = known[j]
            if k < self.solved:
                pivot = self.rows[j * n + j]
                step = noise * normal(&self.problem.rng) * sqrt(pivot)
                step -= self.slopes[j] + dot(self.rows + j * n, self.z, n)
                step = clamp(step / pivot, -1e6, 1e6) * self.model.spans[j]
                x[j] = clamp(best[j] + step, self.evaluator.lower[j], self.evaluator.upper[j])
                x[j] = nearest(x[j]) if self.evaluator.is_integer[j] else x[j]
            self.z[j] = (x[j] - best[j]) / (self.model.spans[j] or 1.0)
        cdef double value = self.model.value(self.z)
        return value if value < INFINITY else INFINITY

    cdef int choose(self) noexcept nogil:
        """The model's best draw, and after it the best with integers that no known point has."""
        cdef int j, k, count = 0, draws = DRAWS * self.at_once
        cdef const double* x
        for k in range(draws):
            self.keys[k] = self.draw(self.draws + k * self.n)
        sort_indices(self.keys, draws, self.order, self.order + draws)
        for k in range(draws):
            x = self.draws + self.order[k] * self.n
            if count < self.at_once and (k == 0 or self.is_new(x, count)):
                for j in range(self.n):
                    self.chosen[j * self.at_once + count] = x[j]
                count += 1
        return count

    cdef bint is_new(self, const double* x, int chosen) noexcept nogil:
        cdef int k
        for k in range(chosen):
            if self.have_same_integers(x, self.chosen + k, self.at_once):
                return False
        for k in range(self.count):
            if self.have_same_integers(x, self.points[k].x, 1):
                return False
        return True

    cdef bint have_same_integers(self, const double* a, const double* b, int stride) noexcept nogil:
        cdef int j
        for j in range(self.n):
            if self.evaluator.is_integer[j] and a[j] != b[j * stride]:
                return False
        return True

    cdef void measure(self, int count) noexcept nogil:
        """Evaluates the chosen points, and sorts those that are defined in among the known."""
        cdef int j, k, at
        self.evaluator.evaluate(self.chosen, self.at_once, count, self.keys)
        for k in range(count):
            if self.problem.stopped or not self.keys[k] < INFINITY:
                continue
            at = self.count
            self.count += at < self.capacity
            self.points[at].key = self.keys[k]
            for j in range(self.n):
                self.points[at].x[j] = self.chosen[j * self.at_once + k]
            while at and self.keys[k] < self.points[at - 1].key:
                self.points[at], self.points[at - 1] = self.points[at - 1], self.points[at]
                at -= 1
