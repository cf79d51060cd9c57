"""Chained Lin-Kernighan on one state of the graph: its set-up, descents and kicks.

The set-up comes in stages and slices, so that a good tour is on record, and a change is
repaired, before the slow ascent begins, and so that the problem can halt it anywhere.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from engine.core.memory cimport Arena
from engine.core.rng cimport Rng, below
from engine.tours.problem.accounting cimport TourProblem
from engine.tours.solvers.lk.ascent cimport Ascent
from engine.tours.solvers.lk.assignment cimport Assignment
from engine.tours.solvers.lk.candidate_edges cimport CandidateEdges
from engine.tours.solvers.lk.greedy cimport Greedy
from engine.tours.solvers.lk.kopt cimport Effort, KOpt
from engine.tours.solvers.lk.search_graph cimport FEW, SearchGraph
from engine.tours.solvers.lk.segment_tour cimport SegmentTour

from engine.tours.problem.construction import quick_tour
from engine.tours.solvers.lk.alpha_nearness import choose_candidates

cdef Effort QUICK = Effort(2, 2, 11, 2)
cdef Effort THOROUGH = Effort(3, 3, 30, 3)

cdef double STAGE_SHARE = 0.15  # of a time limit: the most for the assignment, and for the ascent
cdef double SKIP_PROBABILITY = 0.1
cdef double PRICE_ROUNDING = 1e-12
PENALTY_SHARES = (1, 0, 0.7, 0.3)  # of the ascent's, by turns

cdef enum:
    LONGEST_STRIDE = 64
    WIDE_CREDIT = 150
    SCANS_PER_CITY = 200  # an assignment that needs more is left unfinished
    VISITS_BETWEEN_POLLS = 256
    KICKS_PER_CHANGED_NODE = 8
    MOST_REPAIR_KICKS = 2000


@cython.final
cdef class ChainedLk:
    def __init__(self, TourProblem problem, int step, int depth, int kick_span, changed=()):
        """`changed` names the cities near which the problem's best tour needs repair."""
        self.problem = problem
        untouched = problem.evaluations == 1 and not problem.warm  # the best is the quick tour
        self.search_graph = SearchGraph(
            problem.graph, problem.best() if untouched else quick_tour(problem.graph)
        )
        problem.poll()
        self.tour = SegmentTour(self.search_graph)
        self.kopt = KOpt(self.tour, kick_span)
        self.greedy = Greedy(self.search_graph)
        self.effort = self.suited(Effort(step - 1, step - 1, depth, 2))
        self.wide_credit = WIDE_CREDIT
        self.arena = Arena()
        self.nodes = self.arena.ints(self.search_graph.n)

        nodes = self.search_graph.nodes_of(changed)
        self.changed = self.arena.copy_ints(nodes)
        self.changed_count = len(nodes)
        self.repair_kicks = min(KICKS_PER_CHANGED_NODE * len(nodes), <int>MOST_REPAIR_KICKS)
        if self.search_graph.split:
            self.assignment = Assignment(self.search_graph.graph)
            self.enter(ASSIGNING)
        else:
            self.sparse = CandidateEdges(self.search_graph)
            self.enter(GATHERING)

    cdef Effort suited(self, Effort effort) noexcept nogil:
        """A directed tour can be rejoined only after an odd number of cuts."""
        if self.search_graph.split:
            effort.first_step += effort.first_step & 1
            effort.later_steps += effort.later_steps & 1
        return effort

    cdef int prepare(self) except -1 nogil:
        while self.stage != READY and not self.problem.poll() and not self.problem.halted():
            self.advance()
        return not self.problem.halted()

    cdef void enter(self, Stage stage) noexcept nogil:
        self.stage = stage
        self.stage_began = self.problem.elapsed()

    cdef double share_of_limit(self) noexcept nogil:
        """How much of its time the stage has used; 0 without a time limit."""
        if not self.problem.max_seconds:
            return 0
        return (self.problem.polled_at - self.stage_began) / (
            STAGE_SHARE * self.problem.max_seconds
        )

    cdef int advance(self) except -1 nogil:
        if self.stage == ASSIGNING:
            self.assignment.assign_next()
            if (
                self.assignment.assigned == self.assignment.n
                or self.assignment.scans > SCANS_PER_CITY * self.assignment.n
                or self.share_of_limit() > 1
            ):
                with gil:
                    self.end_assignment()
                self.enter(GATHERING)
        elif self.stage == GATHERING:
            if self.sparse.gather():
                with gil:
                    self.begin_first_descent()
        elif self.stage == FIRST_DESCENT:
            if self.descend():
                if not self.changed_count:
                    self.descent_seconds = self.problem.elapsed() - self.stage_began
                self.enter(REPAIRING)
        elif self.stage == REPAIRING:
            self.kick(self.repair_kicks)
            if not self.repair_kicks:
                self.enter(ASCENDING)
        elif self.stage == ASCENDING:
            if not self.ascent.step(self.share_of_limit()):
                with gil:
                    self.end_ascent()
                self.enter(SECOND_DESCENT)
        elif self.descend():
            self.enter(READY)
        return 0

    cdef end_assignment(self):
        cdef const double* rows = self.assignment.row_price
        cdef const double* columns = self.assignment.column_price
        cdef int* curve = self.search_graph.curve
        cdef double bound = 0, turnover = 0
        cdef int city, k
        for city in range(self.assignment.n):
            self.search_graph.penalty[2 * city] = -columns[city]
            self.search_graph.penalty[2 * city + 1] = -rows[city]
            bound += rows[city] + columns[city]
            turnover += fabs(rows[city]) + fabs(columns[city])
        if self.assignment.assigned == self.assignment.n:
            self.assignment.patch(self.nodes)
            for k in range(self.search_graph.n):
                curve[k] = 2 * self.nodes[k >> 1] + (k & 1)
            self.tour.load(curve)
            self.problem.offer(self.tour.length, self.tour)
        self.problem.prove(self.search_graph.unfolded(bound - PRICE_ROUNDING * turnover))
        self.assignment = None
        self.sparse = CandidateEdges(self.search_graph)

    cdef begin_first_descent(self):
        cdef int k
        self.ascent = Ascent(self.sparse, self.problem)
        self.problem.poll()
        choose_candidates(self.ascent.tree, self.problem)
        self.enter(FIRST_DESCENT)
        if self.problem.stopped:
            return
        with nogil:
            if self.changed_count:
                self.load_best()
                self.kopt.effort = self.suited(THOROUGH)
                for k in range(self.changed_count):
                    self.kopt.wake(self.changed[k])
            else:
                self.start_afresh()
                if self.tour.length >= self.problem.best_length:
                    self.load_best()

    cdef end_ascent(self):
        choose_candidates(self.ascent.tree, self.problem)
        if self.ascent.pricing is None:  # too many nodes to keep these for `vary`
            self.ascent = None
        else:
            self.ascent.pricing = None
        self.sparse = None
        if not self.problem.stopped:
            self.load_best()
            self.kopt.effort = self.effort
            self.kopt.wake_all()

    cdef bint descend(self, const int* trusted=NULL) noexcept nogil:
        cdef bint done = False
        while not (done or self.problem.halted()):
            done = self.kopt.descend(VISITS_BETWEEN_POLLS, trusted)
            # In a long descent, a best tour is counted and shown on the way.
            if done or self.tour.length < self.problem.best_length:
                self.problem.offer(self.tour.length, self.tour)
            self.problem.poll()
        return done

    cdef void kick(self, int count) noexcept nogil:
        cdef double before
        cdef int sites[4]
        cdef int chosen
        self.kopt.effort = self.effort
        while count and not self.problem.halted():
            before = self.tour.length
            chosen = self.choose_sites(sites)
            self.kopt.kick(sites, chosen, &self.problem.rng)
            self.fruitless_kicks += 1
            if self.tour.length < before:
                self.fruitless_kicks = 0
                # Only a gain above the mean edge shows that the tour's outline is still wrong.
                if chosen > 1 and (before - self.tour.length) * self.search_graph.n > fabs(before):
                    self.wide_credit = WIDE_CREDIT
            self.problem.offer(self.tour.length, self.tour)
            count -= 1

    cdef void kick_at(self, int node) noexcept nogil:
        self.kopt.effort = QUICK
        self.kopt.kick(&node, 1, &self.problem.rng)
        self.problem.offer(self.tour.length, self.tour)

    cdef int choose_sites(self, int* sites) noexcept nogil:
        """Where the next kick cuts; returns how many nodes it names."""
        cdef Rng* rng = &self.problem.rng
        cdef int n = self.search_graph.n, k, stretch, first
        if self.repair_kicks:
            self.repair_kicks -= 1
        if below(rng, 3 if self.wide_credit else 40) == 0:
            # A wide kick cuts long edges far apart: no local one reorders whole clusters.
            self.wide_credit -= self.wide_credit > 0
            stretch = max(1, min(n // 4, 16 << below(rng, 7)))
            first = below(rng, n)
            for k in range(4):
                sites[k] = self.worst_node(first + k * stretch, stretch)
            return 4
        if self.repair_kicks:
            sites[0] = self.changed[below(rng, self.changed_count)]
            return 1
        # Sweeping the map keeps a kick's surroundings in the cache from the last one.
        stretch = 1 + below(rng, LONGEST_STRIDE)
        sites[0] = self.worst_node(self.sweep, stretch if below(rng, 2) else 1)
        self.sweep = (self.sweep + stretch) % n
        return 1

    cdef int worst_node(self, int first, int count) noexcept nogil:
        """On that stretch of the curve, the node with the edge most above its best candidate."""
        cdef const double* saving = self.tour.saving
        cdef double excess, most = -INFINITY
        cdef int place = first % self.search_graph.n, node, _
        cdef int worst = self.search_graph.curve[place]
        for _ in range(count):
            node = self.search_graph.curve[place]
            excess = max(saving[2 * node], saving[2 * node + 1])
            excess -= self.search_graph.likeliest[node * FEW].cost
            if excess > most:
                worst, most = node, excess
            place = place + 1 if place + 1 < self.search_graph.n else 0
        return worst

    cdef void start_afresh(self) noexcept nogil:
        self.problem.collect()
        cdef double skip_probability = SKIP_PROBABILITY if self.stage == READY else 0
        if self.greedy.build(self.problem, skip_probability, self.nodes):
            self.tour.load(self.nodes)
            self.kopt.effort = QUICK
            self.kopt.wake_all()
            self.fruitless_kicks = 0

    cdef int vary(self) except -1 nogil:
        """Where the bound is far below the optimum, its penalties point away from the best tour."""
        if self.ascent is None or self.problem.stopped:
            return 0
        self.variations += 1
        with gil:
            self.ascent.scale_penalties(PENALTY_SHARES[self.variations % len(PENALTY_SHARES)])
            choose_candidates(self.ascent.tree, self.problem)
        return 0

    cdef void load(self, const int* nodes) noexcept nogil:
        self.problem.collect()
        self.tour.load(nodes)
        self.fruitless_kicks = 0

    cdef void load_best(self) noexcept nogil:
        self.problem.collect()
        self.search_graph.to_nodes(self.problem.best_tour, self.nodes)
        self.load(self.nodes)
