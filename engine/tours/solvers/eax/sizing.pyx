"""Runs one population after another, each larger than the last and sized to end within the limits.

A population is worth little until it has converged, so a round that runs late sheds members.
"""

cimport cython
from libc.math cimport INFINITY

from engine.tours.problem.accounting cimport TourProblem
from engine.tours.solvers.eax.population cimport Population
from engine.tours.solvers.lk.chained_lk cimport ChainedLk

cdef enum:
    FIRST_MEMBERS = 16
    MOST_MEMBERS = 600
    AMPLE_MEMBERS = 100  # that the whole of the limits can afford
    MEMBERS_PER_KICK = 4
    MOST_KICKS = 10
    NODES_PER_ADOPTION = 800
    GENERATIONS = 50  # that a round takes, roughly

cdef double GROWTH = 2
cdef double MARGIN = 0.9  # of what is left, the share that a round plans to use
cdef double FILLING_SHARE = 0.55

MOST_HELD_NODES = 10_000_000  # in a population that grows by itself; 16 bytes each


def most_members(nodes):
    return max(FEWEST_MEMBERS, min(MOST_MEMBERS, MOST_HELD_NODES // nodes))


@cython.final
cdef class Sizing:
    def __init__(self, TourProblem problem, population, int children):
        self.problem = problem
        self.fixed_size = population or 0
        self.children = children
        self.reset(False)

    cdef void reset(self, bint after_change) noexcept nogil:
        with gil:
            self.population = None
        # After a change the best tour is nearly right, and needs only a few others to borrow from.
        self.wanted = FEWEST_MEMBERS + 3 if after_change else FIRST_MEMBERS

    cdef double affordable(self, ChainedLk lk) noexcept nogil:
        """How many members a round could have, and converge before the nearest limit."""
        cdef int n = lk.search_graph.n
        cdef double members = INFINITY
        if not self.member_evaluations:  # as measured on TSPLIB
            self.member_evaluations = (30 + 0.2 * n) * (1 + lk.search_graph.split)
        if not self.member_seconds:
            self.member_seconds = lk.descent_seconds * (2 + n / 10000.0)
        if self.problem.max_evaluations:
            members = (
                self.problem.max_evaluations - self.problem.evaluations
            ) / self.member_evaluations
        if 0 < self.problem.max_iterations < self.problem.iterations + GENERATIONS:
            return 0
        if self.problem.max_seconds and self.member_seconds:
            members = min(
                members, (self.problem.max_seconds - self.problem.elapsed()) / self.member_seconds
            )
        return MARGIN * members

    cdef begin_round(self, ChainedLk lk):
        cdef int n = lk.search_graph.n
        cdef double affordable = self.affordable(lk)
        # If no larger round could follow this one, this one takes all that is left.
        cdef double size = self.wanted if affordable > (1 + GROWTH) * self.wanted else affordable
        self.size = self.fixed_size or int(max(FEWEST_MEMBERS, min(size, most_members(n))))
        # On a long tour, most children change different places, and a mother can take in several.
        adoptions = max(1.0, <double>n / NODES_PER_ADOPTION)
        children = max(self.children, int(8 * adoptions))
        # Kicks and a hasty first round pay on the way to the optimum, not under a tight limit.
        ample = affordable > AMPLE_MEMBERS * (1 - self.problem.spent())
        kicks = min(self.size // MEMBERS_PER_KICK, <int>MOST_KICKS) if ample else 0
        self.hasty = ample and self.size <= FIRST_MEMBERS and not self.fixed_size
        self.population = Population(lk, self.size, children, adoptions, kicks)
        self.filling = True
        self.first_differences = 0
        self.began_seconds = self.problem.elapsed()
        self.began_evaluations = self.problem.evaluations
        self.began_share = self.problem.spent()

    cdef double used(self) noexcept nogil:
        """Of what was left when the round began."""
        return (self.problem.spent() - self.began_share) / max(1 - self.began_share, 1e-9)

    cdef int step(self, ChainedLk lk) except -1 nogil:
        if self.population is None:
            with gil:
                self.begin_round(lk)
        while self.filling:
            self.population.add_member(self.hasty)
            self.filling = self.population.size < self.size and (
                self.fixed_size or self.population.size < 4 or self.used() < FILLING_SHARE
                or self.population.building
            )
            if self.problem.halted():
                return False
        self.population.breed()
        if self.problem.halted():
            return False
        if not self.fixed_size:
            self.keep_pace()
        if not self.population.converged():
            return False
        if self.population.shortest() <= self.population.elite.length:
            self.end_round()
            return True
        self.population.admit_elite()  # only now: earlier, it would have taken over
        return False

    cdef void keep_pace(self) noexcept nogil:
        """The members' differences should be gone a little before the limit."""
        cdef int _
        self.first_differences = self.first_differences or self.population.differences
        if self.population.differences > self.first_differences * (0.97 - self.used()) / 0.25:
            for _ in range((self.population.size - 1) // 6 if self.population.size > 8 else 0):
                self.population.drop_worst()

    cdef void end_round(self) noexcept nogil:
        self.member_seconds = (self.problem.elapsed() - self.began_seconds) / self.size
        self.member_evaluations = (self.problem.evaluations - self.began_evaluations) / self.size
        self.problem.collect()
        self.reset(False)
        self.wanted = <int>(GROWTH * self.size)
