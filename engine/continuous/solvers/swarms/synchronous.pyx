"""A swarm whose particles all move, and only then learn. Particles fill the vector lanes.

This is the quick form. Other boundaries and neighbourhoods run in `particlewise`.

Drawing every random pull afresh would cost as much as the move. They come from a noise table
instead: each row of the swarm reads a stretch of it from a random start, so a pull on a particle is
one of 256 independent uniform numbers. The table is drawn again after about 16 reads of each.
"""

from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy

from engine.continuous.solvers.swarms.swarm cimport (
    BARE_BONES, FULLY_INFORMED, GLOBAL_BEST, LOCAL_BEST, Swarm, Weights,
    bare_bones, best_side, guided, informed, limited, repaired,
)
from engine.core.maths cimport at_most
from engine.core.rng cimport fill_coarse, fill_normal, random_bits
from engine.core.simd cimport const_row, kernel, row


cdef enum:
    STARTS = 256  # so that a random byte chooses one
    READS_FOR_EACH_DRAW = 16


# Some consecutive coordinates of the whole swarm.
cdef struct Slice:
    int rows
    int lanes
    const double* g
    const double* lower
    const double* upper
    const double* width
    double inertia
    double speed_limit
    const double* cognitive
    const double* social
    const uint8_t* starts  # of each row's stretches of the tables of pulls


cdef inline Weights weights_of(Slice s) noexcept nogil:
    """The tables hold pulls that are weighted already."""
    cdef Weights weights
    weights.inertia, weights.cognitive, weights.social = s.inertia, 1.0, 1.0
    return weights


cdef kernel weigh(row pulls, Py_ssize_t count, double weight) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(count):
        pulls[k] *= weight


cdef kernel move_global(row x, row v, const_row p, Slice s) noexcept nogil:
    cdef Py_ssize_t j, i, k, lanes = s.lanes & ~3
    cdef double g, low, high, limit
    cdef const double* own
    cdef const double* social
    for j in range(s.rows):
        g, low, high, limit = s.g[j], s.lower[j], s.upper[j], s.speed_limit * s.width[j]
        own, social = s.cognitive + s.starts[2 * j], s.social + s.starts[2 * j + 1]
        for i in range(lanes):
            k = j * lanes + i
            v[k] = limited(guided(weights_of(s), x[k], v[k], p[k], g, own[i], social[i]), limit)
            x[k] = repaired(x[k] + v[k], p[k], low, high)


cdef kernel move_local(row x, row v, const_row p, const_row sides, Slice s) noexcept nogil:
    """`sides` is each guide's offset on the ring, -1 to 1."""
    cdef Py_ssize_t j, i, k, lanes = s.lanes & ~3
    cdef double low, high, limit, guide, left, right
    cdef const double* own
    cdef const double* social
    for j in range(s.rows):
        low, high, limit = s.lower[j], s.upper[j], s.speed_limit * s.width[j]
        own, social = s.cognitive + s.starts[2 * j], s.social + s.starts[2 * j + 1]
        for i in range(lanes):
            k = j * lanes + i
            left, right = p[k - 1], p[k + 1]
            guide = left if sides[i] < 0.0 else p[k]
            guide = right if sides[i] > 0.0 else guide
            v[k] = limited(guided(weights_of(s), x[k], v[k], p[k], guide, own[i], social[i]), limit)
            x[k] = repaired(x[k] + v[k], p[k], low, high)


cdef kernel choose_sides(row sides, const_row scores, int size) noexcept nogil:
    cdef int i
    for i in range(1, size - 1):
        sides[i] = best_side(scores[i - 1], scores[i], scores[i + 1])
    sides[0] = best_side(scores[size - 1], scores[0], scores[1])
    sides[size - 1] = best_side(scores[size - 2], scores[size - 1], scores[0])


cdef kernel compare(row improved, row p_scores, const_row scores, int size) noexcept nogil:
    cdef int i
    for i in range(size):
        improved[i] = 1.0 if scores[i] < p_scores[i] else 0.0
        p_scores[i] = at_most(p_scores[i], scores[i])


