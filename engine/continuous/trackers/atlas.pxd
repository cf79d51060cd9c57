from engine.continuous.modern.evaluator cimport Search
from engine.continuous.trackers.climber cimport Climber, Peak


cdef class Atlas(Search):
    cdef Climber climber
    cdef Peak* peaks  # the leader first
    cdef int count
    cdef int capacity
    cdef Peak scout
    cdef bint scouting
    cdef int surveyed
    cdef double top_surprise
    cdef double stride  # how far a change moves a peak
    cdef double* point

    cdef void renew(self, int most) noexcept nogil
    cdef void sort(self) noexcept nogil
    cdef void revalue(self, Peak* peak) noexcept nogil
    cdef double hope(self, Peak* peak, double daring) noexcept nogil
    cdef Peak* contender(self, double daring, double finest) noexcept nogil
    cdef Peak* straggler(self) noexcept nogil
    cdef void tend(self, Peak* peak) noexcept nogil
    cdef void explore(self) noexcept nogil
    cdef void survey(self) noexcept nogil
    cdef double surprise(self, const double* x, double score) noexcept nogil
    cdef void offer(self, const double* x, double score, double apart) noexcept nogil
    cdef void admit_scout(self) noexcept nogil
    cdef void extrapolate(self, Peak* peak) noexcept nogil
    cdef Peak* host_of(self, Peak* peak) noexcept nogil
    cdef void give_way(self, Peak* peak) noexcept nogil
    cdef void promote(self, Peak* peak) noexcept nogil
