# Fills `order` with 0 .. count - 1 by rising key, equal keys in their given order. `spare` holds
# `count` more. No key may be NaN.
cdef void sort_indices(const double* keys, int count, int* order, int* spare) noexcept nogil
