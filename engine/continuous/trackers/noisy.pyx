"""`auto` for a noisy problem.

A champion run of the `Smoother` holds the answer and refines it for as long as the job lasts. Once
it has slowed down, challengers look for a better basin: fresh runs, wide and narrow in turn, and
races along the axes. None takes over without winning on fresh evaluations.
"""

from libc.math cimport sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from engine.continuous.algorithm cimport ContinuousAlgorithm
from engine.continuous.modern.evaluator cimport Evaluator
from engine.continuous.trackers.race cimport LineRace
from engine.continuous.trackers.smoother cimport Smoother
from engine.core.maths cimport clamp

from engine.continuous.modern.cma_es import largest_population
from engine.continuous.modern.strategy import default_population

cdef int LARGEST_DENSE = 100  # variables, for a full covariance
cdef double BEYOND_LUCK = 5.5  # deviations of the noise
cdef double LAST_CHALLENGE = 0.75  # of the budget; the champion has the rest
cdef double CHALLENGER_WEIGHT = 1.5  # against the champion's 1


cdef class NoisyAuto(ContinuousAlgorithm):
    cdef Evaluator evaluator
    cdef Smoother champion
    cdef Smoother challenger
    cdef LineRace race
    cdef int small_size
    cdef int wide_size
    cdef bint contested  # the champion has slowed down since the last change
    cdef bint challenging
    cdef bint challenge_is_wide
    cdef double wide_lead  # evaluations that wide challengers have had over narrow ones
    cdef int lost_races  # in a row
    # Each worker's evaluations over its weight; the lowest works next.
    cdef double champion_due
    cdef double challenger_due
    cdef double race_due
    cdef double* point
    cdef double* whole_point  # with the fixed variables

    def __init__(self, problem, Evaluator evaluator=None):
        super().__init__(problem)
        self.evaluator = evaluator or Evaluator(problem, penalised=False)
        self.n = self.evaluator.n
        self.small_size = default_population(self.n) + 2
        capacity = largest_population(self.n, self.small_size)
        self.champion = Smoother(self.evaluator, capacity, diagonal=self.n > LARGEST_DENSE)
        self.challenger = Smoother(self.evaluator, capacity, diagonal=self.n > LARGEST_DENSE)
        self.race = LineRace(self.evaluator)
        self.wide_size = 2 * self.small_size
        self.point = self.arena.doubles(self.n)
        self.whole_point = self.arena.doubles(problem.dimension)  # the problem holds it to bounds

    cdef int start(self) except -1 nogil:
        cdef double sigma = 0.2 if self.evaluator.initial == NULL else 0.05
        self.evaluator.draw(self.point)
        self.evaluator.evaluate_one(self.point)
        self.champion.begin(self.point, sigma, self.small_size)
        return 0

    cdef int react(self) except -1 nogil:
        """The champion keeps its shape, and is small and quick again."""
        self.evaluator.revalue()
        memcpy(self.point, self.champion.average, self.n * sizeof(double))
        self.champion.move_to(self.point)
        self.champion.strategy.resize(self.small_size)
        self.champion.strategy.sigma *= max(1e-3 / self.champion.strategy.reach(), 1.0)
        self.champion.used = 0.0
        self.contested = self.challenging = False
        self.wide_size = 2 * self.small_size
        return 0

    cdef int step(self) except -1 nogil:
        cdef int64_t before, end = self.problem.evaluations + 100 + 2 * self.n
        while self.problem.evaluations < end and not self.problem.interrupted():
            before = self.problem.evaluations
            if not self.champion_can_wait():
                self.refine()
            elif self.champion_due <= min(self.challenger_due, self.race_due):
                self.refine()
                self.champion_due += self.problem.evaluations - before
            elif self.challenger_due < self.race_due:
                self.challenge()
                self.challenger_due += (self.problem.evaluations - before) / CHALLENGER_WEIGHT
            else:
                self.hop()
                self.race_due += (self.problem.evaluations - before) * self.race_price()
        return 0

    cdef bint champion_can_wait(self) noexcept nogil:
        return (
            self.contested and (self.champion.blurred or self.champion.stalls)
            and self.problem.spent() < (1.0 if self.problem.dynamic else LAST_CHALLENGE)
        )

    cdef double race_price(self) noexcept nogil:
        """Races come often while they win, and seldom after a round of losses."""
        return clamp(4.0 * self.lost_races / self.n, 0.3, 20.0)

    cdef void refine(self) noexcept nogil:
        cdef int size = self.champion.strategy.size
        if not self.champion.advance():
            self.champion.begin(self.evaluator.best.x, 1e-6, self.small_size)
            self.contested = True
        if self.problem.interrupted():
            return
        if self.champion.stalls:
            self.contested = True
            # Progress needs generations as well as members, so both grow as the root.
            size = min(size + 1 + size // 8, <int>(1.3 * sqrt(self.champion.used)))
            size = min(size, self.champion.strategy.capacity)
            if size > self.champion.strategy.size and self.may_grow():
                self.champion.strategy.resize(size)
        self.publish()

    cdef bint may_grow(self) noexcept nogil:
        return self.problem.informed or self.champion.strategy.size < 4 * self.small_size

    cdef void publish(self) noexcept nogil:
        """A single point beats the average only where luck cannot explain its score."""
        cdef double assured = self.evaluator.best.key + BEYOND_LUCK * self.problem.noise
        if self.champion.estimate <= assured:
            self.recommend(self.champion.average, self.champion.estimate)
            return
        self.recommend(self.evaluator.best.x, self.evaluator.best.key)
        if self.champion.blurred and self.champion.estimate < 1e199:
            self.champion.move_to(self.evaluator.best.x)

    cdef void recommend(self, const double* x, double key) noexcept nogil:
        cdef int j
        for j in range(self.n):
            self.whole_point[self.evaluator.free[j]] = x[j]
        if key < 1e199:
            self.problem.recommend(self.whole_point, key)

    cdef void hop(self) noexcept nogil:
        memcpy(self.point, self.champion.average, self.n * sizeof(double))
        self.lost_races += 1
        if self.race.improve(self.point):
            self.lost_races = 0
            self.champion.hop_to(self.point)

    cdef void challenge(self) noexcept nogil:
        if not self.challenging:
            self.open_challenge()
        self.wide_lead += self.challenger.strategy.size * (1 if self.challenge_is_wide else -4)
        self.challenging = self.challenger.advance() and (
            self.challenger.stalls < (1 if self.challenger.blurred else 4)
        )
        cdef double lead = self.champion.estimate - self.challenger.estimate
        if self.problem.interrupted():
            return
        if lead > BEYOND_LUCK * self.problem.noise or not self.challenging and self.wins_duel():
            with gil:
                self.champion, self.challenger = self.challenger, self.champion
            self.challenging, self.lost_races = False, 0
            self.publish()

    cdef void open_challenge(self) noexcept nogil:
        self.evaluator.draw(self.point)
        self.challenge_is_wide = self.wide_lead <= 0.0
        if not self.challenge_is_wide:
            self.challenger.begin(self.point, 0.03, self.small_size)
            return
        cdef double affordable = 0.3 * self.evaluator.remaining() / (60.0 + 6.0 * self.n)
        self.wide_size = <int>clamp(
            min(2.5 * self.wide_size, affordable), self.small_size,
            self.challenger.strategy.capacity,
        )
        self.challenger.begin(self.point, 0.25, self.wide_size)

    cdef bint wins_duel(self) noexcept nogil:
        """Both answers are evaluated in doubling rounds, until the gap is beyond doubt."""
        cdef int samples = 4, total = 0
        cdef double lead = 0.0, doubt
        while total < clamp(0.1 * self.challenger.used, 30.0, 1e4):
            lead += samples * (
                self.champion.mean_key(self.champion.average, samples)
                - self.challenger.mean_key(self.challenger.average, samples)
            )
            total += samples
            doubt = self.problem.noise * sqrt(2.0 * total)
            if self.problem.interrupted() or not lead > -doubt:
                return False
            if lead > 3.0 * doubt:
                return True
            samples = total
        return False
