# out[j * stride + m] = rows[m][j], for `count` rows of `length` numbers.
cdef void transpose(
    double* out, Py_ssize_t stride, const double** rows, int count, int length
) noexcept nogil
