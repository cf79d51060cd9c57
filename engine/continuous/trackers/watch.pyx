"""Looks for hidden changes every few evaluations, and announces those that it finds."""

from libc.math cimport sqrt

cdef int FEWEST = 8  # points in a batch between two looks: one vector


cdef class Watch(ContinuousAlgorithm):
    """Lends the usual detection to an algorithm whose iterations are too long to wait for."""

    cdef void look(self) noexcept nogil:
        cdef int64_t now = self.problem.evaluations
        if self.problem.informed or now < self.next_look or self.problem.interrupted():
            return
        # Looking costs as 1 / interval and being late as interval / calm, hence the root.
        cdef int64_t interval = 2 + <int64_t>(0.08 * sqrt(max(self.calm, now - self.changed_at)))
        cdef int64_t expected = self.changed_at + self.calm, reach = 2 * interval + FEWEST
        self.next_look = now + interval
        while not self.detect_change():
            # A change often comes as long after the last as that did, and is worth waiting for.
            now = self.problem.evaluations
            if self.calm < 50 * reach or not -reach < now - expected < reach or (
                self.problem.stopped
            ):
                return
        with gil:
            self.problem.announce_change()

    cdef void note_change(self) noexcept nogil:
        self.calm = self.problem.evaluations - self.changed_at
        self.changed_at = self.problem.evaluations


cdef class WatchedEvaluator(Evaluator):
    def __init__(self, Watch watch not None, *, penalised):
        super().__init__(watch.problem, penalised=penalised)
        self.watch = watch

    cdef void evaluate_parts(
        self, const double* x, Py_ssize_t stride, int count,
        double* scores, double* violations, double* residuals,
    ) noexcept nogil:
        cdef int size, done = 0
        while done < count:
            size = count - done
            if residuals == NULL and not self.problem.informed:  # their layout needs one batch
                size = min(size, max(self.watch.next_look - self.problem.evaluations, FEWEST))
            Evaluator.evaluate_parts(
                self, x + done, stride, size, scores + done, violations + done, residuals
            )
            self.watch.look()
            done += size
