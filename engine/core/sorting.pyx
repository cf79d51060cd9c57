"""Ranks a population. Both sorts are free of branches, which random keys would mispredict."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from engine.core.simd cimport const_row, kernel, whole_lanes


cdef enum:
    MOST_COUNTED = 128


cdef kernel sort_by_counting(const_row keys, int count, int* order, int* ties) noexcept nogil:
    """Quadratic, but in whole vectors: a key's place is the number of keys below it."""
    cdef double padded[MOST_COUNTED]
    cdef int64_t below[MOST_COUNTED]
    cdef int i, k, lanes = whole_lanes(count)
    cdef double key
    for i in range(count):
        padded[i], below[i], order[i], ties[i] = keys[i], 0, i, 0
    for i in range(count, lanes):
        padded[i], below[i] = INFINITY, 0
    for i in range(0, lanes, 4):
        for k in range(lanes):
            key = padded[k]
            below[k] += (
                <int64_t>(padded[i] < key) + <int64_t>(padded[i + 1] < key)
                + <int64_t>(padded[i + 2] < key) + <int64_t>(padded[i + 3] < key)
            )
    for i in range(count):
        order[below[i] + ties[below[i]]] = i
        ties[below[i]] += 1


cdef void sort_by_merging(const double* keys, int count, int* order, int* spare) noexcept nogil:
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


cdef void sort_indices(const double* keys, int count, int* order, int* spare) noexcept nogil:
    if count <= MOST_COUNTED:
        sort_by_counting(keys, count, order, spare)
    else:
        sort_by_merging(keys, count, order, spare)
