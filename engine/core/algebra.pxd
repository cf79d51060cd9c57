# Vector operations to inline into kernels. Sums run in a fixed order, so that every instruction
# set gives the same bits.

from engine.core.simd cimport const_row, row


cdef inline void add_multiple(row out, const_row x, double factor, int length) noexcept nogil:
    cdef int k
    for k in range(length):
        out[k] += factor * x[k]


cdef inline void add_combination(
    row out, const_row rows, Py_ssize_t stride, const_row weights, int count, int length
) noexcept nogil:
    """Adds weights[j] times row j to `out`, for j = 0 .. count - 1 in order."""
    cdef int j, k
    for j in range(0, count - 3, 4):
        for k in range(length):
            out[k] = (
                out[k]
                + weights[j] * rows[j * stride + k]
                + weights[j + 1] * rows[(j + 1) * stride + k]
                + weights[j + 2] * rows[(j + 2) * stride + k]
                + weights[j + 3] * rows[(j + 3) * stride + k]
            )
    for j in range(count - count % 4, count):
        add_multiple(out, rows + j * stride, weights[j], length)


cdef inline double dot(const double* a, const double* b, int length) noexcept nogil:
    cdef double part[8]
    cdef int k, block, whole = length // 8
    for k in range(8):
        part[k] = 0.0
    for block in range(whole):
        for k in range(8):
            part[k] += a[8 * block + k] * b[8 * block + k]
    cdef double total = (
        ((part[0] + part[4]) + (part[2] + part[6])) + ((part[1] + part[5]) + (part[3] + part[7]))
    )
    for k in range(8 * whole, length):
        total += a[k] * b[k]
    return total
