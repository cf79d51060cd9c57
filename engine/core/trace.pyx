"""The best value over a run, in a bounded number of points.

Evaluations fall into buckets that each keep their last point. Buckets start narrow, for a
logarithmic axis, and grow to a width that doubles whenever the trace is full. The first point of
an epoch is kept as well while there is room, since it shows what the change cost.
"""

from engine.core.finite cimport finite
from engine.core.maths cimport nearest

cdef enum:
    EPOCHS_WITH_FIRST_POINT = TRACE_CAPACITY // 5


cdef class Trace:
    def __cinit__(self):
        self.width = 1

    cdef void add(self, TracePoint point) noexcept nogil:
        cdef bint first = self.size == 0 or (
            point.epoch != self.points[self.size - 1].epoch
            and point.epoch < EPOCHS_WITH_FIRST_POINT
        )
        if not first and not self.last_is_kept and point.evaluations < self.bucket_end:
            self.points[self.size - 1] = point
            return
        if self.size == TRACE_CAPACITY:
            self.thin()
        self.points[self.size] = point
        self.size += 1
        self.last_is_kept = first
        self.bucket_end = point.evaluations + max(1, min(self.width, point.evaluations // 32))

    cdef void thin(self) noexcept nogil:
        cdef int k, size
        # Ends: 2 points for each of 400 epochs and 32 for each factor e in evaluations leave room.
        while self.size > TRACE_CAPACITY * 19 // 20:
            size = self.size
            self.size = 0
            self.width = min(2 * self.width, <int64_t>1 << 61)
            for k in range(size):
                self.add(self.points[k])

    def columns(self):
        cdef TracePoint* points = self.points
        cdef int k, size = self.size
        return {
            "evaluations": [points[k].evaluations for k in range(size)],
            "iterations": [points[k].iterations for k in range(size)],
            "seconds": [nearest(points[k].seconds * 1e6) / 1e6 for k in range(size)],
            "value": [finite(points[k].value) for k in range(size)],
            "error": [finite(points[k].error) for k in range(size)],
            "epoch": [points[k].epoch for k in range(size)],
        }
