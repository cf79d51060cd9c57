# What a sequential move has made of the tour so far: a path from its origin to its loose end, and
# up to two subtours. Ports are ranked along the path and then round each subtour, so one rank
# tells what a further cut would leave. The tour is not touched: the ranks are its own, turned to
# begin at the origin and then put through a list of reversals.

from engine.tours.solvers.lk.segment_tour cimport MOST_CUTS


cdef struct Reversal:
    int low
    unsigned int count
    int mirror  # the sum of a rank and its image


cdef struct Ranking:
    int ports
    int flip  # -1 if the path runs against the tour, else 0
    int shift
    Reversal reversals[4 * MOST_CUTS]


# Passed by value, so a search backtracks for nothing.
cdef struct Reconnection:
    int reversals
    int path_end  # the first subtour's ranks begin here, and the second's at `subtour_end`
    int subtour_end


cdef inline Reconnection open_tour(Ranking* ranking, int ports, int tour_rank) noexcept nogil:
    """The first cut, at the origin's port of that rank."""
    ranking.ports = ports
    ranking.flip = -(tour_rank & 1)
    ranking.shift = -(tour_rank ^ ranking.flip)
    return Reconnection(0, ports, ports)


cdef inline int count_subtours(const Ranking* ranking, Reconnection state) noexcept nogil:
    return (state.path_end < ranking.ports) + (state.subtour_end < ranking.ports)


cdef inline int rank_after(const Ranking* ranking, Reconnection state,
                           int tour_rank) noexcept nogil:
    """On the path, a port of odd rank faces the loose end."""
    cdef int rank = (tour_rank ^ ranking.flip) + ranking.shift, k, inside
    cdef const Reversal* turn
    rank += ranking.ports & (rank >> 31)
    for k in range(state.reversals):
        turn = &ranking.reversals[k]
        inside = -<int>(<unsigned int>(rank - turn.low) < turn.count)  # a branch would often miss
        rank += (turn.mirror - 2 * rank) & inside
    return rank


cdef inline void reverse(Ranking* ranking, Reconnection* state, int low, int end) noexcept nogil:
    ranking.reversals[state.reversals] = Reversal(low, end - low, low + end - 1)
    state.reversals += 1


cdef inline Reconnection reconnect(Ranking* ranking, Reconnection state, int rank) noexcept nogil:
    """Joins the loose end to the port of that rank, whose old edge leaves the next loose end."""
    if rank < state.path_end:
        if rank & 1:
            reverse(ranking, &state, rank + 1, state.path_end)
            return state
        return Reconnection(state.reversals, rank, state.path_end)
    if rank >= state.subtour_end:  # the subtours change places, so that the path meets this one
        reverse(ranking, &state, state.path_end, ranking.ports)
        rank = state.path_end + ranking.ports - 1 - rank
        state.subtour_end = state.path_end + ranking.ports - state.subtour_end
    reverse(ranking, &state, state.path_end, rank + (rank & 1))
    reverse(ranking, &state, rank + (rank & 1), state.subtour_end)
    if not rank & 1:
        reverse(ranking, &state, state.path_end, state.subtour_end)
    return Reconnection(state.reversals, state.subtour_end, ranking.ports)
