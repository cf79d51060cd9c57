from libc.stdint cimport uint64_t

from engine.continuous.solvers.base.evaluator cimport Search, feasible_first


cdef struct Member:
    double* x
    double score
    double violation


# What makes one trial: parent + weight (leader - parent + plus - minus), crossed with the parent.
cdef struct Recipe:
    double* parent
    double* leader
    double* plus
    double* minus
    double weight
    double crossover


cdef class Evolution(Search):
    cdef int capacity
    cdef int pitch
    cdef int first_size
    cdef int last_size
    cdef int size
    cdef double allowance
    cdef double slack  # violations up to it count as none

    cdef Member* members  # best first
    cdef Member* trials
    cdef Recipe* recipes
    cdef Member* sorted
    cdef double* keys
    cdef double* scores
    cdef double* violations
    cdef double* draws
    cdef uint64_t* words  # for crossing
    cdef const double** points  # of the batch being measured
    cdef int* order

    cdef Py_ssize_t words_for(self, int trials) noexcept nogil
    cdef Member* allocate_members(self) except NULL
    # A run of `size` members that ends after `allowance` evaluations, or with the job.
    cdef void begin(self, int size, double allowance) noexcept nogil
    cdef void refresh(self) noexcept nogil
    cdef void measure(self, Member* members, int count) noexcept nogil
    cdef void rank(self, Member* members) noexcept nogil  # into `order`, best first
    cdef void sort(self) noexcept nogil
    cdef void breed(self) noexcept nogil  # makes and measures the recipes' trials
    cdef double progress(self) noexcept nogil  # from 0 to 1
    cdef int size_at(self, double progress) noexcept nogil
    cdef bint has_settled(self) noexcept nogil

    cdef inline double key(self, Member* member) noexcept nogil:
        if self.evaluator.constraint_count == 0:
            return member.score
        return feasible_first(member.score, member.violation - self.slack)
