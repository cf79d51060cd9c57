from engine.continuous.problem cimport ContinuousProblem
from engine.core.algorithm cimport Algorithm
from engine.core.memory cimport Arena
from engine.core.rng cimport Rng


cdef class ContinuousAlgorithm(Algorithm):
    cdef ContinuousProblem problem
    cdef Arena arena
    cdef Rng* rng
    cdef int n

    cdef double* sentinel
    cdef double sentinel_score
    cdef double sentinel_violation
    cdef int sentinel_samples

    # Writes x[j * stride] near `centre`, at a distance from 1e-4 of the box to all of it.
    cdef void scatter(self, const double* centre, double* x, Py_ssize_t stride) noexcept nogil
