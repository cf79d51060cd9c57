from engine.continuous.modern.evaluator cimport Search


cdef enum:
    ENTRANTS = 96


cdef class LineRace(Search):
    cdef int line
    # Entrant 0 is the point that the line goes through.
    cdef double places[ENTRANTS]
    cdef double means[ENTRANTS]
    cdef double keys[ENTRANTS]
    cdef int order[2 * ENTRANTS]
    cdef int count

    cdef bint improve(self, double* x) noexcept nogil
    cdef void enter(self, double origin) noexcept nogil
    cdef void run_heat(self, const double* x, int sample) noexcept nogil
    cdef void eliminate(self, double doubt) noexcept nogil
