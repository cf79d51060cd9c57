"""A landscape that calls a Python function."""

from libc.math cimport NAN
from libc.string cimport memcpy

from engine.continuous.landscapes.landscape cimport Landscape
from engine.core.memory cimport address
from engine.core.transposition cimport transpose

import numpy as np

cdef object _empty = np.empty, _contiguous = np.ascontiguousarray
cdef object _ARRAY = np.ndarray, _DOUBLE = np.dtype(np.double)


def _as_doubles(returned, count):
    return np.asarray(returned, dtype=np.double).reshape(count)


cdef class Callback(Landscape):
    """function(points, *args) returns `outputs` rows, as `evaluate` lays them out.

    Points are rows, unless `in_columns`. convert(returned, count) makes that many doubles of
    whatever else the function returns.
    """

    cdef object function
    cdef tuple args
    cdef bint in_columns
    cdef object convert
    cdef int outputs
    cdef const double** coordinates

    def __init__(self, function, int dimension, *, equalities, capacity, outputs=None, args=(),
                 in_columns=False, convert=_as_doubles):
        super().__init__(dimension, equalities=equalities, capacity=capacity, pure=False)
        self.function, self.args, self.convert = function, tuple(args), convert
        self.in_columns = in_columns
        self.outputs = outputs or 1 + len(self.equalities)
        self.coordinates = <const double**>self.arena.allocate(dimension, sizeof(double*))

    cdef void evaluate(self, double* z, int count, double* out) noexcept nogil:
        cdef int k, n = self.dimension, size = self.outputs * count
        for k in range(n):
            self.coordinates[k] = z + <Py_ssize_t>k * count
        with gil:
            try:
                points = _empty((count, n))  # a new array, since the function may keep it
                transpose(<double*>address(points), n, self.coordinates, n, count)
                if self.in_columns:
                    points = points.T
                values = self.function(points, *self.args) if self.args else self.function(points)
                if not (type(values) is _ARRAY and values.dtype is _DOUBLE and values.size == size):
                    values = self.convert(values, size)
                values = _contiguous(values)
                memcpy(out, address(values), size * sizeof(double))
            except BaseException as error:
                self.failure = error
                for k in range(size):
                    out[k] = NAN


cdef class PointCallback(Landscape):
    """function(x, *args) for one point. `convert` makes a float of whatever else it returns."""

    cdef object function
    cdef tuple args
    cdef object convert
    cdef object copy_point
    cdef double* point

    def __init__(self, function, args, convert, int dimension):
        super().__init__(dimension, capacity=1, pure=False)
        self.function, self.args, self.convert = function, tuple(args), convert
        array = np.empty(dimension)
        self.copy_point, self.point = array.copy, <double*>address(array)

    cdef void evaluate(self, double* z, int count, double* out) noexcept nogil:
        memcpy(self.point, z, self.dimension * sizeof(double))
        with gil:
            try:
                x = self.copy_point()
                value = self.function(x, *self.args) if self.args else self.function(x)
                out[0] = value if isinstance(value, float) else self.convert(value)
            except BaseException as error:
                self.failure, out[0] = error, NAN
