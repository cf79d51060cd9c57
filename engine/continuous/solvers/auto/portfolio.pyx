"""The default for a problem that stands still: one run after another, of whichever search pays.

A fixed opening tries the cheap ways to finish, and gives each kind of global search a pilot run.
After it the methods take turns (see `methods`), and a gradient method polishes each new best point.
"""

from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from engine.continuous.solvers.auto.assignments cimport Assignments
from engine.continuous.solvers.auto.decomposition cimport Decomposition, GroupEvaluator
from engine.continuous.solvers.auto.greedy_run cimport GreedyRun
from engine.continuous.solvers.auto.long_run cimport LongRun
from engine.continuous.solvers.auto.methods cimport (
    CLIMB, EVOLVE, GREEDY, HOP, NARROW, NEARBY, RESTART, SWEEP, METHODS, WIDE, Account, Method,
    choose_method, clearly_below, favour_hops, is_mostly_whole, open_accounts, strategies_lead,
    trust_pilots,
)
from engine.continuous.solvers.auto.terrain cimport distance, meets_barriers
from engine.continuous.solvers.base.algorithm cimport ContinuousAlgorithm
from engine.continuous.solvers.base.evaluator cimport LARGEST_DENSE, Evaluator, Search
from engine.continuous.solvers.cma_es.cma_es cimport CmaSearch
from engine.continuous.solvers.de.l_shade cimport ShadeSearch
from engine.continuous.solvers.local.bfgs cimport Bfgs
from engine.continuous.solvers.local.brent_step cimport BrentStep
from engine.continuous.solvers.local.finite_differences cimport LocalSearch
from engine.continuous.solvers.local.late_acceptance cimport LateAcceptance
from engine.continuous.solvers.local.separability cimport Separability
from engine.core.maths cimport clamp, nearest, pow
from engine.core.rng cimport below, normal, uniform

from engine.continuous.solvers.cma_es.cma_es import largest_population
from engine.continuous.solvers.cma_es.cma_state import default_population
from engine.continuous.solvers.de.l_shade import first_population
from engine.continuous.solvers.local.lbfgs import Lbfgs, AugmentedLagrangian
from engine.continuous.solvers.local.sqp import Sqp

cdef int LARGEST_PROGRAM = 10_000_000  # operations, roughly, so that one is solved in milliseconds
cdef double GROWTH = 2.5  # of a population or an allowance, from one run to the next
cdef int LONG_DESCENT = 70  # evaluations for each variable; one in a ripple ends sooner
cdef double LEADING_PRIOR = 4.0  # of the evolutions, once a long run has led
cdef double RUGGED_PRIOR = 12.0  # of the greedy runs, while they gain
cdef double PILOT = 300.0  # evaluations for each variable, for a first run of CMA-ES
cdef double AMPLE = 4000.0  # evaluations for each variable
cdef double SAME_PLACE = 0.005  # of the box
cdef double LONG_VALLEY = 0.01  # of the box


cdef enum Stage:
    QUICK_SWEEP
    FIRST_DESCENT
    FULL_SWEEP
    GROUPS
    LONG_RUN
    FIRST_STRATEGY
    TURNED_SWEEP
    WIDE_PILOT
    GREEDY_PILOTS
    NARROW_PILOT
    SHARING


def create_local_search(Evaluator evaluator not None):
    n = evaluator.n
    if evaluator.constraint_count == 0:
        return Lbfgs(evaluator)
    if n <= LARGEST_DENSE and evaluator.constraint_count * n * n <= LARGEST_PROGRAM:
        return Sqp(evaluator)
    return AugmentedLagrangian(evaluator)


