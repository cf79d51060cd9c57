from libc.stdint cimport int64_t


cdef class Tracking:
    cdef double error
    cdef int64_t since
    cdef int64_t epoch_start
    cdef double epoch_sum
    cdef double run_sum
    cdef list final_errors

    # From this evaluation on, counted from 1, the best solution has this error (NaN if unknown).
    cdef void improve(self, int64_t evaluation, double error) noexcept nogil
    # `distance` is from the best solution to the optimum's position (NaN if unknown).
    cdef void end_iteration(self, double distance) noexcept nogil
