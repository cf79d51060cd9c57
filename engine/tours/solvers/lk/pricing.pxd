cimport cython
from libc.stdint cimport uint64_t

from engine.core.memory cimport Arena
from engine.core.problem cimport Problem
from engine.graphs.top_k cimport TopK
from engine.tours.solvers.lk.candidate_edges cimport CandidateEdges
from engine.tours.solvers.lk.one_tree cimport OneTree
from engine.tours.solvers.lk.search_graph cimport SearchGraph


cdef enum:
    COLUMNS = 6


@cython.final
cdef class Pricing:
    cdef Problem problem
    cdef OneTree ascent
    cdef CandidateEdges sparse
    cdef SearchGraph search_graph
    cdef Arena arena
    cdef int count  # the nodes but the special ones
    cdef bint from_points  # every weight is a distance in the plane, so rows of them vectorise
    # These are in the order in which the nodes join Prim's tree, and lie end to end from `cost`.
    cdef double* cost  # of the node's cheapest edge into the tree
    cdef double* parent  # at that edge's other end
    cdef double* node
    cdef double* penalty
    cdef double* x
    cdef double* y

    cdef double* weights
    cdef double* bottleneck
    cdef double* bar  # of each row
    cdef uint64_t* included  # a bit for each pair of places
    cdef TopK* rows
    cdef int* nearest
    cdef double* alphas

    # Under the ascent's best penalties. No tour of the search graph is shorter; minus infinity if
    # the problem stopped first.
    cdef double bound(self) noexcept nogil
    # After `bound`: gives the sparse graph each node's few edges of least alpha.
    cdef void add_missing_edges(self) noexcept nogil

    cdef void weigh(self, int source, int first, int end) noexcept nogil
    cdef bint mark(self, int a, int b) noexcept nogil
