"""L-SRTDE: Stanovov and Semenkin, "Success rate-based adaptive differential evolution L-SRTDE for
CEC 2024 competition".

A trial that is no worse than its parent replaces the oldest point and not that parent, so the
population drifts as a whole and no member stays behind in a local minimum. The share of trials that
succeed sets how long and how greedy the steps are.
"""

from libc.string cimport memcpy

from engine.continuous.solvers.base.evaluator cimport Evaluator
from engine.continuous.solvers.de.evolution cimport Evolution, Member, Recipe
from engine.core.maths cimport clamp, exp, log_positive
from engine.core.rng cimport fill_coarse, fill_normal
from engine.core.simd cimport kernel, row, whole_lanes
from engine.core.sorting cimport sort_indices

from engine.continuous.solvers.de.evolution import RestartedEvolution

cdef double PRESSURE = 3.0  # the chance of a rank falls as exp(-PRESSURE rank / size)


cdef kernel favour_low_ranks(row draws, int count) noexcept nogil:
    cdef int k
    cdef double mass = 1.0 - exp(-PRESSURE)
    for k in range(count):
        draws[k] = clamp(log_positive(1.0 - mass * draws[k]) / -PRESSURE, 0.0, 1.0 - 1e-9)


cdef inline void copy(Member* to, const Member* member, int n) noexcept nogil:
    memcpy(to.x, member.x, n * sizeof(double))
    to.score, to.violation = member.score, member.violation


cdef inline double changed_share(const double* x, const double* parent, int n) noexcept nogil:
    cdef int j, count = 0
    for j in range(n):
        count += x[j] != parent[j]
    return <double>count / n


cdef class SrtdeSearch(Evolution):
    def __init__(self, Evaluator evaluator, int population, int final_population=4, int memory=5):
        super().__init__(evaluator, population, final_population)
        self.newest = self.allocate_members()
        self.parent_keys = self.arena.doubles(population)
        self.memory_size, self.crossover_memory = memory, self.arena.doubles(memory)

    cdef void begin(self, int size, double allowance) noexcept nogil:
        Evolution.begin(self, size, allowance)
        self.forget()

    cdef void refresh(self) noexcept nogil:
        Evolution.refresh(self)
        self.forget()

    cdef void forget(self) noexcept nogil:
        cdef int i
        self.oldest, self.memory_next, self.success = 0, 0, 0.5
        for i in range(self.memory_size):
            self.crossover_memory[i] = 1.0
        for i in range(self.size):
            copy(&self.newest[i], &self.members[i], self.n)

    cdef bint advance(self) noexcept nogil:
        self.write_recipes()
        self.breed()
        if self.problem.stopped:
            return False
        cdef int successes = self.select()
        self.success = <double>successes / self.size
        self.admit(successes)
        cdef double progress = self.progress()
        self.shrink(self.size_at(progress))
        return progress < 1.0 and not self.has_settled()

    cdef void write_recipes(self) noexcept nogil:
        cdef int i, size = self.size, lanes = whole_lanes(self.size)
        cdef int leaders = max(<int>(0.7 * size * exp(-7.0 * self.success)), 2)
        cdef double fading = exp(-10.0 * self.success)
        cdef double weight = 0.4 + 0.25 * (1.0 - fading) / (1.0 + fading)  # tanh(5 success)
        cdef double* draws = self.draws
        cdef Recipe* recipe
        cdef Member* parent
        self.rank(self.newest)
        fill_coarse(&self.problem.rng, draws, 5 * lanes)
        favour_low_ranks(draws, lanes)
        fill_normal(&self.problem.rng, draws + 5 * lanes, 2 * lanes)
        for i in range(size):
            recipe, parent = &self.recipes[i], &self.newest[<int>(draws[lanes + i] * size)]
            recipe.parent, self.parent_keys[i] = parent.x, self.key(parent)
            recipe.leader = self.members[<int>(draws[2 * lanes + i] * leaders)].x
            recipe.plus = self.newest[self.order[<int>(draws[i] * size)]].x
            recipe.minus = self.members[<int>(draws[3 * lanes + i] * size)].x
            recipe.weight = weight + 0.02 * draws[5 * lanes + i]
            recipe.crossover = 0.05 * draws[6 * lanes + i] + self.crossover_memory[
                <int>(draws[4 * lanes + i] * self.memory_size)
            ]

    cdef int select(self) noexcept nogil:
        """Moves the successful trials to the front, and remembers how much of them was new."""
        cdef double new, gain, share, shares = 0.0, shares2 = 0.0
        cdef int i, count = 0
        for i in range(self.size):
            new = self.key(&self.trials[i])
            if new > self.parent_keys[i]:
                continue
            if new < self.parent_keys[i]:
                gain = clamp(self.parent_keys[i] - new, 1e-290, 1e290)
                share = changed_share(self.trials[i].x, self.recipes[i].parent, self.n)
                shares, shares2 = shares + gain * share, shares2 + gain * share * share
            self.trials[count], self.trials[i] = self.trials[i], self.trials[count]
            count += 1
        if shares > 0.0:
            i = self.memory_next
            self.crossover_memory[i] = 0.5 * (self.crossover_memory[i] + shares2 / shares)
            self.memory_next = (i + 1) % self.memory_size
        return count

    cdef void admit(self, int count) noexcept nogil:
        """The first `count` trials enter the ring, and the members if they beat the worst."""
        cdef int i, place = self.size - 1
        for i in range(count):
            copy(&self.newest[self.oldest], &self.trials[i], self.n)
            self.oldest = (self.oldest + 1) % self.size
            self.keys[i] = self.key(&self.trials[i])
        sort_indices(self.keys, count, self.order, self.order + count)
        for i in range(count):
            if self.keys[self.order[i]] > self.key(&self.members[place - i]):
                break
            self.members[place - i], self.trials[self.order[i]] = (
                self.trials[self.order[i]], self.members[place - i]
            )
        self.sort()

    cdef void shrink(self, int size) noexcept nogil:
        """The ring loses its worst points, and keeps its order."""
        cdef int i, worst
        while self.size > size:
            worst = 0
            for i in range(1, self.size):
                if self.key(&self.newest[i]) > self.key(&self.newest[worst]):
                    worst = i
            self.size -= 1
            for i in range(worst, self.size):
                self.newest[i], self.newest[i + 1] = self.newest[i + 1], self.newest[i]
            self.oldest = (self.oldest - (self.oldest > worst)) % self.size


def create_l_srtde(problem, **parameters):
    return RestartedEvolution(problem, SrtdeSearch, parameters)
