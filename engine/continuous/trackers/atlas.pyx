"""The peaks that a tracker knows, which of them deserves work, and the scout that finds more."""

from libc.math cimport INFINITY, sqrt
from libc.string cimport memcpy

from engine.continuous.modern.evaluator cimport Evaluator
from engine.core.maths cimport at_most, clamp, square

# A peak's sigma, in strides.
cdef double AFTER_CHANGE = 0.7  # what a change adds to it
cdef double LOOSE = 1.2  # above this, the peak may be lost
cdef double FOUND = 1.5  # below this, a scout has reached a top
cdef double FINISHED = 0.01

cdef double SAME_HILL = 1.5  # sigmas
cdef int LONGEST_COVER = 5  # changes
cdef int SURVEY_POINTS = 20
cdef double SCOUT_SIGMA = 0.05


cdef class Atlas(Search):
    def __init__(self, Evaluator evaluator):
        super().__init__(evaluator)
        cdef int k, n = self.n
        cdef Peak* peak
        self.climber = Climber(evaluator)
        self.capacity = max(min(100, 100_000 // n), 2)
        self.peaks = <Peak*>self.arena.allocate(self.capacity, sizeof(Peak))
        self.stride = 0.005
        self.point = self.arena.doubles(n)
        cdef double* rows = self.arena.doubles(5 * n * (self.capacity + 1))
        for k in range(self.capacity + 1):
            peak = self.peaks + k if k < self.capacity else &self.scout
            peak.x, peak.mean, peak.path = rows, rows + n, rows + 2 * n
            peak.origin, peak.drift = rows + 3 * n, rows + 4 * n
            peak.score = INFINITY
            rows += 5 * n

    cdef void renew(self, int most) noexcept nogil:
        """Follows a change: values `most` of the best peaks afresh, and leaves the rest stale."""
        cdef int j, k
        cdef Peak* peak
        cdef double moved, sigma
        self.sort()
        if self.count and self.peaks.age:
            # It falls slowly, since a leader that had no time to follow seems not to have moved.
            moved = self.climber.distance(self.peaks.x, self.peaks.origin)
            self.stride *= sqrt(clamp(moved / self.stride, 0.7, 2.0))
            self.stride = clamp(self.stride, 1e-9, 1.0)
        for k in range(self.count):
            peak = self.peaks + k
            for j in range(self.n):
                peak.drift[j] = peak.x[j] - peak.origin[j] if peak.age else 0.0
                peak.origin[j] = peak.x[j]
            peak.age += 1
            peak.steepest = 0.0
            peak.stale, peak.resting = True, False
            peak.slope = peak.lasting_slope or peak.slope
            sigma = sqrt(square(at_most(peak.sigma / self.stride, 3.0)) + square(AFTER_CHANGE))
            self.climber.begin(peak, peak.x, INFINITY, at_most(sigma * self.stride, 0.3))
        self.scouting, self.surveyed = False, 0
        for k in range(min(most, self.count)):
            self.revalue(self.peaks + k)

    cdef void sort(self) noexcept nogil:
        cdef int k, place
        for k in range(1, self.count):
            place = k
            while place and self.peaks[place].score < self.peaks[place - 1].score:
                swap(self.peaks + place, self.peaks + place - 1)
                place -= 1

    cdef void revalue(self, Peak* peak) noexcept nogil:
        if not self.problem.interrupted():
            peak.score, peak.stale = self.evaluator.evaluate_one(peak.x), False
            self.promote(peak)

    cdef double hope(self, Peak* peak, double daring) noexcept nogil:
        """The score that climbing might reach: `daring` times a generation's spread further."""
        return peak.score - daring * peak.slope * peak.sigma

    cdef Peak* contender(self, double daring, double finest) noexcept nogil:
        """The most hopeful peak that might yet better the lead and is above `finest`, or NULL."""
        cdef Peak* chosen = NULL
        cdef Peak* peak
        cdef int k
        cdef double best = self.peaks.score
        for k in range(self.count):
            peak = self.peaks + k
            if not (peak.resting or peak.stale) and peak.sigma > finest * self.stride and (
                self.hope(peak, daring) <= best
            ):
                chosen, best = peak, self.hope(peak, daring)
        return chosen

    cdef Peak* straggler(self) noexcept nogil:
        """The best peak whose top is no longer known well enough to keep it, or NULL."""
        cdef Peak* chosen = NULL
        cdef Peak* peak
        cdef int k
        for k in range(self.count):
            peak = self.peaks + k
            if peak.stale:
                return peak
            if not peak.resting and peak.sigma > LOOSE * self.stride and (
                chosen == NULL or peak.score < chosen.score
            ):
                chosen = peak
        return chosen

    cdef void tend(self, Peak* peak) noexcept nogil:
        if peak.stale:
            self.revalue(peak)
            return
        if peak.generations == 0 and peak.age > 1 and peak == self.peaks:
            self.extrapolate(peak)
        self.climber.climb(peak)
        if peak.sigma > 0.3 * self.stride:
            peak.lasting_slope = peak.slope
        peak.resting = peak.sigma < FINISHED * self.stride or peak.idle > 10 + self.n
        if self.host_of(peak) != NULL:
            self.give_way(peak)
        else:
            if peak.sigma < AFTER_CHANGE * self.stride:
                peak.covered = 0
            self.promote(peak)

    cdef void extrapolate(self, Peak* peak) noexcept nogil:
        """Tries whether the peak has repeated its last move."""
        cdef int j
        for j in range(self.n):
            self.point[j] = clamp(
                peak.x[j] + peak.drift[j], self.evaluator.lower[j], self.evaluator.upper[j]
            )
        cdef double score = self.evaluator.evaluate_one(self.point)
        if score < peak.score and not self.problem.interrupted():
            self.climber.move(peak, self.point, score)

    cdef Peak* host_of(self, Peak* peak) noexcept nogil:
        """A better peak within the reach of this one's samples, or NULL."""
        cdef int k
        cdef Peak* other
        for k in range(self.count):
            other = self.peaks + k
            if other != peak and other.score <= peak.score and not other.covered and (
                self.climber.distance(peak.mean, other.x) < SAME_HILL * peak.sigma + self.stride
            ):
                return other
        return NULL

    cdef void give_way(self, Peak* peak) noexcept nogil:
        """A peak that has run into a better one may only be covered for now, and waits."""
        peak.covered += 1
        peak.resting = True
        if peak.age and peak.covered <= LONGEST_COVER and (
            self.climber.distance(peak.x, peak.origin) > 5.0 * self.stride
        ):
            memcpy(peak.x, peak.origin, self.n * sizeof(double))
            peak.score, peak.sigma = INFINITY, 0.0
        elif peak != self.peaks:
            self.count -= 1
            swap(peak, self.peaks + self.count)

    cdef void promote(self, Peak* peak) noexcept nogil:
        if peak.score < self.peaks.score:
            swap(peak, self.peaks)

    cdef void explore(self) noexcept nogil:
        """Keeping a known peak is far cheaper than finding it again, so stragglers go first."""
        cdef Peak* scout = &self.scout
        cdef Peak* straggler = self.straggler()
        if straggler != NULL:
            self.tend(straggler)
            return
        if not self.scouting:
            self.survey()
            return
        self.climber.climb(scout)
        if self.host_of(scout) != NULL:
            self.scouting = False
        elif scout.sigma < FOUND * self.stride or scout.idle > 10 + self.n or (
            self.count == 0 or scout.score < self.peaks.score
        ):
            self.admit_scout()

    cdef void survey(self) noexcept nogil:
        """Tries one random point. The scout sets out from the most surprising of a series."""
        self.evaluator.draw(self.point)
        cdef double score = self.evaluator.evaluate_one(self.point)
        cdef double surprise = self.surprise(self.point, score)
        if self.surveyed == 0 or surprise > self.top_surprise:
            self.top_surprise = surprise
            self.climber.begin(&self.scout, self.point, score, 0.0)
        self.surveyed += 1
        if self.surveyed >= SURVEY_POINTS:
            self.scout.sigma = SCOUT_SIGMA
            self.scout.slope, self.surveyed, self.scouting = 0.0, 0, True

    cdef double surprise(self, const double* x, double score) noexcept nogil:
        """How much better a point is than the flanks of the known peaks would make it."""
        cdef int k
        cdef Peak* peak
        cdef double distance, expected = INFINITY
        if self.count == 0 or score == INFINITY:
            return -score
        for k in range(self.count):
            peak = self.peaks + k
            distance = self.climber.distance(x, peak.x) + self.stride
            peak.steepest = max(peak.steepest, (score - peak.score) / distance)
            if peak.steepest > 0.0:
                expected = min(expected, peak.score + peak.steepest * distance)
        return expected - score

    cdef void offer(self, const double* x, double score, double apart) noexcept nogil:
        """Takes in a point, found some other way, that betters the lead."""
        cdef Peak* leader = self.peaks
        if self.count and (
            leader.age == 0 or self.climber.distance(x, leader.x) < apart + 3.0 * self.stride
        ):
            self.climber.move(leader, x, score)
            return
        self.climber.begin(&self.scout, x, score, self.stride)
        self.scout.slope = leader.slope
        self.admit_scout()

    cdef void admit_scout(self) noexcept nogil:
        """In a full atlas it takes the place of the worst peak."""
        cdef Peak* place = self.peaks + self.count
        cdef int k
        self.scouting, self.surveyed = False, 0
        if self.count == self.capacity:
            place = self.peaks + 1
            for k in range(2, self.count):
                if self.peaks[k].score > place.score:
                    place = self.peaks + k
        else:
            self.count += 1
        swap(place, &self.scout)
        place.age = place.covered = 0
        place.stale = place.resting = False
        place.steepest = 0.0
        place.lasting_slope = place.slope
        self.promote(place)


cdef inline void swap(Peak* a, Peak* b) noexcept nogil:
    a[0], b[0] = b[0], a[0]
