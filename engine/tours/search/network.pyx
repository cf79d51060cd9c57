"""A graph as the searches see it: symmetric, with a penalty and a few candidates for each node.

An asymmetric graph becomes a symmetric one of twice the size, by Jonker and Volgenant's split of
each city into two nodes with a fixed edge between them.
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from engine.core.memory cimport Arena, address
from engine.graphs.graph cimport Graph


@cython.final
cdef class Network:
    def __init__(self, Graph graph, cities):
        """`cities` is the tour that becomes the curve."""
        self.graph = graph
        self.weights = &graph.edges
        self.split = not graph.symmetric
        self.n = graph.n << self.split
        self.has_fixed = self.split or graph.fixed_count > 0
        self.arena = Arena()
        self.penalty = self.arena.doubles(self.n)
        self.candidates = <Candidate*>self.arena.allocate(self.n * WIDTH, sizeof(Candidate))
        self.curve = self.arena.ints(self.n)
        self.to_nodes(<int*>address(cities), self.curve)

    def candidate_lists(self):
        return [
            [self.candidates[k].node for k in range(a * WIDTH, (a + 1) * WIDTH)
             if self.candidates[k].cost < INFINITY]
            for a in range(self.n)
        ]

    cdef double length(self, const int* nodes) noexcept nogil:
        cdef double total = self.weight(nodes[self.n - 1], nodes[0])
        cdef int k
        for k in range(1, self.n):
            total += self.weight(nodes[k - 1], nodes[k])
        return total

    cdef void to_nodes(self, const int* cities, int* nodes) noexcept nogil:
        cdef int k
        for k in range(self.n):
            nodes[k] = 2 * cities[k >> 1] + (k & 1) if self.split else cities[k]

    cdef void to_cities(self, const int* nodes, int* cities) noexcept nogil:
        if not self.split:
            memcpy(cities, nodes, self.n * sizeof(int))
            return
        cdef bint forward = (nodes[0] ^ nodes[1] == 1) != nodes[0] & 1
        cdef int k
        for k in range(self.graph.n):
            cities[k if forward else self.graph.n - 1 - k] = nodes[2 * k] >> 1
