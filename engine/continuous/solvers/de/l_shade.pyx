"""L-SHADE: Tanabe and Fukunaga, "Improving the search performance of SHADE using linear
population size reduction".
"""

from libc.math cimport INFINITY

from engine.continuous.solvers.base.evaluator cimport Evaluator
from engine.continuous.solvers.de.evolution cimport Evolution, Member, Recipe
from engine.core.maths cimport at_least, at_most, clamp, cos_turns, pow, sin_turns, square
from engine.core.rng cimport Rng, below, fill_coarse, fill_normal, uniform
from engine.core.simd cimport kernel, row, whole_lanes

from engine.continuous.solvers.de.evolution import RestartedEvolution

cdef double TERMINAL = -10.0  # a remembered crossover rate so low that every draw is cut to 0
cdef double LENIENT_SHARE = 0.6


def first_population(int n):
    """The paper's 18 n, where a budget and the memory can be expected to bear it."""
    return min(18 * n, 1000, max(500_000 // n, 20))


cdef inline double cauchy(double draw) noexcept nogil:
    return sin_turns(0.5 * draw) / cos_turns(0.5 * draw)


cdef kernel make_cauchy(row draws, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        draws[k] = cauchy(draws[k])


cdef class ShadeSearch(Evolution):
    def __init__(self, Evaluator evaluator, int population, int final_population=4, int memory=6,
                 double greed=0.11, double archive=2.6):
        super().__init__(evaluator, population, final_population)
        cdef Py_ssize_t i, stored = <int>(archive * population)
        self.greed, self.archive_rate, self.memory_size = greed, archive, memory
        cdef double* rows = self.arena.doubles(stored * self.pitch)
        self.archive = <double**>self.arena.allocate(population + stored, sizeof(double*))
        self.archive += population
        for i in range(stored):
            self.archive[i] = rows + i * self.pitch
        self.weight_memory = self.arena.doubles(memory)
        self.crossover_memory = self.arena.doubles(memory)

    cdef void begin(self, int size, double allowance) noexcept nogil:
        cdef int i
        self.archived = self.memory_next = 0
        self.first_slack, self.is_jso = 0.0, False
        for i in range(self.memory_size):
            self.weight_memory[i] = self.crossover_memory[i] = 0.5
        Evolution.begin(self, size, allowance)

    cdef void relax_constraints(self) noexcept nogil:
        self.first_slack = self.members[self.size // 5].violation
        if self.first_slack == INFINITY:
            self.first_slack = 0.0

    cdef void adopt_jso(self) noexcept nogil:
        cdef int i
        self.is_jso, self.success = True, 0.1
        for i in range(self.memory_size):
            self.crossover_memory[i] = 0.8
        # The last place in the memory is never written, so that long steps are always tried.
        self.weight_memory[self.memory_size - 1] = self.crossover_memory[self.memory_size - 1] = 0.9

    cdef int archive_room(self) noexcept nogil:
        cdef double rate = at_most(self.archive_rate, 1.0) if self.is_jso else self.archive_rate
        return <int>(rate * self.size)

    cdef void refresh(self) noexcept nogil:
        self.archived = 0
        Evolution.refresh(self)

    cdef bint advance(self) noexcept nogil:
        self.write_recipes()
        self.breed()
        if self.problem.stopped:
            return False
        self.select()
        cdef double progress = self.progress()
        if self.first_slack:
            self.slack = self.first_slack * pow(at_least(1.0 - progress / LENIENT_SHARE, 0.0), 6.0)
        self.sort()
        self.shrink(self.size_at(1.0 - square(1.0 - progress) if self.is_jso else progress))
        return progress < 1.0 and (self.slack > 0.0 or not self.has_settled())

    cdef void write_recipes(self) noexcept nogil:
        cdef Rng* rng = &self.problem.rng
        cdef int i, slot, plus, minus, size = self.size, lanes = whole_lanes(self.size)
        cdef int leaders = max(<int>(self.greed * size + 0.5), 2)
        cdef double weight
        cdef bint is_early = self.is_jso and self.progress() < 0.6
        cdef Recipe* recipe
        cdef double* draws = self.draws
        cdef double** pool = self.archive - size
        fill_coarse(rng, draws, 5 * lanes)
        make_cauchy(draws, lanes)
        fill_normal(rng, draws + 5 * lanes, size)
        for i in range(size):
            pool[i] = self.members[i].x
        for i in range(size):
            recipe = &self.recipes[i]
            slot = <int>(draws[lanes + i] * self.memory_size)
            weight = self.weight_memory[slot] + 0.1 * draws[i]
            while not weight > 0.0:
                weight = self.weight_memory[slot] + 0.1 * cauchy(uniform(rng))
            recipe.weight = at_most(weight, 1.0)
            recipe.crossover = clamp(self.crossover_memory[slot] + 0.1 * draws[5 * lanes + i], 0, 1)
            if is_early:
                recipe.weight = at_most(recipe.weight, 0.7)
                recipe.crossover = at_least(recipe.crossover, 0.6)
            # Drawn from fewer places and stepped past those taken, so that all three differ.
            plus = <int>(draws[2 * lanes + i] * (size - 1))
            plus += plus >= i
            minus = <int>(draws[3 * lanes + i] * (size + self.archived - 2))
            minus += minus >= min(i, plus)
            minus += minus >= max(i, plus)
            recipe.parent, recipe.leader = pool[i], pool[<int>(draws[4 * lanes + i] * leaders)]
            recipe.plus, recipe.minus = pool[plus], pool[minus]

    cdef void select(self) noexcept nogil:
        """Keeps trials that are no worse, and remembers Lehmer means of what made the better."""
        cdef double old, new, gain, weights = 0, weights2 = 0, rates = 0, rates2 = 0
        cdef Recipe* recipe
        cdef int i, k, kept = 0, successes = 0
        for i in range(self.size):  # without a branch, which would be mispredicted
            self.order[kept] = i
            kept += self.key(&self.trials[i]) <= self.key(&self.members[i])
        for k in range(kept):
            i = self.order[k]
            old, new = self.key(&self.members[i]), self.key(&self.trials[i])
            self.members[i], self.trials[i] = self.trials[i], self.members[i]
            if new < old:
                recipe, gain = &self.recipes[i], clamp(old - new, 1e-290, 1e290)
                successes += 1
                weights += gain * recipe.weight
                weights2 += gain * recipe.weight * recipe.weight
                rates += gain * recipe.crossover
                rates2 += gain * recipe.crossover * recipe.crossover
                ShadeSearch.retire(self, &self.trials[i])
        self.success += (successes - self.success * self.size) / at_least(
            0.04 * self.allowance, 10.0 * self.size
        )
        if weights > 0.0:
            self.remember(weights2 / weights, rates2 / rates if rates > 0.0 else TERMINAL)

    cdef void remember(self, double weight, double crossover) noexcept nogil:
        cdef int i = self.memory_next
        if self.is_jso:
            weight = 0.5 * (weight + self.weight_memory[i])
            crossover = 0.5 * (at_least(crossover, 0.0) + self.crossover_memory[i])
        self.weight_memory[i], self.crossover_memory[i] = weight, crossover
        self.memory_next = (i + 1) % (self.memory_size - self.is_jso)

    cdef void retire(self, Member* parent) noexcept nogil:
        cdef int place = self.archived
        if place < ShadeSearch.archive_room(self):
            self.archived += 1
        elif place:
            place = below(&self.problem.rng, place)
        else:
            return
        parent.x, self.archive[place] = self.archive[place], parent.x

    cdef void shrink(self, int size) noexcept nogil:
        cdef int i
        self.size = size
        while self.archived > self.archive_room():
            i = below(&self.problem.rng, self.archived)
            self.archived -= 1
            self.archive[i], self.archive[self.archived] = (
                self.archive[self.archived], self.archive[i]
            )


def create_l_shade(problem, **parameters):
    return RestartedEvolution(problem, ShadeSearch, parameters)
