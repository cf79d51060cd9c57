from libc.string cimport memcpy


cdef inline void sort_indices(const double* keys, int count, int* order, int* spare) noexcept nogil:
    """Fills `order` with 0 .. count - 1 by rising key: a stable merge sort, free of branches."""
    cdef int* source = order
    cdef int* merged = spare
    cdef int k, first, middle, end, left, right, take, width = 1
    for k in range(count):
        order[k] = k
    while width < count:
        first = 0
        while first < count:
            middle, end = min(first + width, count), min(first + 2 * width, count)
            left, right, k = first, middle, first
            while left < middle and right < end:
                take = keys[source[right]] < keys[source[left]]
                merged[k] = source[left + take * (right - left)]
                left, right, k = left + 1 - take, right + take, k + 1
            left = left if left < middle else right
            while k < end:
                merged[k] = source[left]
                left, k = left + 1, k + 1
            first = end
        source, merged = merged, source
        width *= 2
    if source != order:
        memcpy(order, source, count * sizeof(int))
