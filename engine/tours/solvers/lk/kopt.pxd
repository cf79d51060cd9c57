cimport cython

from engine.core.memory cimport Arena
from engine.core.rng cimport Rng
from engine.tours.solvers.lk.reconnection cimport Ranking, Reconnection
from engine.tours.solvers.lk.search_graph cimport Candidate, SearchGraph
from engine.tours.solvers.lk.segment_tour cimport Move, SegmentTour


cdef enum:
    LONGEST_STEP = 4


# The most promising way to end a step that gains nothing yet.
cdef struct Leaf:
    double gain
    int port[2 * LONGEST_STEP]


# How hard the search looks for one improving move.
cdef struct Effort:
    int first_step  # cuts that are tried in every combination, after the first cut
    int later_steps  # the same for each step that follows the most promising of those
    int most_cuts
    int broad_cuts  # up to this many, all candidates are tried; then only the likeliest


@cython.final
cdef class KOpt:
    cdef SearchGraph search_graph
    cdef SegmentTour tour
    cdef Arena arena
    cdef Effort effort
    cdef int kick_span  # the most steps of the walk from one cut of a kick to the next

    # Nodes at which an improving move may begin.
    cdef int* queue
    cdef char* queued
    cdef int head
    cdef int waiting

    cdef Move move
    cdef int origin
    cdef int settled  # the cuts of the earlier steps
    cdef Ranking ranking
    cdef Leaf leaf

    cdef void wake(self, int node) noexcept nogil
    cdef void wake_all(self) noexcept nogil
    # Improves from up to `visits` nodes; true when none is left awake. No move begins with an
    # edge in `trusted`, which is NULL or the two neighbours of each node in a good tour.
    cdef bint descend(self, int visits, const int* trusted) noexcept nogil
    # A double bridge at the nodes, and near the last if there are under four; then a descent.
    # Keeps the result unless it is longer.
    cdef void kick(self, const int* sites, int count, Rng* rng) noexcept nogil

    cdef int next_node(self) noexcept nogil
    cdef int wander(self, int node, Rng* rng) noexcept nogil
    cdef bint double_bridge(self, const int* sites, int count, Rng* rng) noexcept nogil
    cdef bint improve(self, int port) noexcept nogil
    cdef int list_options(self, int cuts, double gain, Candidate* options) noexcept nogil
    cdef bint extend(self, Reconnection state, int cuts, double gain, int depth) noexcept nogil
    cdef bint end_step(self, Reconnection state, int cuts, double gain) noexcept nogil
    cdef bint is_gain(self, int cuts) noexcept nogil
    cdef void close(self) noexcept nogil
