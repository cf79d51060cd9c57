"""One child of the edge assembly crossover: the mother with some AB-cycles exchanged, and the
subtours that result joined up again. It costs what it changes, not the length of the tour."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from engine.core.memory cimport Arena
from engine.tours.solvers.eax.ab_cycles cimport AbCycles
from engine.tours.solvers.eax.member cimport Member, edge_place, has_edge, replace_link
from engine.tours.solvers.lk.search_graph cimport WIDTH, Candidate, SearchGraph
from engine.tours.solvers.lk.segment_tour cimport SegmentTour

cdef extern from *:
    int lowest_bit "__builtin_ctz"(unsigned int bits) nogil


cdef int compare_ints(const void* a, const void* b) noexcept nogil:
    return (<const int*>a)[0] - (<const int*>b)[0]


cdef void sort_ints(int* values, int count) noexcept nogil:
    cdef int i, j, value
    if count > 64:
        qsort(values, count, sizeof(int), compare_ints)
        return
    for i in range(1, count):
        value, j = values[i], i
        while j and values[j - 1] > value:
            values[j] = values[j - 1]
            j -= 1
        values[j] = value


cdef inline int root_of(int* parent, int item) noexcept nogil:
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


@cython.final
cdef class Offspring:
    def __init__(self, SearchGraph search_graph):
        cdef int n = search_graph.n
        self.search_graph = search_graph
        self.arena = Arena()
        self.altered = self.arena.ints(n)
        self.old_link = self.arena.ints(2 * n)
        self.is_altered = <char*>self.arena.allocate(n, 1)
        self.bound = self.arena.ints(n + 2)
        self.subtour = self.arena.ints(n + 1)
        self.size = self.arena.ints(n + 1)
        self.spare = self.arena.ints(n)

    cdef double make(self, Member* mother, AbCycles cycles, const int* chosen,
                     int count) noexcept nogil:
        self.mother = mother
        cdef double gain = self.exchange(cycles, chosen, count)
        cdef int _
        if not gain > 0:  # joining subtours hardly ever shortens a tour that is locally optimal
            return 0
        for _ in range(self.find_subtours(cycles, chosen, count) - 1):
            gain -= self.merge_smallest(gain)
            if not gain > 0:
                return 0
        return self.true_gain()

    cdef double copy(self, Member* mother, SegmentTour tour) noexcept nogil:
        cdef int node, left, right
        self.mother = mother
        for node in range(tour.n):
            left, right = tour.link[2 * node] >> 1, tour.link[2 * node + 1] >> 1
            if not has_edge(mother.link, node, left) & has_edge(mother.link, node, right):
                self.alter(node)
                mother.link[2 * node], mother.link[2 * node + 1] = left, right
        return self.true_gain()

    cdef inline void alter(self, int node) noexcept nogil:
        if not self.is_altered[node]:
            self.is_altered[node] = True
            self.altered[self.altered_count] = node
            memcpy(self.old_link + 2 * node, self.mother.link + 2 * node, 2 * sizeof(int))
            self.altered_count += 1

    cdef void relink(self, int node, int old, int new) noexcept nogil:
        self.alter(node)
        replace_link(self.mother.link, node, old, new)

    cdef double exchange(self, AbCycles cycles, const int* chosen, int count) noexcept nogil:
        """Swaps the mother's edges for the father's, if that gains and she still has hers."""
        cdef const int* link = self.mother.link
        cdef const int* nodes
        cdef double gain = 0
        cdef int c, k, size, before
        for c in range(count):
            nodes, size = cycles.nodes + cycles.start[chosen[c]], cycles.size(chosen[c])
            before = nodes[size - 1]
            for k in range(0, size, 2):
                if has_edge(link, before, nodes[k]) or not has_edge(link, nodes[k], nodes[k + 1]):
                    return 0
                gain += (self.search_graph.weight(nodes[k], nodes[k + 1])
                         - self.search_graph.weight(before, nodes[k]))
                before = nodes[k + 1]
        for c in range(count if gain > 0 else 0):
            nodes, size = cycles.nodes + cycles.start[chosen[c]], cycles.size(chosen[c])
            before = nodes[size - 1]
            for k in range(0, size, 2):
                self.relink(nodes[k], nodes[k + 1], before)
                self.relink(nodes[k + 1], nodes[k], nodes[k + 2 if k + 2 < size else 0])
                before = nodes[k + 1]
        return gain

    cdef int segment_of(self, int node) noexcept nogil:
        cdef int place = self.mother.place[node], low = 0, span = self.segments, half
        while span > 1:
            half = span >> 1
            low += half & ((self.bound[low + half] - 1 - place) >> 31)  # a branch would miss
            span -= half
        return low

    cdef int find_subtours(self, AbCycles cycles, const int* chosen, int count) noexcept nogil:
        """Returns their number."""
        cdef int n = self.search_graph.n
        cdef const int* nodes = cycles.nodes
        cdef int* subtour = self.subtour
        cdef int c, k, before, root, subtours = 0
        self.segments = 1
        for c in range(count):
            for k in range(cycles.start[chosen[c]], cycles.start[chosen[c] + 1], 2):
                self.bound[self.segments] = edge_place(self.mother, n, nodes[k], nodes[k + 1]) + 1
                self.segments += 1
        sort_ints(self.bound + 1, self.segments - 1)
        self.bound[self.segments] = n
        for k in range(self.segments):
            subtour[k] = k
            self.size[k] = 0
        subtour[self.segments - 1] = 0  # the order wraps round, or else this segment is empty
        for c in range(count):
            before = nodes[cycles.start[chosen[c] + 1] - 1]
            for k in range(cycles.start[chosen[c]], cycles.start[chosen[c] + 1], 2):
                root = root_of(subtour, self.segment_of(before))
                subtour[root] = root_of(subtour, self.segment_of(nodes[k]))
                before = nodes[k + 1]
        for k in range(self.segments):
            subtour[k] = root_of(subtour, k)
            self.size[subtour[k]] += self.bound[k + 1] - self.bound[k]
            subtours += subtour[k] == k
        return subtours

    cdef double merge_smallest(self, double allowance) noexcept nogil:
        """Joins the smallest subtour to another. Returns the cost: infinite if it is not below
        the allowance."""
        cdef const int* order = self.mother.order
        cdef const int* place = self.mother.place
        cdef const Candidate* candidate
        cdef Bridge best = Bridge(-1, -1, -1, -1, allowance)
        cdef int smallest = self.subtour[0], segment, low, k, j, outside
        cdef unsigned int span
        for segment in range(self.segments):
            if self.size[self.subtour[segment]] < self.size[smallest]:
                smallest = self.subtour[segment]
        for segment in range(self.segments):
            if self.subtour[segment] != smallest:
                continue
            low = self.bound[segment]
            span = self.bound[segment + 1] - low
            for k in range(low, low + <int>span):
                candidate = self.search_graph.candidates + order[k] * WIDTH
                outside = 0
                for j in range(WIDTH):
                    outside |= (<unsigned int>(place[candidate[j].node] - low) >= span) << j
                while outside:
                    j = lowest_bit(outside)
                    outside &= outside - 1
                    if self.subtour[self.segment_of(candidate[j].node)] != smallest:
                        self.price_bridges(order[k], candidate[j].node, candidate[j].cost, &best)
        if best.a < 0:
            return INFINITY
        self.relink(best.a, best.b, best.c)
        self.relink(best.b, best.a, best.d)
        self.relink(best.c, best.d, best.a)
        self.relink(best.d, best.c, best.b)
        j = self.subtour[self.segment_of(best.c)]
        self.size[j] += self.size[smallest]
        for segment in range(self.segments):
            if self.subtour[segment] == smallest:
                self.subtour[segment] = j
        return best.cost

    cdef void price_bridges(self, int a, int c, double cost, Bridge* best) noexcept nogil:
        cdef const int* link = self.mother.link
        cdef double[2] at_a = [self.search_graph.saving(a, link[2 * a]),
                               self.search_graph.saving(a, link[2 * a + 1])]
        cdef double[2] at_c = [self.search_graph.saving(c, link[2 * c]),
                               self.search_graph.saving(c, link[2 * c + 1])]
        cdef double saved, total
        cdef int i, j
        for i in range(2):
            for j in range(2):
                saved = at_a[i] + at_c[j]
                # Both new edges leave the subtour, so a bridge is also met by its cheaper one.
                if 2 * cost - saved < best.cost:
                    total = cost + self.search_graph.cost(link[2 * a + i], link[2 * c + j]) - saved
                    if total < best.cost:
                        best[0] = Bridge(a, link[2 * a + i], c, link[2 * c + j], total)

    cdef double true_gain(self) noexcept nogil:
        """Summed afresh from the weights, and 0 unless it stands clear of rounding."""
        cdef const int* link = self.mother.link
        cdef double gain = 0, turnover = 0, weight
        cdef int k, a, slot
        for k in range(self.altered_count):
            a = self.altered[k]
            for slot in range(2 * a, 2 * a + 2):
                if a < self.old_link[slot] and not has_edge(link, a, self.old_link[slot]):
                    weight = self.search_graph.weight(a, self.old_link[slot])
                    gain += weight
                    turnover += fabs(weight)
                if a < link[slot] and not has_edge(self.old_link, a, link[slot]):
                    gain -= self.search_graph.weight(a, link[slot])
        return gain if gain > 4e-16 * self.altered_count * turnover else 0

    cdef void discard(self) noexcept nogil:
        cdef int k, node
        for k in range(self.altered_count):
            node = self.altered[k]
            memcpy(self.mother.link + 2 * node, self.old_link + 2 * node, 2 * sizeof(int))
            self.is_altered[node] = False
        self.altered_count = 0

    cdef void adopt(self, double gain) noexcept nogil:
        """The child replaces its mother. Between altered nodes, its order is a copy of hers."""
        cdef Member* member = self.mother
        cdef const int* order = member.order
        cdef int* fresh = self.spare
        cdef int n = self.search_graph.n, count = 0, k, step
        cdef int node = self.altered[0]
        cdef int previous = member.link[2 * node]
        while count < n:
            if self.is_altered[node]:
                fresh[count] = node
                count += 1
                previous, node = node, member.link[2 * node] ^ member.link[2 * node + 1] ^ previous
                continue
            k = member.place[node]
            step = 1 if order[k - 1 if k else n - 1] == previous else -1
            while not self.is_altered[node]:
                fresh[count] = previous = node
                count += 1
                k += step
                if <unsigned int>k >= <unsigned int>n:
                    k -= step * n
                node = order[k]
        member.order, self.spare = fresh, member.order
        for k in range(n):
            member.place[fresh[k]] = k
        for k in range(self.altered_count):
            self.is_altered[self.altered[k]] = False
        self.altered_count = 0
        member.length -= gain
        if gain > 1e3 * fabs(member.length):  # the sum has lost its last digits to the old edges
            member.length = self.search_graph.length(fresh)
