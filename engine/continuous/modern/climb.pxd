from engine.continuous.modern.evaluator cimport Search


cdef class Climb(Search):
    cdef double* x
    cdef double key
    cdef int idle

    cdef void begin(self, const double* start) noexcept nogil
    cdef double nudged(self, int j) noexcept nogil
