"""Lin and Kernighan's search, with Helsgaun's k-opt steps, and the kicks that chain it.

A step tries every way to add a few candidate edges and cut the tour beside them, so 2-opt, Or-opt
and the swap of two segments are all single steps. If none shortens the tour, the most promising
is extended. The tour itself is touched only by a move that is known to gain.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from engine.core.maths cimport at_least, bits_of, from_bits, square
from engine.core.memory cimport Arena
from engine.core.rng cimport Rng, below, random_bits
from engine.graphs.metrics cimport Point
from engine.tours.solvers.lk.reconnection cimport (
    Reconnection,
    count_subtours,
    open_tour,
    rank_after,
    reconnect,
)
from engine.tours.solvers.lk.search_graph cimport FEW, WIDTH, Candidate, SearchGraph
from engine.tours.solvers.lk.segment_tour cimport MOST_CUTS, Move, SegmentTour

cdef enum:
    MOST_VISITS_AFTER_KICK = 2000
    MOST_ATTEMPTS = 20  # to find four different edges that are not fixed


cdef inline bint is_cheaper(SearchGraph search_graph, int a, int b, double bar) noexcept nogil:
    """Whether the edge costs less than that."""
    cdef const Point* points = search_graph.weights.points
    cdef double room = bar - (search_graph.penalty[a] + search_graph.penalty[b])
    if search_graph.is_planar(a, b) and (
        square(points[a].x - points[b].x) + square(points[a].y - points[b].y)
        > (room + 0.5) * fabs(room + 0.5)
    ):
        return False  # most are settled here, without a square root
    return search_graph.weight(a, b) < room


cdef inline int pick(const Candidate* candidates, int width, double gain, int left, int right,
                     Candidate* options) noexcept nogil:
    cdef int k, node, count = 0
    for k in range(width):
        options[count] = candidates[k]
        node = candidates[k].node
        count += (candidates[k].cost < gain) & (node != left) & (node != right)
    return count


@cython.final
cdef class KOpt:
    def __init__(self, SegmentTour tour, int kick_span):
        cdef int i
        self.tour = tour
        self.kick_span = kick_span
        self.search_graph = tour.search_graph
        self.arena = Arena()
        self.queue = self.arena.ints(tour.n)
        self.queued = <char*>self.arena.allocate(tour.n, 1)
        for i in range(1, 2 * MOST_CUTS - 1):
            self.move.partner[i] = i + 1 if i & 1 else i - 1

    cdef void wake(self, int node) noexcept nogil:
        cdef int tail = self.head + self.waiting
        if not self.queued[node]:
            self.queued[node] = True
            self.queue[tail - self.tour.n if tail >= self.tour.n else tail] = node
            self.waiting += 1

    cdef void wake_all(self) noexcept nogil:
        cdef int k
        for k in range(self.tour.n):
            self.wake(self.tour.order[k])

    cdef int next_node(self) noexcept nogil:
        cdef int node = self.queue[self.head]
        self.head = self.head + 1 if self.head + 1 < self.tour.n else 0
        self.waiting -= 1
        self.queued[node] = False
        return node

    cdef bint descend(self, int visits, const int* trusted) noexcept nogil:
        cdef int node, port, far
        while self.waiting and visits:
            node = self.next_node()
            for port in range(2 * node, 2 * node + 2):
                far = self.tour.link[port] >> 1
                if trusted != NULL and (trusted[2 * node] == far) | (trusted[2 * node + 1] == far):
                    continue
                if self.improve(port):
                    self.tour.keep()
                    break
            visits -= 1
        return not self.waiting

    cdef void kick(self, const int* sites, int count, Rng* rng) noexcept nogil:
        cdef int node, port, visits = MOST_VISITS_AFTER_KICK
        if not self.double_bridge(sites, count, rng):
            return
        while self.waiting:
            node = self.next_node()
            visits -= 1
            if self.tour.new_edges == 0 or visits < 0:  # the search has only undone the kick
                continue
            # The old edges have been tried as first cuts before.
            for port in range(2 * node, 2 * node + 2):
                if not self.tour.was_kept(node, self.tour.link[port] >> 1) and self.improve(port):
                    break
        if self.tour.new_edges and self.tour.length <= self.tour.kept_length:
            self.tour.keep()
        else:
            self.tour.undo()

    cdef int wander(self, int node, Rng* rng) noexcept nogil:
        """A random walk over candidate and tour edges, which needs no coordinates."""
        cdef unsigned int draw
        cdef int _
        for _ in range(1 + below(rng, self.kick_span)):
            draw = random_bits(rng) >> 32
            node = self.search_graph.candidates[node * WIDTH + (draw >> 1) % WIDTH].node
            node = self.tour.link[2 * node + (draw & 1)] >> 1
        return node

    cdef bint double_bridge(self, const int* sites, int count, Rng* rng) noexcept nogil:
        """Four cuts, rejoined so that no segment turns round and no sequential move undoes it."""
        cdef Move move
        cdef int ranks[4]
        cdef int node = 0, attempt, port, rank, i
        move.cuts = 0
        for attempt in range(MOST_ATTEMPTS):
            node = sites[attempt] if attempt < count else self.wander(node, rng)
            port = 2 * node + below(rng, 2)
            # A given site loses its dearer edge.
            port ^= self.tour.saving[port] < self.tour.saving[port ^ 1] and (
                attempt < count or self.tour.saving[port] == -INFINITY
            )
            rank = self.tour.rank(port)
            if not rank & 1:
                port = self.tour.link[port]
                rank = self.tour.rank(port)
            i = 0
            while i < move.cuts and ranks[i] != rank:
                i += 1
            if i < move.cuts or self.tour.saving[port] == -INFINITY:
                continue
            while i and ranks[i - 1] > rank:
                ranks[i], move.port[2 * i] = ranks[i - 1], move.port[2 * i - 2]
                i -= 1
            ranks[i], move.port[2 * i] = rank, port
            move.cuts += 1
            if move.cuts == 4:
                break
        else:
            return False
        for i in range(4):
            move.port[2 * i + 1] = self.tour.link[move.port[2 * i]]
        for i in range(8):
            move.partner[i] = i ^ 5  # to the far side of the cut after next
            self.wake(move.port[i] >> 1)
        self.tour.apply(&move)
        return True

    cdef bint improve(self, int port) noexcept nogil:
        """Makes an improving move that cuts the port's edge, if it finds one."""
        cdef double* saving = self.tour.saving
        cdef int* ports = self.move.port
        cdef double gain = saving[port]
        cdef double hidden[MOST_CUTS]
        cdef int cuts = 0, step = 1, i
        cdef bint found = False
        if gain <= self.search_graph.candidates[(self.tour.link[port] >> 1) * WIDTH].cost:
            return False
        self.origin = port >> 1
        ports[0], ports[1] = port, self.tour.link[port]
        cdef Reconnection state = open_tour(&self.ranking, 2 * self.tour.n, self.tour.rank(port))
        while True:
            for i in range(cuts, cuts + step):
                # An edge that is already cut looks like a fixed one.
                hidden[i] = saving[ports[2 * i]]
                saving[ports[2 * i]] = saving[ports[2 * i + 1]] = -INFINITY
            cuts += step
            step = self.effort.first_step if cuts == 1 else self.effort.later_steps
            self.settled, self.leaf.gain = cuts, -INFINITY
            found = self.extend(state, cuts, gain, step)
            gain = self.leaf.gain
            if found or gain == -INFINITY or (
                cuts + step + self.effort.later_steps > self.effort.most_cuts
            ):
                break
            memcpy(ports + 2 * cuts, self.leaf.port, sizeof(self.leaf.port))
            for i in range(cuts, cuts + step):
                state = reconnect(
                    &self.ranking, state,
                    rank_after(&self.ranking, state, self.tour.rank(ports[2 * i])),
                )
        for i in range(cuts):
            saving[ports[2 * i]] = saving[ports[2 * i + 1]] = hidden[i]
        if found:
            self.close()
        return found

    cdef inline int list_options(self, int cuts, double gain, Candidate* options) noexcept nogil:
        """The loose end's candidates that the gain pays for and the tour lacks. Which they are
        cannot be predicted, so they are picked without a branch."""
        cdef int loose = self.move.port[2 * cuts - 1] >> 1
        cdef int left = self.tour.link[2 * loose] >> 1, right = self.tour.link[2 * loose + 1] >> 1
        if cuts < self.effort.broad_cuts:
            return pick(self.search_graph.candidates + loose * WIDTH, WIDTH, gain, left, right,
                        options)
        return pick(self.search_graph.likeliest + loose * FEW, FEW, gain, left, right, options)

    cdef bint extend(self, Reconnection state, int cuts, double gain, int depth) noexcept nogil:
        """Adds up to `depth` cuts. True with `move` set if one closes to a shorter tour."""
        if depth == 1:
            return self.end_step(state, cuts, gain)
        cdef double* saving = self.tour.saving
        cdef const int* link = self.tour.link
        cdef int* ports = self.move.port
        cdef Candidate options[WIDTH]
        cdef Reconnection after
        cdef double cut, further
        cdef bint found
        cdef int k, rank, side, port, far, subtours
        for k in range(self.list_options(cuts, gain, options)):
            rank = rank_after(&self.ranking, state, self.tour.rank(2 * options[k].node))
            for side in range(2):
                port = 2 * options[k].node + ((rank ^ side ^ 1) & 1)
                cut, far = saving[port], link[port]
                if cut == -INFINITY:
                    continue
                after = reconnect(&self.ranking, state, (rank | 1) - side)
                subtours = count_subtours(&self.ranking, after)
                if subtours >= depth:  # each takes a cut to join
                    continue
                ports[2 * cuts], ports[2 * cuts + 1] = port, far
                further = gain - options[k].cost + cut
                if not subtours and is_cheaper(self.search_graph, far >> 1, self.origin, further):
                    if self.is_gain(cuts + 1):
                        return True
                saving[port] = saving[far] = -INFINITY
                found = self.extend(after, cuts + 1, further, depth - 1)
                saving[port] = saving[far] = cut
                if found:
                    return True
        return False

    cdef bint end_step(self, Reconnection state, int cuts, double gain) noexcept nogil:
        """A step's last cut must leave no subtour. So it is on either side of a node in the
        subtour if there is one, and else on the side of the loose end."""
        cdef const double* saving = self.tour.saving
        cdef const int* link = self.tour.link
        cdef int* ports = self.move.port
        cdef Candidate options[WIDTH]
        cdef int cut_ports[2 * WIDTH]
        cdef double costs[2 * WIDTH]
        cdef double further, most = self.leaf.gain
        cdef bint is_path = state.path_end == self.ranking.ports
        cdef int k, rank, port, far, better, count = 0, best = -1
        for k in range(self.list_options(cuts, gain, options)):
            rank = rank_after(&self.ranking, state, self.tour.rank(2 * options[k].node))
            port = 2 * options[k].node + (~rank & 1)
            cut_ports[count], cut_ports[count + 1] = port, port ^ 1
            costs[count] = costs[count + 1] = options[k].cost
            count += is_path + 2 * (rank >= state.path_end)
        for k in range(count):
            port = cut_ports[k]
            far = link[port] >> 1
            further = gain - costs[k] + saving[port]
            if is_cheaper(self.search_graph, far, self.origin, further):
                ports[2 * cuts], ports[2 * cuts + 1] = port, link[port]
                if self.is_gain(cuts + 1):
                    return True
            better = further > at_least(most, self.search_graph.likeliest[far * FEW].cost)
            best ^= (best ^ port) & -better
            most = from_bits(bits_of(most) ^ (bits_of(most) ^ bits_of(further)) & -<uint64_t>better)
        if best >= 0:
            ports[2 * cuts], ports[2 * cuts + 1] = best, link[best]
            self.leaf.gain = most
            memcpy(self.leaf.port, ports + 2 * self.settled, sizeof(self.leaf.port))
        return False

    cdef void close(self) noexcept nogil:
        cdef int i, last = 2 * self.move.cuts - 1
        self.move.partner[0], self.move.partner[last] = last, 0
        self.tour.apply(&self.move)
        self.move.partner[last] = last + 1
        for i in range(last + 1):
            self.wake(self.move.port[i] >> 1)

    cdef bint is_gain(self, int cuts) noexcept nogil:
        """Sums the move afresh, since a descent ends only if every gain is more than rounding."""
        cdef const int* ports = self.move.port
        cdef double total = 0, turnover = 0, weight
        cdef int i
        for i in range(2 * cuts):
            weight = self.search_graph.weight(ports[i] >> 1, ports[(i + 1) % (2 * cuts)] >> 1)
            total += -weight if i & 1 else weight
            turnover += fabs(weight)
        self.move.cuts = cuts
        return total > 2e-16 * cuts * turnover
