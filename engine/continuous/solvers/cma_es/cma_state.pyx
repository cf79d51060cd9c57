"""The distribution that CMA-ES adapts, as ask and tell.

It follows Hansen's "The CMA evolution strategy: a tutorial" with the active update, and takes
the learning rates of Akimoto and Hansen's "Diagonal acceleration for covariance matrix adaptation
evolution strategies", which cover the full and the diagonal form alike. A Cholesky factor stands in
for the eigendecomposition (Krause, Arbonès and Igel), at a small part of its cost.
"""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memset

from engine.core.algebra cimport add_combination, dot
from engine.core.maths cimport at_least, at_most, clamp, exp, floor, log, pow, square
from engine.core.matrices cimport cholesky
from engine.core.rng cimport fill_normal
from engine.core.simd cimport const_row, kernel, row, whole_lanes
from engine.core.sorting cimport sort_indices

LAPACK_ABOVE = 400  # dimensions
cdef double MARGIN = 0.03  # of the scale: how far inside a bound the fold begins


def default_population(int n):
    return 4 + <int>(3.0 * log(n))


cdef inline double fold(double free, double low, double high, double margin) noexcept nogil:
    """Maps the line onto [low, high]: mirrored, and the identity but for parabolas at the ends.

    An optimum on a bound becomes a smooth minimum, and no sample needs a repair that would
    mislead the update.
    """
    cdef double first = low - margin, last = high + margin, period = 2.0 * (last - first)
    cdef double turn = (free - first) * (1.0 / period), curve = 0.25 / margin
    turn -= floor(turn)
    cdef double mirrored = first + period * at_most(turn, 1.0 - turn)
    cdef double x = mirrored if (free < first) | (free > last) else free
    cdef double bent = low + curve * square(x - first) if x < low + margin else x
    return clamp(high - curve * square(last - x) if x > high - margin else bent, low, high)


cdef inline double unfold(double x, double low, double high, double margin) noexcept nogil:
    x = clamp(x, low, high)
    if x < low + margin:
        return low - margin + 2.0 * sqrt(margin * (x - low))
    if x > high - margin:
        return high + margin - 2.0 * sqrt(margin * (high - x))
    return x


cdef kernel combine(
    row out, double kept, const_row rows, int stride, const_row weights, int count, int length
) noexcept nogil:
    """out = kept * out + the weighted rows, over whole vectors."""
    cdef int k
    length &= ~7
    for k in range(length):
        out[k] = kept * out[k] if kept else 0.0
    add_combination(out, rows, stride, weights, count, length)


cdef kernel place(
    row x, const_row y, int lanes, double mean, double step, double low, double high, double margin
) noexcept nogil:
    cdef int m
    for m in range(lanes & ~7):
        x[m] = fold(mean + step * y[m], low, high, margin)


cdef kernel add_squares(row out, const_row z, int n, int lanes) noexcept nogil:
    cdef Py_ssize_t j, m
    for j in range(n):
        for m in range(lanes & ~7):
            out[m] += square(z[j * lanes + m])


