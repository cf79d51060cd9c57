"""Measures of how closely a run follows a moving optimum."""

from libc.math cimport isfinite


cdef class Tracking:
    def __cinit__(self):
        self.since = 1
        self.final_errors = []

    cdef void improve(self, int64_t evaluation, double error) noexcept nogil:
        if evaluation > self.since:
            self.epoch_sum += self.error * (evaluation - self.since)
            self.since = evaluation
        self.error = error

    cdef void end_iteration(self, double distance) noexcept nogil:
        pass

    def close_epoch(self, int64_t evaluations):
        self.improve(evaluations + 1, self.error)
        mean = self.epoch_sum / (evaluations - self.epoch_start)
        self.run_sum += self.epoch_sum
        self.final_errors.append(self.error)
        self.epoch_sum = 0.0
        self.epoch_start = evaluations
        return {"offline_error": mean if isfinite(mean) else None}

    def report(self):
        """Follows the last `close_epoch`."""
        cdef double offline = self.run_sum / self.epoch_start
        cdef double final = sum(self.final_errors) / len(self.final_errors)
        return {
            "offline_error": offline if isfinite(offline) else None,
            "error_before_change": final if isfinite(final) else None,
        }
