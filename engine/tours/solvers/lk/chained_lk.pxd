cimport cython

from engine.core.memory cimport Arena
from engine.tours.problem.accounting cimport TourProblem
from engine.tours.solvers.lk.ascent cimport Ascent
from engine.tours.solvers.lk.assignment cimport Assignment
from engine.tours.solvers.lk.candidate_edges cimport CandidateEdges
from engine.tours.solvers.lk.greedy cimport Greedy
from engine.tours.solvers.lk.kopt cimport Effort, KOpt
from engine.tours.solvers.lk.search_graph cimport SearchGraph
from engine.tours.solvers.lk.segment_tour cimport SegmentTour


cdef enum Stage:
    ASSIGNING
    GATHERING
    FIRST_DESCENT
    REPAIRING
    ASCENDING
    SECOND_DESCENT
    READY


@cython.final
cdef class ChainedLk:
    cdef TourProblem problem
    cdef readonly SearchGraph search_graph
    cdef SegmentTour tour
    cdef KOpt kopt
    cdef Greedy greedy
    cdef Arena arena
    cdef int* nodes  # room for one tour
    cdef Effort effort  # of the descents after kicks

    cdef Stage stage
    cdef double stage_began
    cdef Assignment assignment
    cdef CandidateEdges sparse
    cdef Ascent ascent
    cdef int variations
    cdef double descent_seconds  # what a descent from a fresh tour took; 0 if there was none

    cdef int* changed  # nodes whose edges a change touched
    cdef int changed_count
    cdef int repair_kicks  # still to be made near those nodes
    cdef long long fruitless_kicks  # in a row
    cdef int sweep  # the place on the curve of the last kick
    cdef int wide_credit  # wide kicks that are still made at the high rate

    # These two return false if the problem halted them; called again, they go on.
    cdef int prepare(self) except -1 nogil
    cdef bint descend(self, const int* trusted=*) noexcept nogil  # see `KOpt.descend`

    cdef void kick(self, int count) noexcept nogil
    cdef void kick_at(self, int node) noexcept nogil
    # These three replace `tour`. After the first, `descend`.
    cdef void start_afresh(self) noexcept nogil
    cdef void load(self, const int* nodes) noexcept nogil
    cdef void load_best(self) noexcept nogil
    # Other penalties and candidates, for a search that keeps ending alike. One of those must
    # follow.
    cdef int vary(self) except -1 nogil

    cdef int choose_sites(self, int* sites) noexcept nogil
    cdef int worst_node(self, int first, int count) noexcept nogil
    cdef int advance(self) except -1 nogil
    cdef void enter(self, Stage stage) noexcept nogil
    cdef double share_of_limit(self) noexcept nogil
    cdef end_assignment(self)
    cdef begin_first_descent(self)
    cdef end_ascent(self)
    cdef Effort suited(self, Effort effort) noexcept nogil
