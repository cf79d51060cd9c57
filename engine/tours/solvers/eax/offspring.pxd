cimport cython

from engine.core.memory cimport Arena
from engine.tours.solvers.eax.ab_cycles cimport AbCycles
from engine.tours.solvers.eax.member cimport Member
from engine.tours.solvers.lk.search_graph cimport SearchGraph
from engine.tours.solvers.lk.segment_tour cimport SegmentTour


# Cuts a-b and c-d, and joins a-c and b-d.
cdef struct Bridge:
    int a
    int b
    int c
    int d
    double cost


@cython.final
cdef class Offspring:
    cdef SearchGraph search_graph
    cdef Arena arena
    cdef Member* mother
    # The nodes whose links differ from the mother's, and what she had there.
    cdef int* altered
    cdef int* old_link
    cdef int altered_count
    cdef char* is_altered

    # The mother's order is cut into segments, each of which lies in one subtour.
    cdef int segments
    cdef int* bound  # segment s is the places bound[s] to bound[s + 1]
    cdef int* subtour  # by segment: a segment that stands for its subtour
    cdef int* size  # of the subtour, at that segment
    cdef int* spare

    # Writes the child over its mother's links, and returns how much shorter it is: 0 if it is not.
    # `adopt` or `discard` must follow.
    cdef double make(self, Member* mother, AbCycles cycles, const int* chosen,
                     int count) noexcept nogil
    # The same for a child that is that tour, which must be no longer than the mother.
    cdef double copy(self, Member* mother, SegmentTour tour) noexcept nogil
    cdef void adopt(self, double gain) noexcept nogil
    cdef void discard(self) noexcept nogil

    cdef void alter(self, int node) noexcept nogil
    cdef void relink(self, int node, int old, int new) noexcept nogil
    cdef double exchange(self, AbCycles cycles, const int* chosen, int count) noexcept nogil
    cdef int find_subtours(self, AbCycles cycles, const int* chosen, int count) noexcept nogil
    cdef int segment_of(self, int node) noexcept nogil
    cdef double merge_smallest(self, double allowance) noexcept nogil
    cdef void price_bridges(self, int a, int c, double cost, Bridge* best) noexcept nogil
    cdef double true_gain(self) noexcept nogil
