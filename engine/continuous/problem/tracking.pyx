"""Measures of how closely a run follows a moving optimum. docs/schedules.md defines them."""

from libc.math cimport NAN, isfinite, sqrt

from engine.core.finite cimport finite


cdef void observe(Tally* tally, double value) noexcept nogil:
    """Welford's update. One NaN makes the mean NaN for good."""
    cdef double deviation = value - tally.mean
    tally.count += 1
    tally.mean += deviation / tally.count
    tally.squares += deviation * (value - tally.mean)
    if tally.count == 1 or value < tally.least:
        tally.least = value
    if tally.count == 1 or value > tally.most:
        tally.most = value


cdef mean_of(Tally* tally):
    return finite(tally.mean) if tally.count else None


cdef class Tracking:
    def __cinit__(self):
        self.since = 1
        self.goal = self.recovery = NAN

    cdef void improve(self, int64_t evaluation, double error) noexcept nogil:
        if evaluation > self.since:
            self.epoch_sum += self.error * (evaluation - self.since)
            self.since = evaluation
        self.error = error

    cdef void attain(self, int64_t evaluation, double score) noexcept nogil:
        if score <= self.goal:
            self.recovery = evaluation - self.still_since
            self.goal = NAN

    cdef void end_iteration(self, double distance) noexcept nogil:
        if not isfinite(distance):
            return
        observe(&self.distances, distance)
        if self.still_distances.count == 0 or distance < self.still_distances.least:
            self.closest_iteration = self.still_distances.count + 1
        observe(&self.still_distances, distance)

    def begin_still_period(self, int64_t evaluations, double score, double goal):
        """The problem has moved. The old solution now has `score`, and must get back to `goal`."""
        self.still_since = evaluations
        self.still_distances = Tally(0, 0.0, 0.0, 0.0, 0.0)
        self.goal, self.recovery = goal, NAN
        self.attain(evaluations, score)

    def close_epoch(self, int64_t evaluations):
        cdef double mean = NAN, closest = NAN
        if evaluations > self.epoch_start:  # a run may be stopped just as a change lands
            self.improve(evaluations + 1, self.error)
            mean = self.epoch_sum / (evaluations - self.epoch_start)
            self.run_sum += self.epoch_sum
            observe(&self.final_errors, self.error)
            self.changes += isfinite(self.goal) or isfinite(self.recovery)
            if isfinite(self.recovery):
                observe(&self.recoveries, self.recovery)
        if self.still_distances.count:
            closest = self.still_distances.least
            observe(&self.closest_distances, closest)
            observe(&self.closest_iterations, self.closest_iteration)
        self.still_distances = Tally(0, 0.0, 0.0, 0.0, 0.0)
        self.epoch_sum = 0.0
        self.epoch_start = evaluations
        return {
            "offline_error": finite(mean),
            "time_to_recover": int(self.recovery) if isfinite(self.recovery) else None,
            "closest_distance": finite(closest),
        }

    def report(self):
        """Follows the last `close_epoch`."""
        cdef Tally* distances = &self.distances
        cdef bint measured = mean_of(distances) is not None
        return {
            "offline_error": finite(self.run_sum / self.epoch_start),
            "error_before_change": mean_of(&self.final_errors),
            "tracking": {
                "time_to_recover": mean_of(&self.recoveries),
                "recovered": finite(<double>self.recoveries.count / self.changes),
                "mean_distance": mean_of(distances),
                "std_distance": (
                    finite(sqrt(distances.squares / distances.count)) if measured else None
                ),
                "min_distance": distances.least if measured else None,
                "max_distance": distances.most if measured else None,
                "mean_closest_distance": mean_of(&self.closest_distances),
                "mean_iterations_to_closest": mean_of(&self.closest_iterations),
            },
        }
