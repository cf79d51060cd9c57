"""The minimum 1-tree among all edges, in quadratic time and little memory.

Its cost is Held and Karp's lower bound. It also shows which edges the sparse graph lacks: the
best way between two towns may join cities that are far down each other's lists.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport uint64_t

from engine.core.maths cimport at_least, at_most, floor, square
from engine.core.memory cimport Arena
from engine.core.problem cimport Problem
from engine.core.simd cimport const_row, kernel, row
from engine.graphs.metrics cimport ATT, EUC_2D, EUCLIDEAN_2D, Metric
from engine.graphs.top_k cimport TopK, offer, start_top_k
from engine.tours.solvers.lk.one_tree cimport OneTree

cdef enum:
    BY_ALPHA = 6
    POLL_MASK = 0x3F
    LANES = 16
    BLOCK = 48  # pairs that are passed over together if none of them is wanted

cdef double ROUNDING = 1e-15  # of all that is summed, for each term


cdef kernel plane_distances(Metric metric, double from_x, double from_y, const_row x, const_row y,
                            int count, row weights) noexcept nogil:
    """The same bits as `distance` gives."""
    cdef int k
    for k in range(count):
        weights[k] = square(x[k] - from_x) + square(y[k] - from_y)
    for k in range(count if metric == ATT else 0):
        weights[k] /= 10.0
    if metric == EUC_2D:
        for k in range(count):
            weights[k] = floor(sqrt(weights[k]) + 0.5)
    elif metric == EUCLIDEAN_2D:
        for k in range(count):
            weights[k] = sqrt(weights[k])
    else:
        for k in range(count):
            weights[k] = -floor(-sqrt(weights[k]))


cdef kernel relax(double node, double own_penalty, const_row weights, const_row penalty, int count,
                  row cost, row parent, int* cheapest) noexcept nogil:
    """A step of Prim's algorithm. `cost` must go on with `LANES` infinities."""
    cdef double least[LANES]
    cdef double offered
    cdef int k, lane, best = 0
    for k in range(count):
        offered = weights[k] + (own_penalty + penalty[k])
        parent[k] = node if offered < cost[k] else parent[k]
        cost[k] = at_most(cost[k], offered)
    for lane in range(LANES):
        least[lane] = INFINITY
    for k in range((count + LANES - 1) // LANES):
        for lane in range(LANES):
            least[lane] = at_most(least[lane], cost[k * LANES + lane])
    for lane in range(LANES):
        best = lane if least[lane] < least[best] else best
    k = best
    while cost[k] > least[best]:
        k += LANES
    cheapest[0] = k


cdef kernel rate_edges(double own_penalty, double own_cost, double own_bar, const_row penalty,
                       const_row bar, int count, row bottleneck, row weights,
                       int* wanted) noexcept nogil:
    """Turns the weights into alphas, and counts those that either end would list."""
    cdef double alpha
    cdef int k, total = 0
    for k in range(count):
        bottleneck[k] = at_least(bottleneck[k], own_cost)
        alpha = weights[k] + (own_penalty + penalty[k] - bottleneck[k])
        weights[k] = alpha
        total += alpha < at_least(bar[k], own_bar)
    wanted[0] = total


@cython.final
cdef class Pricing:
    def __init__(self, OneTree ascent, Problem problem):
        cdef Py_ssize_t n = ascent.n
        cdef int k
        self.problem = problem
        self.ascent = ascent
        self.sparse = ascent.sparse
        self.search_graph = ascent.sparse.search_graph
        self.arena = Arena()
        self.from_points = (
            self.search_graph.weights.table == NULL and self.search_graph.weights.first == NULL
            and self.search_graph.weights.metric <= ATT and not self.search_graph.has_fixed
        )
        self.cost = self.arena.doubles(COLUMNS * (n + LANES))
        self.parent = self.cost + n + LANES
        self.node = self.parent + n + LANES
        self.penalty = self.node + n + LANES
        self.x = self.penalty + n + LANES
        self.y = self.x + n + LANES
        self.weights = self.arena.doubles(n)
        self.bottleneck = self.arena.doubles(n)
        self.bar = self.arena.doubles(n)
        self.included = <uint64_t*>self.arena.allocate(n * n // 128 + 1, sizeof(uint64_t))
        self.rows = <TopK*>self.arena.allocate(n, sizeof(TopK))
        self.nearest = self.arena.ints(n * BY_ALPHA)
        self.alphas = self.arena.doubles(n * BY_ALPHA)
        for k in range(self.sparse.count):
            self.mark(self.sparse.edges[k].a, self.sparse.edges[k].b)

    cdef bint mark(self, int a, int b) noexcept nogil:
        """True if the edge between these places was not marked before."""
        cdef Py_ssize_t high = max(a, b)
        cdef Py_ssize_t bit = high * (high - 1) // 2 + min(a, b)
        cdef bint fresh = not self.included[bit >> 6] >> (bit & 63) & 1
        self.included[bit >> 6] |= 1ULL << (bit & 63)
        return fresh

    cdef void weigh(self, int source, int first, int end) noexcept nogil:
        """Fills that stretch of `weights` with those of the edges from the source."""
        cdef int k, node = <int>self.node[source]
        if self.from_points:
            plane_distances(self.search_graph.weights.metric, self.x[source], self.y[source],
                            self.x + first, self.y + first, end - first, self.weights + first)
        else:
            for k in range(first, end):
                self.weights[k] = self.search_graph.tree_weight(node, <int>self.node[k])

    cdef double bound(self) noexcept nogil:
        cdef const double* penalty = self.ascent.best_penalty
        cdef const int* curve = self.search_graph.curve
        cdef double* column
        cdef double total = 0, turnover = 0, cost, above
        cdef int joined, k, nearest = 0, count = 0
        cdef int ends[2]
        for k in range(self.ascent.n + LANES):
            self.cost[k] = INFINITY
        for k in range(self.ascent.n):
            if not self.sparse.is_special(k):
                self.node[count], self.penalty[count] = curve[k], penalty[k]
                if self.from_points:
                    self.x[count] = self.search_graph.weights.points[curve[k]].x
                    self.y[count] = self.search_graph.weights.points[curve[k]].y
                count += 1
        self.count = count
        for joined in range(1, count):
            if joined & POLL_MASK == 0 and self.problem.poll():
                return -INFINITY
            self.weigh(joined - 1, joined, count)
            relax(self.node[joined - 1], self.penalty[joined - 1], self.weights + joined,
                  self.penalty + joined, count - joined, self.cost + joined, self.parent + joined,
                  &nearest)
            for k in range(COLUMNS):
                column = self.cost + k * (self.parent - self.cost) + joined
                column[0], column[nearest] = column[nearest], column[0]
            cost = self.search_graph.weight(<int>self.node[joined], <int>self.parent[joined])
            above = penalty[self.sparse.place[<int>self.parent[joined]]]
            # Each node's penalty counts once for each edge, less twice: a child's once less.
            total += cost + (above - self.penalty[joined])
            turnover += fabs(cost) + fabs(above) + fabs(self.penalty[joined])
        self.ascent.special_neighbours(penalty, ends)
        for k in range(2):
            cost = self.search_graph.weight(self.sparse.special_node(ends[k]), curve[ends[k]])
            total += cost + (penalty[ends[k]] - self.penalty[0])
            turnover += fabs(cost) + fabs(penalty[ends[k]]) + fabs(self.penalty[0])
        return total - ROUNDING * (8 + count // 8) * turnover

    cdef void add_missing_edges(self) noexcept nogil:
        """The dearest tree edge between two nodes is the dearest that Prim took between them."""
        cdef TopK* rows = self.rows
        cdef int i, j, a, b, first, end, wanted = 0
        for i in range(self.count):
            start_top_k(&rows[i], self.nearest + i * BY_ALPHA, self.alphas + i * BY_ALPHA, BY_ALPHA)
            self.bottleneck[i], self.bar[i] = -INFINITY, INFINITY
        for i in range(1, self.count):
            if i & POLL_MASK == POLL_MASK and self.problem.poll():
                return
            self.weigh(i, 0, i)
            first = i
            while first:  # the nearest first, which soon lowers the bar
                first, end = max(0, first - BLOCK), first
                rate_edges(self.penalty[i], self.cost[i], rows[i].bar, self.penalty + first,
                           self.bar + first, end - first, self.bottleneck + first,
                           self.weights + first, &wanted)
                for j in range(end - 1, first - 1 if wanted else end, -1):
                    if self.weights[j] < at_least(self.bar[j], rows[i].bar):
                        offer(&rows[i], j, self.weights[j])
                        offer(&rows[j], i, self.weights[j])
                        self.bar[j] = rows[j].bar
            self.bar[i] = rows[i].bar
        for j in range(BY_ALPHA):
            for i in range(self.count):
                if j < rows[i].count and self.sparse.count < self.sparse.room:
                    a = self.sparse.place[<int>self.node[i]]
                    b = self.sparse.place[<int>self.node[rows[i].city[j]]]
                    if self.mark(a, b):
                        self.sparse.add(a, b)
