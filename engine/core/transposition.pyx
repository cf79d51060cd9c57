"""Turns points in rows into a batch, and a batch into points in rows."""

from engine.core.simd cimport kernel

# Compilers move a transposed loop's numbers one by one, unless it is written in vectors.
cdef extern from *:
    """
    typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));

    static inline void transpose_four(
        double* out, Py_ssize_t stride, const double** rows, Py_ssize_t j
    ) {
        Four a = *(const Four*)(rows[0] + j), b = *(const Four*)(rows[1] + j);
        Four c = *(const Four*)(rows[2] + j), d = *(const Four*)(rows[3] + j);
        Four e = {a[0], b[0], a[2], b[2]}, f = {a[1], b[1], a[3], b[3]};
        Four g = {c[0], d[0], c[2], d[2]}, h = {c[1], d[1], c[3], d[3]};
        *(Four*)(out + j * stride) = (Four){e[0], e[1], g[0], g[1]};
        *(Four*)(out + (j + 1) * stride) = (Four){f[0], f[1], h[0], h[1]};
        *(Four*)(out + (j + 2) * stride) = (Four){e[2], e[3], g[2], g[3]};
        *(Four*)(out + (j + 3) * stride) = (Four){f[2], f[3], h[2], h[3]};
    }
    """
    void transpose_four(double* out, Py_ssize_t stride, const double** rows, Py_ssize_t j) nogil


cdef kernel transpose_blocks(
    double* out, Py_ssize_t stride, const double** rows, int count, int length
) noexcept nogil:
    """The last block each way overlaps the one before it."""
    cdef Py_ssize_t j, m, first
    for m in range(0, count, 4):
        first = min(m, count - 4)
        for j in range(0, length, 4):
            transpose_four(out + first, stride, rows + first, min(j, length - 4))


cdef void transpose(
    double* out, Py_ssize_t stride, const double** rows, int count, int length
) noexcept nogil:
    cdef int j, m
    if count >= 4 and length >= 4:
        transpose_blocks(out, stride, rows, count, length)
        return
    for m in range(count):
        for j in range(length):
            out[j * stride + m] = rows[m][j]
