"""Candidates made from stored points, laid out so that the problem evaluates them together.

A batch is small enough to stay in the first cache, and to be made in a moment at any dimension,
so an algorithm that works batch by batch stops promptly.
"""

from libc.math cimport sqrt
from libc.string cimport memcpy

from engine.core.maths cimport at_least, clamp, exp, log_positive
from engine.core.rng cimport fill_normal, fill_uniform
from engine.core.simd cimport const_row, kernel, row
from engine.core.transposition cimport transpose


cdef kernel displace(
    row x, const double** origins, const_row scales, const_row unit, int n, int count
) noexcept nogil:
    cdef int j, m
    for j in range(n):
        for m in range(count):
            x[j * count + m] = origins[m][j] + scales[m] * unit[j] * x[j * count + m]


cdef kernel scale_to_balls(
    row scales, const_row gaussians, const_row u, row squares, int n, int count
) noexcept nogil:
    """A normal vector scaled to the length r u^(1/n) is uniform in the ball of radius r."""
    cdef int j, m
    for m in range(count):
        squares[m] = 0.0
    for j in range(n):
        for m in range(count):
            squares[m] += gaussians[j * count + m] * gaussians[j * count + m]
    for m in range(count):
        scales[m] *= exp(log_positive(1.0 - u[m]) / n) / sqrt(at_least(squares[m], 1e-300))


cdef class Batch:
    def __init__(self, ContinuousProblem problem not None, int least_capacity=16):
        self.problem = problem
        self.arena = Arena()
        self.n = problem.dimension
        self.capacity = max(min(2560 // self.n // 8 * 8, 256), least_capacity)
        self.origins = <const double**>self.arena.allocate(self.capacity, sizeof(double*))
        self.scales = self.arena.doubles(self.capacity)
        self.x = self.arena.doubles(self.n * self.capacity)
        self.scores = self.arena.doubles(2 * self.capacity)  # also scratch before an evaluation

    cdef void copy_origins(self) noexcept nogil:
        transpose(self.x, self.count, self.origins, self.count, self.n)

    cdef void draw_normal(self, const double* unit) noexcept nogil:
        fill_normal(&self.problem.rng, self.x, self.n * self.count)
        displace(self.x, self.origins, self.scales, unit, self.n, self.count)

    cdef void draw_in_balls(self) noexcept nogil:
        """Normal numbers are most of the cost, so each serves two candidates.

        No candidate meets one twice, so each is still exactly uniform in its ball.
        """
        cdef int count = self.count, cells = self.n * self.count
        cdef int drawn = (cells + 1) // 2 if count > 1 else cells
        drawn += count > 1 and drawn % count == 0
        fill_normal(&self.problem.rng, self.x, drawn)
        memcpy(self.x + drawn, self.x, (cells - drawn) * sizeof(double))
        fill_uniform(&self.problem.rng, self.scores, count)
        scale_to_balls(self.scales, self.x, self.scores, self.scores + count, self.n, count)
        displace(self.x, self.origins, self.scales, self.problem.width, self.n, count)

    cdef void draw_in_boxes(self) noexcept nogil:
        """Uniform in a box round each origin, whose sides are scale times width."""
        cdef int k
        fill_uniform(&self.problem.rng, self.x, self.n * self.count)
        for k in range(self.n * self.count):
            self.x[k] -= 0.5
        displace(self.x, self.origins, self.scales, self.problem.width, self.n, self.count)

    cdef void evaluate(self) noexcept nogil:
        self.problem.evaluate(self.x, self.count, self.count, self.scores)

    cdef void take(self, int candidate, double* point) noexcept nogil:
        cdef int j, count = self.count
        cdef const double* x = self.x + candidate
        cdef const double* lower = self.problem.lower
        cdef const double* upper = self.problem.upper
        for j in range(self.n):
            point[j] = clamp(x[j * count], lower[j], upper[j])

    cdef int best_of(self, int first, int count) noexcept nogil:
        cdef int m, best = first
        cdef double least = self.scores[first]
        for m in range(first + 1, first + count):
            best = m if self.scores[m] < least else best
            least = min(self.scores[m], least)
        return best

    cdef void fill(self, Population population, int size, double state) noexcept nogil:
        cdef int m
        cdef double* point
        while population.size < size and not self.problem.stopped:
            self.count = min(size - population.size, self.capacity)
            self.problem.sample(self.x, self.count, self.count)
            self.evaluate()
            for m in range(self.count):
                point = population.append(self.scores[m])
                self.take(m, point)
                point[self.n] = state

    cdef void score(self, Population population) noexcept nogil:
        cdef int m, first = 0
        while first < population.size and not self.problem.stopped:
            self.count = 0
            for m in range(min(population.size - first, self.capacity)):
                self.add(population.point(first + m), 0.0)
            self.copy_origins()
            self.evaluate()
            for m in range(self.count):
                population.scores[first + m] = self.scores[m]
            first += self.count

    cdef void rescore(self, Population population) noexcept nogil:
        self.score(population)
        population.sort()
