cimport cython

from engine.core.memory cimport Arena
from engine.tours.problem.accounting cimport TourHolder
from engine.tours.solvers.lk.search_graph cimport SearchGraph


cdef enum:
    MOST_CUTS = 64


# Takes out the edges between ports 2i and 2i + 1 of `port`, for i below `cuts`, and then joins
# each port[i] to port[partner[i]].
cdef struct Move:
    int cuts
    int port[2 * MOST_CUTS]
    int partner[2 * MOST_CUTS]


# A piece is a run of the laid-out order that the present tour goes through whole.
cdef struct Piece:
    int first
    int end
    int parent  # the piece that it was split from


# The ports at a place p of a piece have the ranks (2p ^ flip) + shift and (2p + 1 ^ flip) + shift.
cdef struct Turns:
    int count
    int* shift
    int* flip  # -1 if the tour goes through the piece backwards, else 0


cdef struct Undo:
    int port
    int link
    double saving


@cython.final
cdef class SegmentTour(TourHolder):
    cdef SearchGraph search_graph
    cdef Arena arena
    cdef int n
    cdef readonly double length
    # Node a has ports 2a and 2a + 1. These two are by port.
    cdef int* link  # the port at the edge's other end
    cdef double* saving  # `SearchGraph.saving` of the edge

    cdef int* order
    cdef int* place
    cdef int* piece_at  # by place
    cdef Piece* pieces
    cdef Turns turns
    cdef int most_pieces
    cdef int* spare

    # Since the last `keep`:
    cdef int new_edges
    cdef int* kept_link  # by port; -1 where the link has not changed
    cdef Undo* journal
    cdef int journal_size
    cdef Turns kept_turns
    cdef bint turns_saved
    cdef double kept_length

    # The move that is being made: its gaps in order, and which of their ends meet.
    cdef int sorted_gap[MOST_CUTS]
    cdef int mate[2 * MOST_CUTS]

    cdef void load(self, const int* nodes) noexcept nogil
    cdef void write_nodes(self, int* nodes) noexcept nogil
    # The move must leave one tour.
    cdef void apply(self, const Move* move) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void undo(self) noexcept nogil

    cdef void sort_cuts(self, const Move* move) noexcept nogil
    cdef void split(self, int port) noexcept nogil
    cdef void claim(self, int piece, int first, int end) noexcept nogil
    cdef void rearrange(self, int cuts) noexcept nogil
    cdef void relink(self, const Move* move) noexcept nogil
    cdef void lay_out(self) noexcept nogil
    cdef void lay_links(self) noexcept nogil

    cdef inline int rank(self, int port) noexcept nogil:
        """Ports in the order of the tour are ranked 0 to 2n - 1."""
        cdef int place = self.place[port >> 1]
        cdef int piece = self.piece_at[place]
        return ((2 * place + (port & 1)) ^ self.turns.flip[piece]) + self.turns.shift[piece]

    cdef inline bint was_kept(self, int a, int b) noexcept nogil:
        """Whether the tour had the edge at the last `keep`."""
        cdef int left = self.link[2 * a] if self.kept_link[2 * a] < 0 else self.kept_link[2 * a]
        cdef int right = self.kept_link[2 * a + 1]
        right = self.link[2 * a + 1] if right < 0 else right
        return left >> 1 == b or right >> 1 == b
