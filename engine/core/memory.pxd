cdef class Arena:
    """Owns buffers, zeroed and aligned for vectors, and frees them when it is dropped."""

    cdef list blocks

    cdef void* allocate(self, Py_ssize_t count, Py_ssize_t item_size) except NULL
    cdef double* doubles(self, Py_ssize_t count) except NULL
    cdef int* ints(self, Py_ssize_t count) except NULL
    cdef double* copy_doubles(self, values) except NULL
    cdef int* copy_ints(self, values) except NULL


# The first item of a C-contiguous array, valid while the caller keeps the array.
cdef void* address(array) except? NULL
cdef object doubles_to_array(const double* values, Py_ssize_t count)
cdef object ints_to_array(const int* values, Py_ssize_t count)