cdef kernel weigh_rows(
    row out, const_row rows, const_row weights, int n, int lanes
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        out[j] = dot(rows + j * lanes, weights, lanes & ~7)


cdef kernel stretch_axes(
    row stretch, row z, const_row weights, const_row path, row growth, Rates rates, int n, int lanes
) noexcept nogil:
    """The diagonal form's update, as a product so that it stays positive. It squares z."""
    cdef Py_ssize_t j
    for j in range(<Py_ssize_t>n * lanes):
        z[j] *= z[j]
    for j in range(n):
        growth[j] = dot(z + j * lanes, weights, lanes & ~7)
    for j in range(n):
        stretch[j] *= exp(0.5 * (
            rates.rank_one * (square(path[j]) - 1.0)
            + rates.rank_many * (growth[j] - rates.weight_sum)
        ))


cdef class CmaState:
    def __init__(self, ContinuousProblem problem not None, int n, int capacity, *, bint diagonal):
        """The problem lends its random stream and its `poll`, and is never evaluated here."""
        cdef Py_ssize_t lanes = whole_lanes(capacity)
        self.problem, self.n, self.capacity, self.diagonal = problem, n, capacity, diagonal
        self.pitch = whole_lanes(n)
        self.arena = Arena()
        self.mean, self.stretch = self.arena.doubles(n), self.arena.doubles(n)
        self.step_path = self.arena.doubles(n)
        self.shape_path = self.arena.doubles(self.pitch)
        self.spare = self.arena.doubles(max(2 * self.pitch, lanes + 1))
        self.weights = self.arena.doubles(capacity)
        self.positive, self.signed_weights = self.arena.doubles(lanes), self.arena.doubles(lanes)
        self.order = self.arena.ints(2 * capacity)
        self.x = self.arena.doubles(n * lanes)
        self.y = self.z = self.arena.doubles(n * lanes)
        if diagonal:
            return
        self.y = self.arena.doubles(n * lanes)
        self.rows = self.arena.doubles((lanes + 1) * self.pitch)
        self.covariance = self.arena.doubles(n * self.pitch)
        self.factor = self.arena.doubles(n * self.pitch)
        self.factorise = cholesky
        if n > LAPACK_ABOVE:
            from engine.core.lapack import factoriser
            self.factorise = <Factorise>PyCapsule_GetPointer(factoriser(), "factorise")

    cdef void confine(
        self, const double* lower, const double* upper, const double* scale, const int* is_integer
    ) noexcept nogil:
        self.lower, self.upper, self.scale, self.is_integer = lower, upper, scale, is_integer

    cdef void restart(self, const double* centre, double sigma, int size) noexcept nogil:
        cdef int j
        self.sigma, self.generation = sigma, 0
        self.resize(size)
        self.move_to(centre)
        for j in range(self.n):
            self.stretch[j] = self.scale[j]
        if not self.diagonal:
            memset(self.covariance, 0, self.n * self.pitch * sizeof(double))
            memset(self.factor, 0, self.n * self.pitch * sizeof(double))
            for j in range(self.n):
                self.covariance[j * self.pitch + j] = self.factor[j * self.pitch + j] = 1.0
        self.limit_deviations()

    cdef void resize(self, int size) noexcept nogil:
        cdef int k
        cdef double n = self.n, w, gains = 0, gains2 = 0, losses = 0, losses2 = 0
        cdef double freedom = n if self.diagonal else 0.5 * n * (n + 1)
        cdef Rates* r = &self.rates
        self.size, self.lanes = size, whole_lanes(size)
        self.large = n * size * (1 if self.diagonal else n) > 2e6
        for k in range(size):
            w = self.weights[k] = log(0.5 * (size + 1) / (k + 1))
            if w > 0.0:
                gains, gains2 = gains + w, gains2 + w * w
            else:
                losses, losses2 = losses - w, losses2 + w * w
        r.mass = gains * gains / gains2
        r.step_path = (r.mass + 2.0) / (n + r.mass + 5.0)
        r.damping = 1.0 + r.step_path + 2.0 * at_least(sqrt((r.mass - 1.0) / (n + 1.0)) - 1.0, 0.0)
        r.rank_one = 1.0 / (2.0 * (freedom / n + 1.0) * pow(n + 1.0, 0.75) + 0.5 * r.mass)
        r.rank_many = min(
            (r.mass + 1.0 / r.mass - 2.0 + 0.5 * size / (size + 5.0)) * r.rank_one,
            1.0 - r.rank_one,
        )
        r.shape_path = 0.5 * sqrt(r.mass * r.rank_one)
        cdef double negative = min(  # the tutorial's (50) to (52)
            1.0 + r.rank_one / r.rank_many,
            1.0 + 2.0 * losses * losses / losses2 / (r.mass + 2.0),
            INFINITY if self.diagonal else (1.0 - r.rank_one - r.rank_many) / (n * r.rank_many),
        )
        for k in range(size):
            self.weights[k] *= 1.0 / gains if self.weights[k] > 0.0 else negative / losses
        r.weight_sum = 1.0 - negative
        self.factorise_every = max(<int>(0.3 / (n * (r.rank_one + r.rank_many))), 1)
        for k in range(size, self.lanes):
            self.positive[k] = self.signed_weights[k] = 0.0

    cdef void move_to(self, const double* centre) noexcept nogil:
        cdef int j
        self.path_maturity = 0.0
        for j in range(self.n):
            self.mean[j] = unfold(centre[j], self.lower[j], self.upper[j], MARGIN * self.scale[j])
            self.step_path[j] = self.shape_path[j] = 0.0

    cdef void centre(self, double* out) noexcept nogil:
        cdef int j
        for j in range(self.n):
            out[j] = fold(self.mean[j], self.lower[j], self.upper[j], MARGIN * self.scale[j])

    cdef void ask(self) noexcept nogil:
        cdef Py_ssize_t j, lanes = self.lanes
        if not self.large:
            fill_normal(&self.problem.rng, self.z, self.n * lanes)
        for j in range(self.n):
            if self.large:
                if j & 7 == 0 and self.problem.poll():
                    return
                fill_normal(&self.problem.rng, self.z + j * lanes, lanes)
            if not self.diagonal:
                combine(
                    self.y + j * lanes, 0.0, self.z, lanes, self.factor + j * self.pitch, j + 1,
                    lanes,
                )
            place(
                self.x + j * lanes, self.y + j * lanes, lanes, self.mean[j],
                self.sigma * self.stretch[j], self.lower[j], self.upper[j], MARGIN * self.scale[j],
            )

    cdef bint tell(self, const double* scores) noexcept nogil:
        if self.problem.stopped:
            return False
        self.generation += 1
        self.weigh(scores)
        cdef double growth = self.follow_paths() * self.rates.step_path / self.rates.damping
        if scores[self.order[0]] == scores[self.order[(3 * self.size) // 4]]:
            growth += 0.3  # a plateau: look further
        self.sigma *= exp(at_most(growth, 1.0))
        if self.diagonal:
            self.adapt_diagonal()
        elif not self.adapt_covariance():
            return False
        return self.limit_deviations()

    cdef void weigh(self, const double* scores) noexcept nogil:
        cdef int k, m
        cdef double w
        cdef double* lengths = self.spare
        sort_indices(scores, self.size, self.order, self.order + self.size)
        memset(lengths, 0, self.lanes * sizeof(double))
        add_squares(lengths, self.z, self.n, self.lanes)
        for k in range(self.size):
            m, w = self.order[k], self.weights[k]
            self.positive[m] = at_least(w, 0.0)
            self.signed_weights[m] = w if w > 0.0 else w * self.n / (lengths[m] + 1e-100)

    cdef double follow_paths(self) noexcept nogil:
        """Moves the mean. Returns by how much the step path is longer than chance would make it."""
        cdef int j, n = self.n
        cdef Rates r = self.rates
        cdef double* step = self.spare
        cdef double gain = sqrt(r.step_path * (2.0 - r.step_path) * r.mass)
        weigh_rows(step, self.z, self.positive, n, self.lanes)
        for j in range(n):
            self.step_path[j] = (1.0 - r.step_path) * self.step_path[j] + gain * step[j]
        self.path_maturity += r.step_path * (2.0 - r.step_path) * (1.0 - self.path_maturity)
        cdef double length2 = dot(self.step_path, self.step_path, n)
        # While sigma is catching up, the shape path would stretch the distribution too far.
        gain = sqrt(r.shape_path * (2.0 - r.shape_path) * r.mass)
        if length2 > self.path_maturity * n * (2.0 + 4.0 / (n + 1)):
            gain = 0.0
        if not self.diagonal:
            weigh_rows(step, self.y, self.positive, n, self.lanes)
        for j in range(n):
            self.mean[j] += self.sigma * self.stretch[j] * step[j]
            self.shape_path[j] = (1.0 - r.shape_path) * self.shape_path[j] + gain * step[j]
        cdef double expected = sqrt(n) * (1.0 - 0.25 / n + 1.0 / (21.0 * n * n))
        return sqrt(length2) / expected - sqrt(self.path_maturity)

    cdef void adapt_diagonal(self) noexcept nogil:
        stretch_axes(
            self.stretch, self.z, self.signed_weights, self.shape_path, self.spare, self.rates,
            self.n, self.lanes,
        )

    cdef bint adapt_covariance(self) noexcept nogil:
        """The tutorial's (47), with the shape path as one more member."""
        cdef Py_ssize_t j, m, first, size = self.size, lanes = self.lanes, pitch = self.pitch
        cdef Rates r = self.rates
        cdef double* shares = self.spare
        cdef double* rows = self.rows
        cdef const double* y = self.y
        cdef const double* weights = self.signed_weights
        for j in range(self.n):
            for m in range(size):
                rows[m * pitch + j] = y[j * lanes + m]
            rows[size * pitch + j] = self.shape_path[j]
            if self.large and j & 7 == 0 and self.problem.poll():
                return False
        for j in range(self.n):
            for m in range(size):
                shares[m] = r.rank_many * weights[m] * y[j * lanes + m]
            shares[size] = r.rank_one * self.shape_path[j]
            first = j & ~7
            combine(
                self.covariance + j * pitch + first, 1.0 - r.rank_one - r.rank_many * r.weight_sum,
                rows + first, pitch, shares, size + 1, pitch - first,
            )
            if self.large and self.problem.poll():
                return False
        if self.generation % self.factorise_every:
            return True
        return self.factorise(self.covariance, self.factor, self.n, self.spare)

    cdef double deviation(self, int j) noexcept nogil:
        cdef double step = self.sigma * self.stretch[j]
        return step if self.diagonal else step * sqrt(self.covariance[j * self.pitch + j])

    cdef bint limit_deviations(self) noexcept nogil:
        """No wider than the bounds, and never so narrow that an integer stops changing."""
        cdef int j
        cdef double deviation, widest, least = min(self.rates.mass / self.n, 0.2)
        cdef bint moves = False
        for j in range(self.n):
            deviation, widest = CmaState.deviation(self, j), 0.5 * (self.upper[j] - self.lower[j])
            if deviation > widest:
                self.stretch[j] *= widest / deviation
            elif self.is_integer[j] and deviation < least:
                self.stretch[j] *= least / deviation
            moves |= deviation > 2e-16 * fabs(self.mean[j]) + 1e-140
        return moves and 1e-140 < self.sigma < 1e140

    cdef double reach(self) noexcept nogil:
        cdef int j
        cdef double widest = 0.0
        for j in range(self.n):
            if self.scale[j] > 0.0:
                widest = max(widest, CmaState.deviation(self, j) / self.scale[j])
        return widest
