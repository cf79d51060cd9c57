"""A tour that takes any k-opt move in about sqrt(n) steps and never reverses a segment.

Links between ports say who is next to whom, and change in O(k). The order, needed only to tell
whether a move leaves one tour, has two levels: an array laid out now and then, and over it the
pieces into which moves have cut it since. Undoing a failed trial restores the pieces.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy, memset

from engine.core.memory cimport Arena
from engine.tours.problem.accounting cimport TourHolder
from engine.tours.solvers.lk.search_graph cimport SearchGraph


cdef inline void copy_turns(Turns* target, const Turns* source) noexcept nogil:
    target.count = source.count
    memcpy(target.shift, source.shift, source.count * sizeof(int))
    memcpy(target.flip, source.flip, source.count * sizeof(int))


@cython.final
cdef class SegmentTour(TourHolder):
    def __init__(self, SearchGraph search_graph):
        cdef int n = search_graph.n
        self.search_graph = search_graph
        self.n = n
        self.most_pieces = 8 + <int>((1.5 if n > 10000 else 0.7) * sqrt(n))
        self.arena = Arena()
        self.link = self.arena.ints(2 * n)
        self.saving = self.arena.doubles(2 * n)
        self.order = self.arena.ints(n)
        self.place = self.arena.ints(n)
        self.spare = self.arena.ints(n)
        self.piece_at = self.arena.ints(n)
        self.pieces = <Piece*>self.arena.allocate(n, sizeof(Piece))
        self.turns = Turns(0, self.arena.ints(n), self.arena.ints(n))
        self.kept_turns = Turns(0, self.arena.ints(n), self.arena.ints(n))
        self.kept_link = self.arena.ints(2 * n)
        memset(self.kept_link, -1, 2 * n * sizeof(int))
        self.journal = <Undo*>self.arena.allocate(2 * n, sizeof(Undo))

    cdef void load(self, const int* nodes) noexcept nogil:
        cdef const double* penalty = self.search_graph.penalty
        cdef double weight, length = self.search_graph.folded_length
        cdef int k, node, previous = nodes[self.n - 1]
        memcpy(self.order, nodes, self.n * sizeof(int))
        self.lay_links()
        for k in range(self.n):
            node = nodes[k]
            weight = self.search_graph.weight(previous, node)
            length += weight
            self.saving[2 * node] = self.saving[2 * previous + 1] = (
                -INFINITY if self.search_graph.is_fixed(previous, node)
                else weight + (penalty[previous] + penalty[node])
            )
            previous = node
        self.length = length
        self.keep()

    cdef void write_nodes(self, int* nodes) noexcept nogil:
        cdef int piece, k, first, end, shift
        for piece in range(self.turns.count):
            first, end = self.pieces[piece].first, self.pieces[piece].end
            shift = self.turns.shift[piece] >> 1
            if self.turns.flip[piece]:
                for k in range(first, end):
                    nodes[shift - 1 - k] = self.order[k]
            else:
                memcpy(nodes + (shift + first), self.order + first, (end - first) * sizeof(int))

    cdef void write_tour(self, int* tour) noexcept nogil:
        self.write_nodes(self.spare)
        self.search_graph.to_cities(self.spare, tour)

    cdef void lay_out(self) noexcept nogil:
        cdef int piece, k, port
        for piece in range(self.turns.count):
            if self.turns.flip[piece]:
                for k in range(self.pieces[piece].first, self.pieces[piece].end):
                    port = 2 * self.order[k]
                    self.saving[port], self.saving[port + 1] = (
                        self.saving[port + 1], self.saving[port]
                    )
        self.write_nodes(self.spare)
        self.order, self.spare = self.spare, self.order
        self.lay_links()

    cdef void lay_links(self) noexcept nogil:
        """A node's even port faces the lower places, until the next lay-out."""
        cdef int k, node, previous = self.order[self.n - 1]
        for k in range(self.n):
            node = self.order[k]
            self.place[node] = k
            self.link[2 * node] = 2 * previous + 1
            self.link[2 * previous + 1] = 2 * node
            previous = node
        self.turns.count = 1
        self.turns.shift[0] = self.turns.flip[0] = 0
        self.pieces[0] = Piece(0, self.n, 0)
        self.claim(0, 0, self.n)

    cdef void sort_cuts(self, const Move* move) noexcept nogil:
        """A gap is named by the odd rank on its left. The ends at the s-th are 2s and 2s + 1."""
        cdef int cuts = move.cuts
        cdef int gap[MOST_CUTS]
        cdef int end[2 * MOST_CUTS]
        cdef int i, j, rank, before
        for i in range(cuts):
            rank = self.rank(move.port[2 * i])
            end[2 * i] = ~rank & 1
            gap[i] = rank - end[2 * i] if rank else 2 * self.n - 1
        for i in range(cuts):
            before = 0
            for j in range(cuts):
                before += gap[j] < gap[i]
            self.sorted_gap[before] = gap[i]
            end[2 * i] += 2 * before
            end[2 * i + 1] = end[2 * i] ^ 1
        for i in range(2 * cuts):
            self.mate[end[i]] = end[move.partner[i]]

    cdef void apply(self, const Move* move) noexcept nogil:
        cdef int i
        self.sort_cuts(move)
        if not self.turns_saved:
            copy_turns(&self.kept_turns, &self.turns)
            self.turns_saved = True
        for i in range(move.cuts):
            self.split(move.port[2 * i])
        self.rearrange(move.cuts)
        self.relink(move)

    cdef void split(self, int port) noexcept nogil:
        """The shorter part becomes a new piece."""
        cdef int place = self.place[port >> 1] + (port & 1)
        if place == self.n:
            return
        cdef int old = self.piece_at[place], new = self.turns.count
        cdef Piece* piece = &self.pieces[old]
        if piece.first == place:
            return
        if place - piece.first < piece.end - place:
            self.pieces[new], piece.first = Piece(piece.first, place, old), place
        else:
            self.pieces[new], piece.end = Piece(place, piece.end, old), place
        self.claim(new, self.pieces[new].first, self.pieces[new].end)
        self.turns.shift[new], self.turns.flip[new] = self.turns.shift[old], self.turns.flip[old]
        self.turns.count += 1

    cdef inline void claim(self, int piece, int first, int end) noexcept nogil:
        cdef int* piece_at = self.piece_at
        cdef int k
        for k in range(first, end):
            piece_at[k] = piece

    cdef void rearrange(self, int cuts) noexcept nogil:
        """Moves the ranks of the segments between the gaps to where the new tour meets them."""
        cdef int count = self.turns.count
        cdef int* old = self.spare
        cdef int* shifts = self.turns.shift
        cdef int* flips = self.turns.flip
        cdef int cursor = self.sorted_gap[0] + 1, end = self.mate[0]
        cdef int low, high, flip, shift, k, inside
        for k in range(count):
            old[k] = (2 * self.pieces[k].first ^ flips[k]) + shifts[k]
        while end != 2 * cuts - 1:
            low = self.sorted_gap[(end - 1) >> 1] + 1
            high = self.sorted_gap[(end + 1) >> 1]
            flip = (end & 1) - 1
            shift = cursor + high + 2 if flip else cursor - low
            for k in range(count):
                inside = -<int>((low <= old[k]) & (old[k] <= high))
                shifts[k] += ((shifts[k] ^ flip) + shift - shifts[k]) & inside
                flips[k] ^= flip & inside
            cursor += high + 1 - low
            end = self.mate[end - 1 + 2 * (end & 1)]

    cdef void relink(self, const Move* move) noexcept nogil:
        cdef double change = 0, turnover = 0, weight
        cdef int i, port, other
        for i in range(2 * move.cuts):
            port = move.port[i]
            if self.kept_link[port] < 0:
                self.kept_link[port] = self.link[port]
                self.journal[self.journal_size] = Undo(port, self.link[port], self.saving[port])
                self.journal_size += 1
        for i in range(2 * move.cuts):
            port, other = move.port[i], move.port[i ^ 1]
            if i & 1:
                weight = self.search_graph.weight(port >> 1, other >> 1)
                change -= weight
                turnover += fabs(weight)
                self.new_edges -= not self.was_kept(port >> 1, other >> 1)
            other = move.port[move.partner[i]]
            if port < other:
                change += self.search_graph.weight(port >> 1, other >> 1)
                self.new_edges += not self.was_kept(port >> 1, other >> 1)
                self.link[port], self.link[other] = other, port
                self.saving[port] = self.saving[other] = self.search_graph.saving(
                    port >> 1, other >> 1
                )
        self.length += change
        if turnover > 1e3 * fabs(self.length):  # the sum has lost its last digits to those edges
            self.write_nodes(self.spare)
            self.length = self.search_graph.length(self.spare)

    cdef void keep(self) noexcept nogil:
        cdef int k
        for k in range(self.journal_size):
            self.kept_link[self.journal[k].port] = -1
        self.journal_size = self.new_edges = self.turns_saved = 0
        self.kept_length = self.length
        if self.turns.count > self.most_pieces:
            self.lay_out()

    cdef void undo(self) noexcept nogil:
        cdef Piece piece
        cdef int k
        for k in range(self.journal_size):
            self.link[self.journal[k].port] = self.journal[k].link
            self.saving[self.journal[k].port] = self.journal[k].saving
        if self.turns_saved:
            for k in range(self.turns.count - 1, self.kept_turns.count - 1, -1):
                piece = self.pieces[k]
                self.claim(piece.parent, piece.first, piece.end)
                self.pieces[piece.parent].first = min(self.pieces[piece.parent].first, piece.first)
                self.pieces[piece.parent].end = max(self.pieces[piece.parent].end, piece.end)
            copy_turns(&self.turns, &self.kept_turns)
        self.length = self.kept_length
        self.keep()
