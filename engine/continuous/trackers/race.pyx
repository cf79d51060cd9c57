"""A search along one whole axis under noise, by successive halving (Karnin, Koren and Somekh)."""

from libc.math cimport sqrt

from engine.core.sorting cimport sort_indices
from engine.core.maths cimport nearest
from engine.core.rng cimport uniform

cdef int MOST_SAMPLES = 32


cdef class LineRace(Search):
    cdef bint improve(self, double* x) noexcept nogil:
        """Moves x along the next axis if a place on it is better beyond doubt."""
        cdef int samples = 0, wanted = 1, best = 0
        cdef double doubt = 0.0
        self.line = (self.line + 1) % self.n
        self.enter(x[self.line])
        while self.count > 1 and wanted <= MOST_SAMPLES:
            while samples < wanted:
                samples += 1
                self.run_heat(x, samples)
                if self.problem.interrupted():
                    return False
            doubt = 3.0 * self.problem.noise / sqrt(samples)
            self.eliminate(doubt)
            best = 1 if self.count > 1 else 0
            if self.count == 2 and self.means[1] < self.means[0] - 2.0 * doubt:
                break
            wanted *= 2
        if self.means[best] >= self.means[0] - doubt:
            return False
        x[self.line] = self.places[best]
        return True

    cdef void enter(self, double origin) noexcept nogil:
        cdef int k, j = self.line
        cdef double low = max(self.evaluator.lower[j], origin - self.evaluator.scale[j])
        cdef double high = min(self.evaluator.upper[j], origin + self.evaluator.scale[j])
        cdef double place, phase = uniform(&self.problem.rng)
        self.places[0], self.count = origin, 1
        for k in range(ENTRANTS - 1):
            place = low + (high - low) * (k + phase) / (ENTRANTS - 1)
            if self.evaluator.is_integer[j]:
                place = nearest(place)
            if place != self.places[self.count - 1]:
                self.places[self.count] = place
                self.count += 1

    cdef void run_heat(self, const double* x, int sample) noexcept nogil:
        """Evaluates every entrant once more."""
        cdef int k, size, done = 0
        while done < self.count and not self.problem.stopped:
            size = min(self.count - done, self.evaluator.batch_size)
            self.evaluator.repeat(x, size)
            for k in range(size):
                self.evaluator.batch[self.line * size + k] = self.places[done + k]
            self.evaluator.evaluate(self.evaluator.batch, size, size, self.keys + done)
            done += size
        for k in range(done):
            if sample == 1:
                self.means[k] = self.keys[k]
            elif self.means[k] != self.keys[k]:  # both may be infinite
                self.means[k] += (self.keys[k] - self.means[k]) / sample

    cdef void eliminate(self, double doubt) noexcept nogil:
        """Keeps the origin and then, best first, up to a third of those that might still win."""
        cdef int k, entrant, kept = 1, rivals = self.count - 1
        cdef double places[ENTRANTS]
        sort_indices(self.means + 1, rivals, self.order, self.order + ENTRANTS)
        cdef double bar = min(self.means[0], self.means[1 + self.order[0]]) + doubt
        for k in range((rivals + 2) // 3):
            entrant = 1 + self.order[k]
            if self.means[entrant] < bar:
                places[kept], self.keys[kept] = self.places[entrant], self.means[entrant]
                kept += 1
        for k in range(1, kept):
            self.places[k], self.means[k] = places[k], self.keys[k]
        self.count = kept