cdef kernel move_informed(row x, row v, const_row p, const_row opposite, Slice s) noexcept nogil:
    cdef Py_ssize_t j, i, k, lanes = s.lanes & ~3
    cdef double low, high, limit, velocity
    cdef const double* first
    cdef const double* second
    cdef const double* third
    for j in range(s.rows):
        low, high, limit = s.lower[j], s.upper[j], s.speed_limit * s.width[j]
        first, second = s.social + s.starts[3 * j], s.social + s.starts[3 * j + 1]
        third = s.social + s.starts[3 * j + 2]
        for i in range(lanes):
            k = j * lanes + i
            velocity = informed(
                weights_of(s), x[k], v[k], p[k - 1], p[k + 1], opposite[k],
                first[i], second[i], third[i],
            )
            v[k] = limited(velocity, limit)
            x[k] = repaired(x[k] + v[k], p[k], low, high)


cdef kernel move_bare(row x, const_row p, const_row gaussians, Slice s) noexcept nogil:
    cdef int j, k
    cdef double g, low, high
    for j in range(s.rows):
        g, low, high = s.g[j], s.lower[j], s.upper[j]
        for k in range(j * s.lanes, (j + 1) * s.lanes):
            x[k] = repaired(bare_bones(p[k], g, gaussians[k]), p[k], low, high)


cdef kernel remember(row p, const_row x, const_row improved, int n, int lanes) noexcept nogil:
    cdef Py_ssize_t j, i
    cdef double new, old
    for j in range(n):
        for i in range(lanes):
            new, old = x[j * lanes + i], p[j * lanes + i]
            p[j * lanes + i] = new if improved[i] else old


cdef void remember_few(
    row p, const_row x, const int* particles, int count, Py_ssize_t n, Py_ssize_t lanes
) noexcept nogil:
    cdef Py_ssize_t i, j, particle
    for i in range(count):
        particle = particles[i]
        for j in range(n):
            p[j * lanes + particle] = x[j * lanes + particle]


