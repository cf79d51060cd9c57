cimport cython
from libc.math cimport INFINITY

from engine.core.memory cimport Arena
from engine.graphs.graph cimport Graph, Weights, weight_of


cdef enum:
    WIDTH = 10  # candidates of a node, at most


cdef struct Candidate:
    double cost  # infinite after a node's last
    int node


@cython.final
cdef class Network:
    cdef Graph graph
    cdef const Weights* weights
    cdef Arena arena
    cdef readonly int n
    cdef bint split  # city c is node 2c, where the tour arrives, and 2c + 1, where it leaves
    cdef bint has_fixed
    cdef double* penalty
    cdef Candidate* candidates  # WIDTH for each node, by rising cost
    cdef int* curve  # a valid tour, along which nodes that are close are mostly close in space

    cdef double length(self, const int* nodes) noexcept nogil
    cdef void to_nodes(self, const int* cities, int* nodes) noexcept nogil
    cdef void to_cities(self, const int* nodes, int* cities) noexcept nogil

    cdef inline double weight(self, int a, int b) noexcept nogil:
        if not self.split:
            return weight_of(self.weights, a, b)
        if not (a ^ b) & 1:
            return INFINITY
        if a ^ b == 1:
            return 0
        if a & 1:
            return self.weights.table[(a >> 1) * self.weights.n + (b >> 1)]
        return self.weights.table[(b >> 1) * self.weights.n + (a >> 1)]

    cdef inline double cost(self, int a, int b) noexcept nogil:
        """Penalties add the same to every tour."""
        return self.weight(a, b) + (self.penalty[a] + self.penalty[b])

    cdef inline bint is_fixed(self, int a, int b) noexcept nogil:
        if not self.has_fixed:
            return False
        if self.split:
            return a ^ b == 1 or self.graph.fixed[a] == b >> 1
        return self.graph.is_fixed(a, b)

    cdef inline double saving(self, int a, int b) noexcept nogil:
        """The gain from taking an edge out of a tour; no move can afford a fixed edge's."""
        return -INFINITY if self.is_fixed(a, b) else self.cost(a, b)
