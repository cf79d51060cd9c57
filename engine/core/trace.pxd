from libc.stdint cimport int64_t


cdef enum:
    TRACE_CAPACITY = 2000


cdef struct TracePoint:
    int64_t evaluations
    int64_t iterations
    double seconds
    double value
    double error
    int epoch


cdef class Trace:
    cdef TracePoint points[TRACE_CAPACITY]
    cdef int size
    cdef int64_t width
    cdef int64_t bucket_end
    cdef bint last_is_kept

    cdef void add(self, TracePoint point) noexcept nogil
    cdef void thin(self) noexcept nogil