cdef class Portfolio(ContinuousAlgorithm):
    cdef Evaluator evaluator
    cdef LocalSearch local
    cdef Bfgs bfgs  # None under constraints or a schedule, and where a full matrix is too large
    cdef GreedyRun greedy  # None without `bfgs`
    cdef Assignments assignments  # None without `bfgs`, or unless most variables are integers
    cdef CmaSearch cma
    cdef ShadeSearch shade
    cdef LongRun long_run
    cdef BrentStep lines
    cdef LateAcceptance late_acceptance
    cdef Separability separability
    cdef Decomposition decomposition  # None for a group, and under constraints or a schedule

    cdef void* running  # the Search whose run is open; a pointer, since it changes without the GIL
    cdef Method method
    cdef int stage
    cdef Account accounts[<int>METHODS]
    cdef double best_before  # the best key when the run opened
    cdef double* origin  # the best point then
    cdef double longest  # evaluations that the run may take
    cdef bint is_credited  # its result counts for its method
    cdef double polished  # the key at which the gradient method last left the best point
    cdef double descent_judged_at  # evaluations; inf once it has been, or where it need not be
    cdef bint has_pilots
    cdef bint is_rugged  # descents are slow or stick, and there are many basins
    cdef bint has_valleys  # it is rugged, yet BFGS gets far
    cdef bint has_finished  # the best point has had its last descent
    cdef bint wants_long_run
    cdef double next_long_run  # its allowance, or 0 if the last one stagnated
    cdef bint mostly_whole
    cdef bint separable
    cdef const double* frame  # the directions in which it is separable, unless they are the axes
    cdef int small_size
    cdef int wide_size
    cdef double evolve_allowance
    cdef double* point
    cdef double* mean

    def __init__(self, problem, Evaluator evaluator=None):
        super().__init__(problem)
        if evaluator is None:
            evaluator = Evaluator(problem, penalised=False)
        self.evaluator = evaluator
        self.n = n = evaluator.n
        self.local = create_local_search(evaluator)
        self.small_size = default_population(n)
        self.cma = CmaSearch(
            evaluator, largest_population(n, self.small_size), diagonal=n > LARGEST_DENSE
        )
        self.cma.patience = 0.6
        self.shade = ShadeSearch(evaluator, first_population(n))
        self.long_run = LongRun(evaluator, self.shade)
        self.mostly_whole = is_mostly_whole(self.local.smooth_count, evaluator.integer_count)
        if self.local.smooth_count and n <= LARGEST_DENSE and not (
            problem.dynamic or problem.constraint_count
        ):
            self.bfgs = Bfgs(evaluator)
            self.greedy = GreedyRun(evaluator, self.shade, self.bfgs)
            self.assignments = Assignments(evaluator) if self.mostly_whole else None
        self.lines, self.late_acceptance = BrentStep(evaluator), LateAcceptance(evaluator)
        self.separability = Separability(evaluator)
        is_whole = not isinstance(evaluator, GroupEvaluator)
        if is_whole and not (problem.dynamic or problem.constraint_count):
            self.decomposition = Decomposition(evaluator, Portfolio)
        self.point, self.mean = self.arena.doubles(n), self.arena.doubles(n)
        self.origin = self.arena.doubles(n)

    cdef int start(self) except -1 nogil:
        cdef double budget = self.problem.max_evaluations or INFINITY
        self.survey(<int>clamp(min(0.1 * budget, 2.0 * self.n + 10.0), 1.0, 50.0))
        self.separable = (
            budget >= 100 and self.evaluator.constraint_count == 0 and self.separability.holds(NULL)
        )
        self.start_over(QUICK_SWEEP)
        # A limit on stalls would end the job while a long run is still trailing.
        if self.mostly_whole and self.decomposition is not None and self.affords(400.0) and not (
            self.separable or self.problem.max_stall
        ):
            self.wants_long_run = True
            favour_hops(self.accounts, self.n)
            self.descent_judged_at = self.problem.evaluations + LONG_DESCENT * self.n
        return 0

    cdef int react(self) except -1 nogil:
        self.evaluator.revalue()
        self.start_over(FIRST_DESCENT)
        return 0

    cdef int step(self) except -1 nogil:
        """The searches' own iterations differ too much in cost, so this one is a fixed slice."""
        cdef int64_t end = self.problem.evaluations + 100 + 2 * self.n
        while self.problem.evaluations < end and not self.problem.interrupted():
            if self.running == NULL:
                self.open_run()
            elif not (<Search>self.running).advance() or self.must_stop():
                self.close_run()
        return 0

    cdef void survey(self, int count) noexcept nogil:
        """Random points, then the mean of those that beat the one before: about the better half."""
        cdef int j, _k, kept = 0
        cdef double key, previous = -INFINITY
        for _k in range(count):
            self.evaluator.draw(self.point)
            key = self.evaluator.evaluate_one(self.point)
            if self.problem.stopped:
                return
            if key < previous:
                kept += 1
                for j in range(self.n):
                    self.mean[j] += (self.point[j] - self.mean[j]) / kept
            previous = key
        if kept > 1:
            self.evaluator.evaluate_one(self.mean)

    cdef void start_over(self, Stage stage) noexcept nogil:
        open_accounts(
            self.accounts, self.local.smooth_count, self.evaluator.integer_count,
            self.evaluator.constraint_count,
        )
        self.accounts[<int>NARROW].next_cost = self.accounts[<int>NEARBY].next_cost = 200 * self.n
        self.running, self.stage, self.polished = NULL, stage, INFINITY
        self.wide_size, self.evolve_allowance = 0, 0.0
        self.descent_judged_at, self.wants_long_run, self.next_long_run = INFINITY, False, 0.0
        self.is_rugged = self.has_valleys = self.has_finished = False
        # A group of variables is solved in short turns, which pilots would use up.
        self.has_pilots = self.bfgs is not None and self.affords(1000.0) and not (
            self.separable or self.mostly_whole or self.decomposition is None
        )
        if self.has_pilots:
            trust_pilots(self.accounts)
            self.descent_judged_at = self.problem.evaluations + LONG_DESCENT * self.n
        if self.assignments is not None:
            self.assignments.clear()
        if self.separable and self.mostly_whole:
            self.accounts[<int>SWEEP].prior = 4.0

    cdef bint affords(self, double for_each_variable) noexcept nogil:
        """If populations fail, what is left must still do for a gradient method's 10 n^2 or so."""
        return self.evaluator.remaining() > max(for_each_variable, 50.0 * self.n) * self.n

    cdef bint must_stop(self) noexcept nogil:
        return (
            self.problem.evaluations - self.evaluator.opened_at > self.longest
            or self.must_finish() or self.creeps()
            or self.evaluator.run.key > self.evaluator.best.key and self.last_descent_is_due()
        )

    cdef bint last_descent_is_due(self) noexcept nogil:
        """On a rugged function the others leave the last digits, which few of them deserve."""
        return self.is_rugged and not self.has_finished and (
            self.evaluator.remaining() < min(0.05 * self.problem.evaluations, 200.0 * self.n)
        )

    cdef bint must_finish(self) noexcept nogil:
        """Near the end, a population's new best point gains more from the gradient method."""
        if self.running != <void*>self.cma and not self.is_evolving():
            return False
        return self.evaluator.best.key < self.best_before and self.needs_polish() and (
            2 * self.n < self.evaluator.remaining()
            < min(0.02 * self.problem.evaluations, 50.0 * self.n)
        )

    cdef bint is_evolving(self) noexcept nogil:
        return self.running == <void*>self.shade or self.running == <void*>self.long_run

    cdef bint creeps(self) noexcept nogil:
        """Whether the first descent is in one of many long valleys, too dear to try one by one."""
        if self.problem.evaluations < self.descent_judged_at or self.running != <void*>self.local:
            return False
        self.descent_judged_at = INFINITY
        self.is_rugged = self.has_pilots and meets_barriers(self.evaluator, self.mean, self.point)
        return self.wants_long_run or self.is_rugged

    cdef bint needs_polish(self) noexcept nogil:
        return self.local.smooth_count and clearly_below(self.evaluator.best.key, self.polished)

    cdef bint polish_can_wait(self) noexcept nogil:
        """While steps of the integers keep gaining, the next one will move the reals again."""
        if self.wants_long_run and self.stage <= LONG_RUN:
            return True
        return (
            self.assignments is not None and self.method == HOP
            and self.assignments.failures < 2 * self.n
            and self.evaluator.remaining() > 30.0 * self.n
        )

    cdef void open_run(self) noexcept nogil:
        self.best_before, self.longest, self.is_credited = self.evaluator.best.key, INFINITY, True
        memcpy(self.origin, self.evaluator.best.x, self.n * sizeof(double))
        if self.last_descent_is_due():
            self.running, self.has_finished = <void*>self.bfgs, True
            self.bfgs.begin(self.origin)
        elif self.stage > FIRST_DESCENT and self.needs_polish() and not self.polish_can_wait():
            self.polish()
        elif self.stage < SHARING:
            self.stage += 1
            self.open_stage(self.stage - 1)
        else:
            self.forecast_costs()
            self.open_method(choose_method(self.accounts, self.best_before))

    cdef void polish(self) noexcept nogil:
        """At the cost of the method that found the point."""
        self.polished = self.best_before
        if not self.is_rugged:
            self.descend(self.origin)
            return
        # A long descent would put whichever method it followed in the lead.
        self.running, self.is_credited = <void*>self.bfgs, False
        self.longest = (40.0 if self.stage < SHARING else 200.0) * self.n
        self.bfgs.begin_rough(self.origin)

    cdef void forecast_costs(self) noexcept nogil:
        cdef Account* wide = &self.accounts[<int>WIDE]
        wide.next_cost = self.next_wide_size() * self.wide_generations()
        if self.has_pilots and strategies_lead(self.accounts):
            self.accounts[<int>NEARBY].next_cost = 0.7 * wide.next_cost
        if self.has_pilots and wide.runs == 0:
            wide.next_cost = PILOT * self.n
        self.accounts[<int>EVOLVE].next_cost = self.next_long_run or self.next_allowance()

    cdef void close_run(self) noexcept nogil:
        cdef Account* account = &self.accounts[<int>self.method]
        cdef double cost = self.problem.evaluations - self.evaluator.opened_at
        cdef double key = self.evaluator.run.key
        account.used += cost
        if clearly_below(key, self.best_before):
            self.evaluator.rediscoveries = 0
        elif self.method < SWEEP and not clearly_below(self.best_before, key):
            self.evaluator.rediscoveries += 1
        if self.deserves_credit(key):
            account.best = min(account.best, key)
        if self.running == <void*>self.greedy:
            self.judge_greedy_run(account, key)
        elif self.running == <void*>self.long_run:
            self.judge_long_run(account, key)
        elif self.running == <void*>self.shade:  # an allowance that it cannot use stops growing
            self.evolve_allowance = min(self.evolve_allowance, 2.0 * cost)
        if self.running != <void*>self.local and self.running != <void*>self.bfgs:
            account.next_cost = cost
        if key <= self.evaluator.best.key and (
            self.running == <void*>self.local
            or self.is_rugged and (self.method == GREEDY or not self.has_moved())
            or self.is_rugged and self.running == <void*>self.bfgs
        ):
            self.polished = key
        if self.running == <void*>self.bfgs and self.assignments is not None:
            self.assignments.report(self.evaluator.run.x, key)
        if self.has_pilots and self.stage == FULL_SWEEP:
            self.judge_descent()
        self.running = NULL

    cdef bint has_moved(self) noexcept nogil:
        return distance(self.evaluator, self.evaluator.run.x, self.origin) > SAME_PLACE

    cdef bint deserves_credit(self, double key) noexcept nogil:
        """A run that only came back to the best point says nothing for its method."""
        if not self.is_credited or self.is_rugged and self.method >= SWEEP and not self.has_moved():
            return False
        return clearly_below(key, self.best_before) or self.method < HOP and not (
            self.method == SWEEP and key <= self.best_before
        )

    cdef void judge_descent(self) noexcept nogil:
        """L-BFGS makes the first. On a rugged function BFGS goes on, to see how far it gets."""
        if self.running == <void*>self.bfgs:
            self.has_valleys = (
                distance(self.evaluator, self.evaluator.run.x, self.origin) > LONG_VALLEY
            )
            return
        if self.descent_judged_at < INFINITY and not self.local.settled:
            self.is_rugged = meets_barriers(self.evaluator, self.mean, self.point)
        self.descent_judged_at = INFINITY
        if self.is_rugged:
            self.polished = INFINITY
        if self.is_rugged or not self.local.settled:
            self.accounts[<int>GREEDY].prior = RUGGED_PRIOR

    cdef void judge_greedy_run(self, Account* account, double key) noexcept nogil:
        """They do not grow as the other populations do, so they give way once they stop gaining."""
        if key < INFINITY and not self.greedy.is_near:  # a share of how far fresh runs scatter
            account.luck += (0.25 * (key - account.best) - account.luck) / min(account.runs, 8)
        account.prior = max(0.93 * account.prior, 0.3)
        if clearly_below(key, self.best_before) and self.has_moved():
            account.prior = RUGGED_PRIOR if self.is_rugged else max(account.prior, 1.5)

    cdef void judge_long_run(self, Account* account, double key) noexcept nogil:
        """Chance decides where a healthy population settles, so it is worth another go."""
        self.next_long_run = self.shade.allowance if self.shade.success > 0.05 else 0.0
        if self.next_long_run and not clearly_below(self.best_before, key):
            account.prior = LEADING_PRIOR
        if self.stage < SHARING:
            account.used = 0.0

    cdef void open_stage(self, int stage) noexcept nogil:
        """A stage that does not apply opens no run."""
        cdef double* best = self.evaluator.best.x
        if stage == QUICK_SWEEP and self.separable:
            self.sweep(best, 4)
        elif stage == FIRST_DESCENT:
            self.method = SWEEP if self.separable else RESTART
            if self.local.smooth_count and self.evaluator.remaining() > 2 * self.n:
                self.descend(best)
            else:
                self.polished = self.best_before
        elif stage == FULL_SWEEP and self.separable:
            self.sweep(best, 40)
        elif stage == FULL_SWEEP and self.evaluator.integer_count and not self.wants_long_run:
            self.method, self.running = CLIMB, <void*>self.late_acceptance
            self.late_acceptance.begin(best, 1)
        elif stage == GROUPS and self.decomposes():
            self.method, self.running = HOP, <void*>self.decomposition
        elif stage == LONG_RUN and self.wants_long_run:
            self.polished = self.descent_judged_at = INFINITY  # the descent goes on afterwards
            if self.affords(400.0):
                self.run_long(INFINITY)
        elif stage == FIRST_STRATEGY and not (
            self.local.settled or self.local.m or self.is_rugged or self.wants_long_run
        ):
            self.method = WIDE
            self.adapt(best, 0.1, self.small_size)
            self.cma.optimism = INFINITY  # on a kinked ridge it looks stuck for a long time
        elif stage == TURNED_SWEEP and self.finds_frame():
            self.separable, self.frame = True, self.separability.frame
            self.sweep(best, 40)
        elif stage > TURNED_SWEEP and self.has_pilots:
            self.open_pilot(stage)

    cdef void open_pilot(self, int stage) noexcept nogil:
        """In long valleys CMA-ES is slow to show anything, so there it waits for its turn."""
        cdef Account* greedy = &self.accounts[<int>GREEDY]
        if stage == WIDE_PILOT and not self.has_valleys:
            self.open_method(WIDE)
        elif stage == GREEDY_PILOTS and greedy.used < 0.04 * self.evaluator.remaining():
            if greedy.prior > 0.5 * RUGGED_PRIOR and greedy.runs < 2:
                self.stage -= 1
            self.open_method(GREEDY)
        elif stage == NARROW_PILOT and self.is_rugged and self.affords(AMPLE) and not (
            self.has_valleys or strategies_lead(self.accounts)
        ):
            self.method, self.longest = NARROW, 1.7 * PILOT * self.n
            self.evaluator.draw(self.point)
            self.adapt(self.point, 0.003, 2 * self.small_size)

    cdef bint decomposes(self) noexcept nogil:
        return (
            self.decomposition is not None and not self.separable
            and self.evaluator.remaining() > 300.0 * self.n and self.decomposition.begin()
        )

    cdef bint finds_frame(self) noexcept nogil:
        return (
            not self.separable and self.evaluator.constraint_count == 0
            and self.separability.frame != NULL
            and self.evaluator.remaining() > (5.0 * self.n + 50.0) * self.n
            and self.separability.find_frame() and self.separability.holds(self.separability.frame)
        )

    cdef void open_method(self, Method method) noexcept nogil:
        cdef int runs = self.accounts[<int>method].runs
        cdef double* best = self.evaluator.best.x
        self.method = method
        self.accounts[<int>method].runs += 1
        if method == GREEDY:
            self.start_greedy_run()
            return
        if method == HOP and self.assignments is not None:
            self.running = <void*>self.bfgs
            self.bfgs.begin_refit(self.assignments.propose())
            return
        if method == HOP:
            self.perturb_best()
        else:
            self.evaluator.draw(self.point)
        if method == RESTART or method == HOP and self.local.smooth_count:
            self.descend(self.point)
        elif method == CLIMB or method == HOP:
            self.running = <void*>self.late_acceptance
            self.late_acceptance.begin(self.point, <int>self.log_uniform(1.0, 20.0 + 20.0 * runs))
        elif method == WIDE and self.has_pilots and runs == 0:
            self.longest = PILOT * self.n
            self.adapt(self.point, 0.2, 2 * self.small_size)
        elif method == WIDE:
            self.wide_size = self.next_wide_size()
            self.adapt(self.point, 0.2, self.wide_size)
        elif method == NARROW:
            self.adapt(self.point, self.log_uniform(0.003, 0.03), self.small_size)
        elif method == NEARBY:
            self.adapt_nearby(runs)
        elif method == EVOLVE and self.next_long_run:
            self.run_long(self.next_long_run)
        elif method == EVOLVE:
            self.evolve(runs % 2)
        elif self.separable:
            self.sweep(self.point if runs % 4 == 3 else best, 80 << min(runs, 2))
        else:
            self.sweep(self.point if runs % 2 else best, 20 if runs % 4 != 2 else 70)

    cdef void descend(self, const double* start) noexcept nogil:
        self.running = <void*>self.local
        self.local.begin(start)

    cdef void adapt(self, const double* centre, double sigma, int size) noexcept nogil:
        self.running = <void*>self.cma
        self.cma.optimism = 5.0 if self.has_pilots else 20.0
        self.cma.begin(centre, sigma, size)
        if self.is_rugged and (self.has_valleys or not strategies_lead(self.accounts)):
            self.longest = min(self.longest, 1.5 * size * self.wide_generations())

    cdef void adapt_nearby(self, int runs) noexcept nogil:
        """Where CMA-ES leads, a large population works at the scale that has done best."""
        cdef double left = self.evaluator.remaining(), small = self.small_size
        cdef double size = self.first_wide_size(), low = 0.06, high = 0.12
        if not (self.has_pilots and strategies_lead(self.accounts)):
            size = small * self.log_uniform(1.0, clamp(left / (1000.0 * small), 1.0, 5.0))
            low, high = 0.003, 0.1
        elif self.accounts[<int>NARROW].best < self.accounts[<int>WIDE].best:
            size, low, high = size * self.log_uniform(0.5, 1.0), 0.002, 0.008
        elif runs % 3 == 2:
            size, low, high = self.log_uniform(small, 0.5 * (small + size)), 0.003, 0.05
        else:
            size = max(size, min(self.wide_size, self.next_wide_size()))
        self.adapt(self.evaluator.best.x, self.log_uniform(low, high), <int>size)

    cdef void start_greedy_run(self) noexcept nogil:
        """Fresh runs look for a good region first. Later ones mostly vary the best point."""
        cdef double used = self.accounts[<int>GREEDY].used
        cdef double progress = used / (used + self.evaluator.remaining() + 1.0)
        cdef bint near_best = uniform(self.rng) < min(5.0 * progress - 1.5, 0.85)
        self.is_credited = not (near_best and strategies_lead(self.accounts))
        self.running = <void*>self.greedy
        self.greedy.begin(near_best)

    cdef void evolve(self, bint lenient) noexcept nogil:
        """The population is L-SHADE's 18 n at 10,000 n evaluations in ten dimensions."""
        self.running, self.evolve_allowance = <void*>self.shade, self.next_allowance()
        cdef double size = clamp(0.57 * sqrt(self.evolve_allowance), 12.0, self.shade.capacity)
        self.shade.begin(<int>size, self.evolve_allowance)
        if lenient:
            self.shade.relax_constraints()

    cdef void run_long(self, double most) noexcept nogil:
        self.method, self.running = EVOLVE, <void*>self.long_run
        self.long_run.begin(most)

    cdef void sweep(self, const double* start, int effort) noexcept nogil:
        self.method, self.running = SWEEP, <void*>self.lines
        self.lines.begin(
            start, self.frame, <int>clamp(0.7 * self.evaluator.remaining() / self.n, 3.0, effort)
        )

    cdef double log_uniform(self, double low, double high) noexcept nogil:
        return low * pow(high / low, uniform(self.rng))

    cdef void perturb_best(self) noexcept nogil:
        """Moves every variable a little, or a few of them far."""
        cdef int j, _k
        cdef double* best = self.evaluator.best.x
        cdef double move, whole
        cdef bint only_integers = self.mostly_whole and below(self.rng, 4) > 0
        if not only_integers and below(self.rng, 2):
            self.evaluator.draw_near(best, self.log_uniform(0.01, 0.2), self.point)
            return
        memcpy(self.point, best, self.n * sizeof(double))
        for _k in range(1 + below(self.rng, 3)):
            j = below(self.rng, self.n)
            while only_integers and not self.evaluator.is_integer[j]:
                j = below(self.rng, self.n)
            if self.evaluator.is_integer[j]:
                move = 2 * below(self.rng, 2) - 1
                whole = nearest(best[j]) + move
                if not self.evaluator.lower[j] <= whole <= self.evaluator.upper[j]:
                    move = -move
            else:
                move = 0.2 * self.evaluator.scale[j] * normal(self.rng)
            self.point[j] = clamp(best[j] + move, self.evaluator.lower[j], self.evaluator.upper[j])

    cdef double wide_generations(self) noexcept nogil:
        """About how long a large population takes to converge."""
        return 100.0 + 7.0 * self.n

    cdef double first_wide_size(self) noexcept nogil:
        cdef double affordable = self.evaluator.remaining() / self.wide_generations()
        return clamp(0.17 * affordable, 1.5 * self.small_size, 10.0 * self.small_size)

    cdef int next_wide_size(self) noexcept nogil:
        """A run that the budget cuts short is wasted, so the last is sized to end with it."""
        cdef double affordable = self.evaluator.remaining() / self.wide_generations()
        cdef double size = self.first_wide_size()
        if 0 < self.wide_size < self.cma.state.capacity:
            size = (1.5 if self.has_pilots else GROWTH) * self.wide_size
        if affordable < 1.7 * size:
            size = max(0.9 * affordable, self.small_size)
        return <int>min(size, self.cma.state.capacity)

    cdef double next_allowance(self) noexcept nogil:
        cdef double left = self.evaluator.remaining()
        cdef double first = clamp(0.04 * left, 150.0 * self.n, 2000.0 * self.n)
        return max(min(max(GROWTH * self.evolve_allowance, first), left), 1.0)
