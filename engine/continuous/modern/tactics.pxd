from libc.math cimport fabs


cdef enum Tactic:
    # These start afresh, so their results say how well each suits the problem.
    RESTART  # a gradient method from a random point
    WIDE  # CMA-ES over the whole box, with a larger population each time
    NARROW  # CMA-ES from a random point, with a small step
    EVOLVE  # L-SHADE, for longer each time
    SWEEP  # line searches
    CLIMB  # moves of a few integers
    # These start near the best point.
    HOP  # a local search
    NEARBY  # CMA-ES
    TACTICS


cdef struct Account:
    double prior  # 0 for a tactic that does not apply
    double used  # evaluations
    double next_cost
    double best
    int runs


cdef inline bint clearly_below(double key, double other) noexcept nogil:
    return key < other and other - key > 1e-9 * fabs(key) + 1e-30


# Each takes an array of TACTICS accounts.
cdef void open_accounts(
    Account* accounts, bint reals, bint integers, bint constraints
) noexcept nogil
cdef Tactic choose_tactic(const Account* accounts, double best) noexcept nogil
