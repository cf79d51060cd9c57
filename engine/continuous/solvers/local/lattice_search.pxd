from engine.continuous.solvers.base.evaluator cimport Record, Search
from engine.continuous.solvers.local.quadratic_model cimport QuadraticModel


cdef enum:
    LARGEST_LATTICE = 20  # variables; a fit costs their sixth power


cdef class LatticeSearch(Search):
    cdef QuadraticModel model
    cdef Record* points  # the best so far, best first, and one spare
    cdef int count
    cdef int capacity
    cdef int at_once  # evaluations in a round
    cdef int rounds  # so far
    cdef double fits_left
    cdef int failures  # rounds since one gained
    cdef bint is_trusted  # the last model fitted well

    # Row j is the model's slope in variable j, once those before it in `eliminated` are solved for.
    cdef double* rows
    cdef double* slopes  # the same rows' constant terms
    cdef int* eliminated  # the variables; the first `solved` are drawn from the model
    cdef int solved

    cdef double* draws  # rows of n
    cdef double* keys
    cdef int* order
    cdef double* chosen  # a column for each
    cdef double* z

    cdef bint begin(self) noexcept nogil  # False if the budget does not bear it
    cdef void eliminate(self) noexcept nogil
    cdef int choose_pivot(self) noexcept nogil
    cdef double draw(self, double* x) noexcept nogil
    cdef int choose(self) noexcept nogil
    cdef bint is_new(self, const double* x, int chosen) noexcept nogil
    cdef bint have_same_integers(self, const double* a, const double* b, int stride) noexcept nogil
    cdef void measure(self, int count) noexcept nogil
