"""Evaluates points for the continuous algorithms, and accounts for each.

The best solution is the least violating one and, among those, the one with the best score as the
algorithm saw it. Its true value is noted beside that score and plays no part in the choice.
"""

from libc.math cimport INFINITY, NAN, fabs, sqrt

from engine.core.maths cimport at_least, clamp, exp, log, nearest, square
from engine.core.memory cimport address, doubles_to_array
from engine.core.rng cimport NOISE, fill_uniform, normal, seed_rng
from engine.core.simd cimport const_row, kernel, row

import numpy as np

cdef double FIRST_PENALTY = 10.0
cdef double LARGEST_PENALTY = 1e100


cdef kernel gather(
    row z, const_row x, Py_ssize_t stride, int n, int count,
    const_row lower, const_row upper, const_row shift,
) noexcept nogil:
    cdef Py_ssize_t j, m, overlapping = n - 1 if count >= 4 else 0
    if stride == 1 and count == 1:
        for j in range(n):
            z[j] = clamp(x[j], lower[j], upper[j]) - shift[j]
        return
    # Whole vectors, which may run on into the next row, since that is written afterwards.
    for j in range(overlapping):
        for m in range((count + 3) & ~3):
            z[j * count + m] = clamp(x[j * stride + m], lower[j], upper[j]) - shift[j]
    for j in range(overlapping, n):
        for m in range(count):
            z[j * count + m] = clamp(x[j * stride + m], lower[j], upper[j]) - shift[j]


cdef inline double finite_or_worst(double score) noexcept nogil:
    return score if fabs(score) < INFINITY else INFINITY


cdef kernel to_scores(
    row scores, const_row values, int count, double sign, double offset, double best, bint* beaten
) noexcept nogil:
    cdef int m
    cdef int64_t better = 0
    for m in range(count):
        scores[m] = finite_or_worst(sign * (values[m] + offset))
        better += scores[m] < best
    beaten[0] = better > 0


