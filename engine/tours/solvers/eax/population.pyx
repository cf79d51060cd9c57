"""Nagata and Kobayashi's genetic algorithm.

Each member in turn is a mother, and gives way to the child that gains most for the diversity it
costs, measured as the entropy of the population's edges. Children first take one AB-cycle from
the father; a pair that has no such child left to gain by tries blocks of cycles. If those fail
too, the mother is kicked.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from engine.core.maths cimport log
from engine.core.memory cimport Arena, address
from engine.core.rng cimport Rng, below, uniform
from engine.graphs.top_k cimport TopK, offer, start_top_k
from engine.tours.problem.accounting cimport TourHolder
from engine.tours.solvers.eax.ab_cycles cimport AbCycles
from engine.tours.solvers.eax.member cimport Member, has_edge
from engine.tours.solvers.eax.offspring cimport Offspring
from engine.tours.solvers.lk.chained_lk cimport ChainedLk

cdef enum:
    BLOCKS_TRIED = 5
    ELITE_TURN = 6  # once in so many pairs, while no member is shorter
    PATIENCE = 6  # generations in which no member gets shorter


cdef inline int draw_next(int* items, int drawn, int count, Rng* rng) noexcept nogil:
    """One step of a shuffle."""
    cdef int k = drawn + below(rng, count - drawn)
    items[drawn], items[k] = items[k], items[drawn]
    return items[drawn]


cdef Member new_member(Arena arena, int n) except *:
    return Member(arena.ints(2 * n), arena.ints(n), arena.ints(n), INFINITY)


@cython.final
cdef class Population(TourHolder):
    def __init__(self, ChainedLk lk, int size, int children, double adoptions, int kicks):
        cdef int n = lk.search_graph.n
        cdef int k
        best = lk.problem.best()
        self.lk = lk
        self.problem = lk.problem
        self.n = n
        self.children = children
        self.adoptions = adoptions
        self.kicks = kicks
        self.differences = n
        self.cycles = AbCycles(n)
        self.child = Offspring(lk.search_graph)
        self.arena = Arena()
        self.members = <Member*>self.arena.allocate(size, sizeof(Member))
        self.turn = self.arena.ints(size)
        self.shuffled = self.arena.ints(n)
        self.ranked = self.arena.ints(children)
        self.score = self.arena.doubles(children)
        self.tallies = <EdgeFrequency*>self.arena.allocate(n, sizeof(EdgeFrequency))
        self.entropy = self.arena.doubles(size + 2)
        self.elite = new_member(self.arena, n)
        lk.search_graph.to_nodes(<int*>address(best), lk.nodes)
        self.arrange(&self.elite, lk.nodes)
        for k in range(size):
            self.members[k] = new_member(self.arena, n)
            self.turn[k] = k
        for k in range(1, size + 2):
            self.entropy[k] = -k * log(<double>k / size)

    cdef void write_tour(self, int* tour) noexcept nogil:
        self.lk.search_graph.to_cities(self.offered.order, tour)

    cdef void add_member(self, bint trusting) noexcept nogil:
        if not self.building:
            self.lk.start_afresh()
        self.building = not self.lk.descend(self.elite.link if trusting else NULL)
        if not self.building:
            self.lk.tour.write_nodes(self.lk.nodes)
            self.enrol(self.lk.nodes)

    cdef void enrol(self, const int* nodes) noexcept nogil:
        self.arrange(&self.members[self.size], nodes)
        self.tally_member(&self.members[self.size], 1)
        self.size += 1

    cdef void arrange(self, Member* member, const int* nodes) noexcept nogil:
        cdef int k, previous = nodes[self.n - 1]
        memcpy(member.order, nodes, self.n * sizeof(int))
        for k in range(self.n):
            member.place[nodes[k]] = k
            member.link[2 * nodes[k]] = previous
            member.link[2 * previous + 1] = nodes[k]
            previous = nodes[k]
        member.length = self.lk.search_graph.length(nodes)

    cdef void drop_worst(self) noexcept nogil:
        cdef int k, worst = 0
        self.problem.collect()
        for k in range(self.size):
            self.turn[k] = k
            if self.members[k].length > self.members[worst].length:
                worst = k
        self.tally_member(&self.members[worst], -1)
        self.size -= 1
        self.members[worst], self.members[self.size] = self.members[self.size], self.members[worst]

    cdef void admit_elite(self) noexcept nogil:
        self.drop_worst()
        self.enrol(self.elite.order)
        self.elite.length = INFINITY
        self.stagnant_generations = 0
        self.differences = self.n

    cdef double shortest(self) noexcept nogil:
        cdef double least = INFINITY
        cdef int k
        for k in range(self.size):
            least = min(least, self.members[k].length)
        return least

    cdef bint converged(self) noexcept nogil:
        return self.stagnant_generations >= PATIENCE or self.differences == 0

    cdef void breed(self) noexcept nogil:
        cdef Member* mother
        cdef const Member* father
        cdef double differences = 0, shortest = self.shortest()
        cdef int k
        for k in range(self.size):
            draw_next(self.turn, k, self.size, &self.problem.rng)
        cdef bint stagnant = True
        for k in range(self.size):
            self.problem.poll()
            if self.problem.halted():
                return
            mother = &self.members[self.turn[k]]
            father = &self.members[self.turn[(k + 1) % self.size]]
            stagnant &= not (self.cross(mother, father) or self.mutate(mother))
            differences += self.cycles.start[self.cycles.count] // 2
            if k % ELITE_TURN == 0 and self.elite.length <= shortest:
                if not self.cross(&self.elite, mother):
                    self.mutate(&self.elite)
        self.stagnant_generations = self.stagnant_generations + 1 if stagnant else 0
        self.differences = differences / self.size

    cdef bint cross(self, Member* mother, const Member* father) noexcept nogil:
        self.cycles.find(mother, father, &self.problem.rng)
        return self.cross_singly(mother) or self.cross_by_blocks(mother, father)

    cdef bint mutate(self, Member* mother) noexcept nogil:
        """Kicks her where she differs from the father, which is where the tour is still in doubt.

        A tour as short is kept too. Among rows of equally spaced points a gain may lie many such
        steps away, and no child takes them.
        """
        cdef int ends = self.cycles.start[self.cycles.count], _
        if not (self.kicks and ends) or self.problem.halted():
            return False
        self.lk.load(mother.order)
        for _ in range(self.kicks):
            if not self.problem.halted():
                self.lk.kick_at(self.cycles.nodes[below(&self.problem.rng, ends)])
        cdef double gain = self.child.copy(mother, self.lk.tour)
        if self.child.altered_count:
            if mother != &self.elite:
                self.tally_child(True)
            self.child.adopt(gain)
        return gain > 0

    cdef bint may_try(self) noexcept nogil:
        """Counts a child, and says whether another may follow."""
        self.problem.offer(INFINITY, self)
        return not self.problem.halted()

    cdef bint cross_singly(self, Member* mother) noexcept nogil:
        cdef int count = self.cycles.count
        cdef int wanted = <int>(self.adoptions + uniform(&self.problem.rng))
        cdef TopK best
        cdef int k, cycle, tried = 0
        cdef double gain
        if mother == &self.elite:
            wanted = self.children
        start_top_k(&best, self.ranked, self.score, min(wanted, self.children))
        for k in range(count):
            self.shuffled[k] = k
        for k in range(count):
            cycle = draw_next(self.shuffled, k, count, &self.problem.rng)
            gain = self.child.make(mother, self.cycles, &cycle, 1)
            if gain:
                offer(&best, cycle, -self.rate(gain))
            if not self.child.altered_count:
                continue
            self.child.discard()
            tried += 1
            if not self.may_try() or tried == self.children:
                break
        for k in range(best.count):
            self.adopt(mother, &best.city[k], 1)
        return best.count

    cdef bint cross_by_blocks(self, Member* mother, const Member* father) noexcept nogil:
        cdef TopK largest
        cdef int k, size, chosen = 0
        cdef double gain, score, best = 0
        if self.cycles.count < 2:
            return False
        start_top_k(&largest, self.ranked, self.score, min(<int>BLOCKS_TRIED, self.children))
        for k in range(self.cycles.count):
            offer(&largest, k, -self.cycles.size(k) * (1 + uniform(&self.problem.rng)))
        self.cycles.map_borders(mother)
        for k in range(largest.count):
            size = self.cycles.grow_block(largest.city[k], &self.problem.rng)
            gain = self.child.make(mother, self.cycles, self.cycles.block, size)
            # A copy of the father would only drain the population.
            score = self.rate(gain) if gain and size < self.cycles.count else 0
            self.child.discard()
            if score > best:
                best, chosen = score, size
                memcpy(self.shuffled, self.cycles.block, size * sizeof(int))
            if not self.may_try():
                break
        return chosen and self.adopt(mother, self.shuffled, chosen)

    cdef bint adopt(self, Member* mother, const int* chosen, int count) noexcept nogil:
        """An earlier adoption may have spoilt the child, so it is made afresh."""
        if self.problem.halted():
            return False
        cdef double gain = self.child.make(mother, self.cycles, chosen, count)
        if not gain:
            self.child.discard()
            return False
        if mother != &self.elite:
            self.tally_child(True)
        self.child.adopt(gain)
        if mother.length < self.problem.best_length:
            self.offered = mother
            self.problem.offer(mother.length, self)
        return True

    cdef double rate(self, double gain) noexcept nogil:
        """Equation 3 of the paper: the gain for each unit of entropy lost."""
        if self.child.mother == &self.elite:
            return gain
        return gain / max(-self.tally_child(False), 1e-7)

    cdef double tally_child(self, bint commit) noexcept nogil:
        """The change in entropy if the child replaces its mother."""
        cdef const int* old = self.child.old_link
        cdef const int* new = self.child.mother.link
        cdef double change = 0
        cdef int k, a, slot
        for k in range(self.child.altered_count):
            a = self.child.altered[k]
            for slot in range(2 * a, 2 * a + 2):
                if a < old[slot] and not has_edge(new, a, old[slot]):
                    change += self.tally(a, old[slot], -1, commit)
                if a < new[slot] and not has_edge(old, a, new[slot]):
                    change += self.tally(a, new[slot], 1, commit)
        return change

    cdef void tally_member(self, const Member* member, int change) noexcept nogil:
        cdef int slot
        for slot in range(2 * self.n):
            if slot >> 1 < member.link[slot]:
                self.tally(slot >> 1, member.link[slot], change, True)

    cdef double tally(self, int a, int b, int change, bint commit) noexcept nogil:
        """An edge that finds its node's tallies full goes uncounted, which only blurs a rating."""
        cdef EdgeFrequency* tally = &self.tallies[a]
        cdef int k, count = 0
        for k in range(TALLIES):
            count += tally.count[k] & -<int>(tally.other[k] == b)
        if count + change < 0:
            return -self.entropy[1]
        if commit:
            for k in range(TALLIES):
                if tally.count[k] == count and (count == 0 or tally.other[k] == b):
                    tally.other[k] = b
                    tally.count[k] += change
                    break
        return self.entropy[count + change] - self.entropy[count]
