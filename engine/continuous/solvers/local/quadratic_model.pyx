"""A full quadratic, fitted by least squares so that its error is small where the values are low."""

from libc.math cimport INFINITY, sqrt
from libc.string cimport memset

from engine.core.algebra cimport add_combination, dot
from engine.core.matrices cimport cholesky
from engine.core.simd cimport const_row, kernel, row, whole_lanes

cdef double RIDGE = 1e-13  # of each diagonal entry; a variable with two values has no square


cdef kernel multiply_columns(
    double* normal, const_row design, int count, int order, row column
) noexcept nogil:
    """The upper triangle of design' design."""
    cdef int i, k, first, pitch = whole_lanes(order)
    memset(normal, 0, order * pitch * sizeof(double))
    for i in range(order):
        first = i & ~7
        for k in range(count):
            column[k] = design[k * pitch + i]
        add_combination(
            normal + i * pitch + first, design + first, pitch, column, count, (pitch - first) & ~7
        )
        normal[i * pitch + i] = normal[i * pitch + i] * (1.0 + RIDGE) or 1.0


cdef class QuadraticModel:
    def __init__(self, int n, int most_points):
        self.n, self.terms, self.arena = n, quadratic_terms(n), Arena()
        self.pitch = whole_lanes(self.terms + 1)
        self.spans, self.z = self.arena.doubles(n), self.arena.doubles(n)
        self.gradient, self.hessian = self.arena.doubles(n), self.arena.doubles(n * n)
        self.design = self.arena.doubles(most_points * self.pitch)
        self.normal = self.arena.doubles((self.terms + 1) * self.pitch)
        self.factor = self.arena.doubles((self.terms + 1) * self.pitch)
        self.spare = self.arena.doubles(max(most_points, self.pitch))

    cdef bint fit(self, const Record* points, int count) noexcept nogil:
        """With the rises as a last column, the factor's last entry is the length of the errors."""
        cdef int j, k, terms = self.terms
        cdef double weight, unit = points[terms].key - points[0].key
        if not 0.0 < unit < INFINITY:
            return False
        self.measure_spans(points, count)
        for k in range(count):
            for j in range(self.n):
                self.z[j] = (points[k].x[j] - points[0].x[j]) / (self.spans[j] or 1.0)
            weight = 1.0 / (1.0 + (points[k].key - points[0].key) / unit)
            self.write_row(self.design + k * self.pitch, weight)
        multiply_columns(self.normal, self.design, count, terms + 1, self.spare)
        if not cholesky(self.normal, self.factor, terms + 1, self.spare):
            return False
        self.misfit = self.factor[terms * self.pitch + terms] / sqrt(count - terms)
        self.read_coefficients()
        return True

    cdef double value(self, const double* z) noexcept nogil:
        cdef int j, n = self.n
        cdef double total = 0.0
        for j in range(n):
            total += z[j] * (self.gradient[j] + 0.5 * dot(self.hessian + j * n, z, n))
        return total

    cdef void measure_spans(self, const Record* points, int count) noexcept nogil:
        cdef int j, k
        cdef double low, high
        for j in range(self.n):
            low = high = points[0].x[j]
            for k in range(count):
                low, high = min(low, points[k].x[j]), max(high, points[k].x[j])
            self.spans[j] = high - low

    cdef void write_row(self, double* out, double weight) noexcept nogil:
        cdef int i, j, at = 1 + self.n
        out[0], out[self.terms] = weight, 1.0 - weight
        for i in range(self.n):
            out[1 + i] = weight * self.z[i]
            for j in range(i + 1):
                out[at + j] = out[1 + i] * self.z[j]
            at += i + 1

    cdef void read_coefficients(self) noexcept nogil:
        cdef int i, j, n = self.n, terms = self.terms, at = 1 + self.n
        cdef double* solution = self.spare
        cdef const double* line
        for i in range(terms - 1, -1, -1):
            line = self.factor + i * self.pitch
            solution[i] = line[terms] - dot(line + i + 1, solution + i + 1, terms - i - 1)
            solution[i] /= line[i]
        for i in range(n):
            self.gradient[i] = solution[1 + i]
            for j in range(i + 1):
                self.hessian[i * n + j] = self.hessian[j * n + i] = solution[at + j]
            self.hessian[i * n + i] *= 2.0
            at += i + 1