cdef class ContinuousProblem(Problem):
    def __init__(self, Landscape landscape not None, space, *, maximise, noise, penalty, tolerance,
                 initial, seed):
        """With a `tolerance` of None, the landscape gives each equality's own at each point."""
        cdef Arena arena = Arena()
        cdef int n = landscape.dimension
        self.arena = arena
        self.landscape = landscape
        self.tracking = Tracking()
        self.dimension = n
        self.batch_size = 1
        self.bounded = space.bounded
        logarithmic = np.flatnonzero(space.is_log)
        self.log_scales = <LogScale*>arena.allocate(logarithmic.size, sizeof(LogScale))
        for j in logarithmic:
            self.log_scales[self.log_count] = LogScale(
                j, space.is_integer[j], space.lower[j], space.upper[j],
                NAN if initial is None else initial[j],
            )
            self.log_count += 1
        limits = self.to_searched([space.lower, space.upper])
        box, start = self.to_searched(space.box), self.to_searched(space.start)
        self.lower, self.upper = arena.copy_doubles(limits[0]), arena.copy_doubles(limits[1])
        self.box_lower, self.box_upper = arena.copy_doubles(box[0]), arena.copy_doubles(box[1])
        self.width = arena.copy_doubles(box[1] - box[0])
        self.start_lower = arena.copy_doubles(start[0])
        self.start_upper = arena.copy_doubles(start[1])
        # Whole numbers are not a step of 1 apart in their logarithms.
        self.is_integer = arena.copy_ints(space.is_integer & ~space.is_log)
        self.integer_count = np.count_nonzero(space.is_integer & ~space.is_log)
        if initial is not None:
            self.initial = arena.copy_doubles(self.to_searched(initial))
        self.constraint_count = len(landscape.equalities)
        self.is_equality = arena.copy_ints(landscape.equalities)
        self.has_own_tolerances = tolerance is None
        self.tolerance = tolerance or 0.0
        self.allowed = arena.copy_doubles(np.multiply(landscape.equalities, self.tolerance))
        self.penalty_adapts = penalty is None and self.constraint_count > 0
        self.penalty = FIRST_PENALTY if penalty is None else penalty
        self.leader_score = self.reviewed_violation = INFINITY
        self.next_review = 1000 + 100 * n
        self.sign = -1.0 if maximise else 1.0
        self.noise = noise
        seed_rng(&self.noise_rng, seed, NOISE)
        self.shift = arena.doubles(n)
        self.batch = arena.doubles(<Py_ssize_t>n * landscape.capacity)
        self.results = arena.doubles((2 + 2 * self.constraint_count) * landscape.capacity)
        self.violations = arena.doubles(landscape.capacity)
        self.best_x = arena.doubles(n)
        self.optimum_position = arena.doubles(n)
        self.optimum_value = NAN

    cdef void begin(self) noexcept nogil:
        if self.initial != NULL:
            self.evaluate_one(self.initial)

    cdef int next_chunk(self, int wanted) noexcept nogil:
        """How many points may be evaluated together now. A change lands here, between two."""
        if self.change_due and not self.stopped:
            self.apply_changes()
        if self.stopped:
            return 0
        return min(wanted, self.landscape.capacity, self.room())

    cdef void evaluate(
        self, const double* x, Py_ssize_t stride, int count, double* scores
    ) noexcept nogil:
        cdef int m, size, done = 0
        while done < count:
            size = self.next_chunk(count - done)
            if size == 0:
                break
            self.score(x + done, stride, size, scores + done)
            if self.constraint_count:
                self.penalise(scores + done, size)
            done += size
        for m in range(done, count):
            scores[m] = INFINITY

    cdef double evaluate_one(self, const double* x) noexcept nogil:
        cdef double score = INFINITY
        if not (self.change_due or self.stopped) or self.next_chunk(1):
            self.score(x, 1, 1, &score)
            if self.constraint_count:
                self.penalise(&score, 1)
        return score

    cdef void evaluate_parts(
        self, const double* x, Py_ssize_t stride, int count,
        double* scores, double* violations, double* residuals,
    ) noexcept nogil:
        cdef int c, m, size, done = 0
        cdef int kept = self.constraint_count if residuals != NULL else 0
        while done < count:
            size = self.next_chunk(count - done)
            if size == 0:
                break
            self.score(x + done, stride, size, scores + done)
            for m in range(size):
                violations[done + m] = self.violations[m]
            for c in range(kept):
                for m in range(size):
                    residuals[c * count + done + m] = self.results[(1 + c) * size + m]
            done += size
        for m in range(done, count):
            scores[m] = violations[m] = INFINITY
            for c in range(kept):
                residuals[c * count + m] = INFINITY

    cdef void measure(self, const double* x, Py_ssize_t stride, int count) noexcept nogil:
        """Fills `results` and `violations`, and counts nothing."""
        cdef int j, k, m
        gather(self.batch, x, stride, self.dimension, count, self.lower, self.upper, self.shift)
        if self.integer_count:
            for j in range(self.dimension):
                if self.is_integer[j]:
                    for m in range(count):
                        self.batch[j * count + m] = (
                            nearest(clamp(x[j * stride + m], self.lower[j], self.upper[j]))
                            + 0.0 - self.shift[j]
                        )
        for k in range(self.log_count):
            j = self.log_scales[k].coordinate
            for m in range(count):
                self.batch[j * count + m] = (
                    self.from_log(&self.log_scales[k], x[j * stride + m]) - self.shift[j]
                )
        self.landscape.evaluate(self.batch, count, self.results)
        if self.landscape.failure is not None:
            with gil:
                self.fail(self.landscape.failure)
        if self.constraint_count:
            self.add_violations(count)

    cdef void add_violations(self, int count) noexcept nogil:
        cdef int c, m
        cdef double excess
        cdef const double* tolerances = self.results + (1 + self.constraint_count) * count
        for m in range(count):
            self.violations[m] = 0.0 if fabs(self.results[m]) < INFINITY else INFINITY
        for c in range(self.constraint_count):
            for m in range(count):
                excess = self.results[(1 + c) * count + m]
                if self.is_equality[c]:
                    excess = fabs(excess) - self.tolerance
                    if self.has_own_tolerances:
                        self.allowed[c] = tolerances[m] if tolerances[m] < INFINITY else 0.0
                        excess = 0.0 if excess <= self.allowed[c] else excess
                self.violations[m] += at_least(excess, 0.0) if fabs(excess) < INFINITY else INFINITY
            if self.is_equality[c]:
                tolerances += count

    cdef double from_log(self, const LogScale* scale, double logarithm) noexcept nogil:
        """The bounds and the warm start come back exactly, which exp(log(x)) alone would miss."""
        cdef int j = scale.coordinate
        cdef double value = clamp(exp(logarithm), scale.lower, scale.upper)
        if self.initial != NULL and logarithm == self.initial[j]:
            value = scale.initial
        elif not self.lower[j] < logarithm < self.upper[j]:
            value = scale.upper if logarithm >= self.upper[j] else scale.lower
        return nearest(value) if scale.is_integer else value

    cdef void score(
        self, const double* x, Py_ssize_t stride, int count, double* scores
    ) noexcept nogil:
        cdef int m, best = -1
        cdef double score
        cdef bint beaten = False
        self.measure(x, stride, count)
        if count == 1:
            scores[0] = finite_or_worst(self.sign * (self.results[0] + self.offset))
            beaten = scores[0] < self.best_score
        else:
            to_scores(scores, self.results, count, self.sign, self.offset, self.best_score, &beaten)
        if self.noise:
            for m in range(count):
                scores[m] += self.noise * normal(&self.noise_rng)
        elif self.best_is_current and not (beaten or self.constraint_count):
            self.count(count)  # the usual case: nothing here is better
            return
        for m in range(count):
            score = scores[m]
            if not self.best_is_current or (
                not self.best_is_recommended
                and (
                    score < self.best_score
                    if self.violations[m] == self.best_violation
                    else self.violations[m] < self.best_violation
                )
            ):
                self.note_best(self.evaluations + m + 1, m, score)
                best = m
        if best >= 0:
            self.keep_point(x + best, stride)
        self.count(count)

    cdef void note_best(self, int64_t evaluation, int member, double score) noexcept nogil:
        self.has_best = self.best_is_current = True
        self.best_score = score
        self.best_violation = self.violations[member]
        self.best_true_value = self.results[member] + self.offset
        cdef double error = fabs(self.best_true_value - self.optimum_value)
        self.tracking.improve(evaluation, error)
        if self.best_violation == 0.0:
            self.tracking.attain(evaluation, self.sign * self.best_true_value)
            self.record(evaluation, self.best_true_value, error)
        else:
            self.record(evaluation, NAN, NAN)

    cdef void keep_point(self, const double* x, Py_ssize_t stride) noexcept nogil:
        """Stores the point of the last `note_best` as it was evaluated."""
        cdef int j
        for j in range(self.dimension):
            self.best_x[j] = clamp(x[j * stride], self.lower[j], self.upper[j])
        if self.integer_count:
            for j in range(self.dimension):
                if self.is_integer[j]:
                    self.best_x[j] = nearest(self.best_x[j]) + 0.0  # never -0
        if self.meets_target():
            self.reach_target()

    cdef bint meets_target(self) noexcept nogil:
        return self.best_violation == 0.0 and (
            finite_or_worst(self.sign * self.best_true_value) <= self.sign * self.target
        )

    cdef void recommend(self, const double* x, double score) noexcept nogil:
        if not self.best_is_current or self.meets_target():
            return
        if self.landscape.pure:
            self.measure(x, 1, 1)
        else:  # the caller's function has no value to report but the estimate
            self.results[0], self.violations[0] = self.sign * score - self.offset, 0.0
        if self.violations[0] <= self.best_violation and fabs(self.results[0]) < INFINITY:
            self.note_best(self.evaluations, 0, score)
            self.keep_point(x, 1)
            self.best_is_recommended = True

    cdef void penalise(self, double* scores, int count) noexcept nogil:
        cdef int m
        for m in range(count):
            scores[m] = finite_or_worst(scores[m] + self.penalty * self.violations[m])
            if scores[m] < self.leader_score:
                self.leader_score = scores[m]
                self.leader_violation = self.violations[m]

    cdef void review_penalty(self) noexcept nogil:
        """Raises the penalty when the search has settled on an infeasible point.

        A penalty just above the Lagrange multipliers is exact, and a far higher one walls in the
        search, so it starts low.
        """
        cdef double violation = self.leader_violation, needed = 0.0
        cdef bint settled = violation > 0.5 * self.reviewed_violation
        self.next_review = self.evaluations + 1000 + 100 * self.dimension
        self.reviewed_violation = violation if violation > 0.0 else INFINITY
        if not settled or self.penalty >= LARGEST_PENALTY:
            return
        if self.best_violation == 0.0:
            if self.best_score - self.leader_score <= 1e-7 * fabs(self.best_score):
                return
            needed = self.penalty + (self.best_score - self.leader_score) / violation
        self.penalty = clamp(2.0 * needed, 3.0 * self.penalty, 30.0 * self.penalty)
        self.leader_score = self.reviewed_violation = INFINITY
        self.leader_violation = 0.0
        self.changed = True

    cdef void end_iteration(self) noexcept nogil:
        if self.dynamic:
            self.tracking.end_iteration(self.distance())
        if self.penalty_adapts and self.evaluations >= self.next_review:
            self.review_penalty()
        Problem.end_iteration(self)

    cdef void sample(self, double* x, Py_ssize_t stride, int count) noexcept nogil:
        cdef int j, m
        cdef double low, high
        for j in range(self.dimension):
            low, high = self.start_lower[j], self.start_upper[j]
            fill_uniform(&self.rng, x + j * stride, count)
            for m in range(count):
                x[j * stride + m] = clamp(low + (high - low) * x[j * stride + m], low, high)
            if count >= 1024 and self.poll():
                return
        if self.initial != NULL and not self.initial_is_sampled and count > 0:
            self.initial_is_sampled = True
            for j in range(self.dimension):
                x[j * stride] = self.initial[j]

    cdef double distance(self) noexcept nogil:
        if not (self.position_is_known and self.has_best):
            return NAN
        cdef double total = 0.0
        cdef double value
        cdef int j, k = 0
        for j in range(self.dimension):
            value = self.best_x[j]
            if k < self.log_count and self.log_scales[k].coordinate == j:
                value = self.from_log(&self.log_scales[k], value)
                k += 1
            total += square(value - self.optimum_position[j])
        return sqrt(total)

    # For the environment and the report, between evaluations. Points are in the caller's units.

    def to_searched(self, points):
        """A point, or points in rows, as algorithms see them."""
        converted = np.array(points, dtype=np.double, order="C")
        cdef double* x = <double*>address(converted)
        cdef Py_ssize_t first, j, k
        for first in range(0, converted.size, self.dimension):
            for k in range(self.log_count):
                j = first + self.log_scales[k].coordinate
                x[j] = log(at_least(x[j], 0.0))
        return converted

    def from_searched(self, points):
        converted = np.array(points, dtype=np.double, order="C")
        cdef double* x = <double*>address(converted)
        cdef Py_ssize_t first, j, k
        for first in range(0, converted.size, self.dimension):
            for k in range(self.log_count):
                j = first + self.log_scales[k].coordinate
                x[j] = self.from_log(&self.log_scales[k], x[j])
        return converted

    def set_caller(self, int batch_size, points, values, residuals=None):
        """Before the algorithm is made. The history is in the caller's units, a point to a row."""
        cdef int k, count = len(values)
        self.costly, self.batch_size, self.history_count = True, batch_size, count
        outputs = np.zeros((count, 1 + 2 * self.constraint_count))
        outputs[:, 0] = values
        if count and self.constraint_count:
            outputs[:, 1 : 1 + self.constraint_count] = residuals
        searched = self.to_searched(np.reshape(points, (count, self.dimension)))
        self.history_x = self.arena.copy_doubles(searched)
        self.history_residuals = self.arena.copy_doubles(outputs[:, 1 : 1 + self.constraint_count])
        self.history_scores = self.arena.doubles(count)
        self.history_violations = self.arena.doubles(count)
        for k in range(count):
            store(self.results, outputs[k], outputs.shape[1])
            self.history_scores[k] = finite_or_worst(self.sign * self.results[0])
            if self.constraint_count:
                self.add_violations(1)
                self.history_violations[k] = self.violations[0]

    def refund(self, int count):
        """That many of the points being evaluated cost nothing."""
        if self.max_evaluations:
            self.max_evaluations += count
            self.evaluation_limit += count

    def distance_to_optimum(self):
        return self.distance()

    def best_point(self):
        return self.from_searched(doubles_to_array(self.best_x, self.dimension))

    def set_landscape(self, Landscape landscape not None):
        """It must have the old one's size and constraints."""
        self.landscape = landscape

    def set_shift(self, shift):
        store(self.shift, shift, self.dimension)

    def set_optimum(self, value, position):
        self.optimum_value = NAN if value is None else value
        self.position_is_known = position is not None
        if position is not None:
            store(self.optimum_position, position, self.dimension)

    def appraise(self, points):
        """True values and violations of points, one to a row, outside the budget."""
        columns = np.ascontiguousarray(np.transpose(self.to_searched(points)))
        cdef const double* x = <double*>address(columns)
        cdef int done, m, size, count = len(points)
        values, violations = np.empty(count), np.empty(count)
        cdef double* value = <double*>address(values)
        cdef double* violation = <double*>address(violations)
        with nogil:
            done = 0
            while done < count:
                size = min(count - done, self.landscape.capacity)
                self.measure(x + done, count, size)
                for m in range(size):
                    value[done + m] = self.results[m] + self.offset
                    violation[done + m] = self.violations[m]
                done += size
        return values, violations

    def time_function(self, points, int repeats):
        """Evaluates one batch of points over and over, for a benchmark to time."""
        columns = np.ascontiguousarray(np.transpose(points), dtype=np.double)
        cdef const double* x = <double*>address(columns)
        cdef int _, count = len(points)
        if columns.shape != (self.dimension, count) or count > self.landscape.capacity:
            raise ValueError("not one batch of this problem's points")
        with nogil:
            for _ in range(repeats):
                self.measure(x, count, count)

    def adopt(self, point):
        """Makes a point the best solution, by its true value, outside the budget."""
        searched = self.to_searched(point)
        cdef const double* x = <double*>address(searched)
        self.measure(x, 1, 1)
        self.note_best(self.evaluations, 0, NAN)
        self.keep_point(x, 1)

    def forget_scores(self):
        """After a change the old best stands, valued afresh, only until the next evaluation."""
        self.best_is_current = self.best_is_recommended = False
        self.leader_score = self.reviewed_violation = INFINITY
        self.leader_violation = 0.0
        if self.has_best:
            self.measure(self.best_x, 1, 1)
            self.best_true_value = self.results[0] + self.offset
            self.best_violation = self.violations[0]
            self.best_score = NAN


cdef store(double* destination, values, int count):
    array = np.ascontiguousarray(values, dtype=np.double)
    if array.shape != (count,):
        raise ValueError(f"expected {count} numbers")
    cdef const double* source = <double*>address(array)
    for k in range(count):
        destination[k] = source[k]
