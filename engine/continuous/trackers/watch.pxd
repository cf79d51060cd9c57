from libc.stdint cimport int64_t

from engine.continuous.algorithm cimport ContinuousAlgorithm
from engine.continuous.modern.evaluator cimport Evaluator


cdef class Watch(ContinuousAlgorithm):
    cdef int64_t next_look
    cdef int64_t changed_at
    cdef int64_t calm  # evaluations between the last two changes

    cdef void look(self) noexcept nogil
    cdef void note_change(self) noexcept nogil


cdef class WatchedEvaluator(Evaluator):
    cdef Watch watch
