from engine.continuous.solvers.base.evaluator cimport Record
from engine.core.memory cimport Arena


cdef inline int quadratic_terms(int n) noexcept nogil:
    return (n + 1) * (n + 2) // 2


cdef class QuadraticModel:
    cdef Arena arena
    cdef int n
    cdef int terms
    cdef int pitch

    # The model is gradient'z + z'(hessian)z / 2, with z = (x - the best point) / spans. Its unit is
    # the rise from the best key to that of the point whose rank is `terms`.
    cdef double* spans  # of the points, in each variable
    cdef double* gradient
    cdef double* hessian  # in rows of n
    cdef double misfit  # the deviation of the errors, as shares of 1 + the rise

    cdef double* design  # a weighted row for each point: its terms, then its rise
    cdef double* normal
    cdef double* factor
    cdef double* spare
    cdef double* z

    # To more than `terms` points, best first. False if they settle no model.
    cdef bint fit(self, const Record* points, int count) noexcept nogil
    cdef double value(self, const double* z) noexcept nogil
    cdef void measure_spans(self, const Record* points, int count) noexcept nogil
    cdef void write_row(self, double* out, double weight) noexcept nogil
    cdef void read_coefficients(self) noexcept nogil