cdef class SynchronousSwarm(Swarm):
    cdef int lanes
    cdef int rows_at_once
    cdef double* draws
    cdef double* pulls  # the social table, and then the cognitive one
    cdef Py_ssize_t reads_left  # before they are drawn again
    cdef uint64_t* starts
    cdef double* opposite  # the memory of the particle across the ring
    cdef double* scores
    cdef int* learners  # the particles that have just beaten their memories
    cdef int* jumpers
    cdef double* held  # the jumpers' velocities in some rows, which a jump leaves as they are
    cdef int jumper_count
    # One number for each lane, so that they can steer the vector loops.
    cdef double* sides
    cdef double* improved

    def __init__(self, problem, **parameters):
        super().__init__(problem, **parameters)
        # A ring needs two spare lanes in each row of memories, for the neighbours of its ends.
        self.lanes = (self.size + 2 * (self.rule in (LOCAL_BEST, FULLY_INFORMED)) + 3) & ~3
        self.lay_out(1, self.lanes, <Py_ssize_t>self.n * self.lanes)
        # Few enough that their random numbers stay in the first cache.
        self.rows_at_once = max(1664 // self.lanes, 1)
        cells = self.rows_at_once * self.lanes
        self.draws, self.held = self.arena.doubles(cells), self.arena.doubles(cells)
        self.pulls = self.arena.doubles(2 * (STARTS + self.lanes))
        self.starts = <uint64_t*>self.arena.allocate(self.rows_at_once, sizeof(uint64_t))
        self.opposite = self.arena.doubles(cells)
        self.scores = self.arena.doubles(self.lanes)
        self.learners, self.jumpers = self.arena.ints(self.size), self.arena.ints(self.size)
        self.sides = self.arena.doubles(self.lanes)
        self.improved = self.arena.doubles(self.lanes)

    cdef void draw_memories(self) noexcept nogil:
        self.problem.sample(self.p, self.lanes, self.size)

    cdef void score_memories(self) noexcept nogil:
        self.problem.evaluate(self.p, self.lanes, self.size, self.p_scores)

    cdef void fly(self) noexcept nogil:
        cdef int i, first = 0
        cdef bint large = self.cells > 1 << 20
        self.jumper_count = 0
        if self.jumps is not None:
            for i in range(self.size):
                self.jumpers[self.jumper_count] = i
                self.jumper_count += self.must_jump(i)
        if self.rule == LOCAL_BEST:
            choose_sides(self.sides, self.p_scores, self.size)
        while first < self.n:
            self.move(first, min(self.rows_at_once, self.n - first))
            first += self.rows_at_once
            if large and self.problem.poll():
                return
        for i in range(self.jumper_count):
            self.jump(self.jumpers[i])
            if large and self.problem.poll():
                return
        self.problem.evaluate(self.x, self.lanes, self.size, self.scores)
        if not self.problem.stopped:
            self.learn()

    cdef void move(self, int first, int rows) noexcept nogil:
        cdef Py_ssize_t at = <Py_ssize_t>first * self.lanes
        cdef double* x = self.x + at
        cdef double* v = self.v + at
        cdef double* p = self.p + at
        cdef int cells = rows * self.lanes
        cdef Slice s
        s.rows, s.lanes = rows, self.lanes
        s.inertia, s.speed_limit = self.weights.inertia, self.weights.speed_limit
        s.g, s.width = self.g + first, self.problem.width + first
        s.lower, s.upper = self.problem.lower + first, self.problem.upper + first
        if self.rule == BARE_BONES:
            fill_normal(self.rng, self.draws, cells)
            move_bare(x, p, self.draws, s)
            return
        self.draw_pulls(rows)
        s.social, s.cognitive = self.pulls, self.pulls + STARTS + self.lanes
        s.starts = <const uint8_t*>self.starts
        self.copy_jumpers(v, self.held, rows)
        if self.rule == GLOBAL_BEST:
            move_global(x, v, p, s)
        elif self.rule == LOCAL_BEST:
            self.close_ring(p, rows)
            move_local(x, v, p, self.sides, s)
        else:
            self.close_ring(p, rows)
            self.turn_ring(p, rows)
            move_informed(x, v, p, self.opposite, s)
        self.copy_jumpers(self.held, v, rows)

    cdef void draw_pulls(self, int rows) noexcept nogil:
        cdef Py_ssize_t k, size = STARTS + self.lanes
        cdef int each = 3 if self.rule == FULLY_INFORMED else 2
        for k in range((each * rows + 7) // 8):
            self.starts[k] = random_bits(self.rng)
        if self.reads_left <= 0:
            fill_coarse(self.rng, self.pulls, 2 * size)
            weigh(self.pulls, size, self.weights.social)
            weigh(self.pulls + size, size, self.weights.cognitive)
            self.reads_left = READS_FOR_EACH_DRAW * size
        self.reads_left -= rows * self.lanes

    cdef void copy_jumpers(self, const double* source, double* target, int rows) noexcept nogil:
        cdef int i, j, k
        for i in range(self.jumper_count):
            for j in range(rows):
                k = j * self.lanes + self.jumpers[i]
                target[k] = source[k]

    cdef void close_ring(self, double* p, int rows) noexcept nogil:
        """Puts each row's last memory before its first, and its first after its last."""
        cdef int j
        for j in range(rows):
            p[j * self.lanes - 1] = p[j * self.lanes + self.size - 1]
            p[j * self.lanes + self.size] = p[j * self.lanes]

    cdef void turn_ring(self, const double* p, int rows) noexcept nogil:
        cdef int j, half = self.size // 2, rest = self.size - self.size // 2
        for j in range(rows):
            memcpy(self.opposite + j * self.lanes, p + j * self.lanes + half, rest * sizeof(double))
            memcpy(self.opposite + j * self.lanes + rest, p + j * self.lanes, half * sizeof(double))

    cdef void learn(self) noexcept nogil:
        cdef int i, count = 0, leader = -1
        cdef double best = self.g_score
        cdef const double* scores = self.scores
        compare(self.improved, self.p_scores, scores, self.size)
        for i in range(self.size):
            self.learners[count] = i
            count += self.improved[i] != 0.0
        if 3 * count > self.size:
            remember(self.p, self.x, self.improved, self.n, self.lanes)
        else:
            remember_few(self.p, self.x, self.learners, count, self.n, self.lanes)
        if self.jumps is not None:
            for i in range(self.size):
                self.failures[i] += self.improved[i] == 0.0
            self.jumps_made += self.jumper_count
            for i in range(self.jumper_count):
                self.jumps_successful += self.improved[self.jumpers[i]] != 0.0
        for i in range(count):
            if scores[self.learners[i]] < best:
                best, leader = scores[self.learners[i]], self.learners[i]
        if leader >= 0:
            self.follow(leader)
