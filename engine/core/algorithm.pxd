cdef class Algorithm:
    cdef int start(self) except -1 nogil
    cdef int step(self) except -1 nogil
    cdef int react(self) except -1 nogil
    cdef int detect_change(self) except -1 nogil
