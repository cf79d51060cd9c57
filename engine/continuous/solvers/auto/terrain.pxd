# Cheap measurements by which `auto` tells one kind of function from another.

from libc.math cimport sqrt

from engine.continuous.solvers.base.evaluator cimport Evaluator
from engine.core.maths cimport square


cdef enum:
    LINES = 6
    STEPS = 8  # on each line


cdef inline double distance(Evaluator evaluator, const double* a, const double* b) noexcept nogil:
    """The root mean square, in shares of the box."""
    cdef int j
    cdef double total = 0.0
    for j in range(evaluator.n):
        total += square((a[j] - b[j]) / evaluator.scale[j])
    return sqrt(total / evaluator.n)


cdef inline bint meets_barriers(Evaluator evaluator, double* start, double* point) noexcept nogil:
    """Whether most lines from random points to the best climb somewhere, as none in a bowl does.

    `start` and `point` are scratch.
    """
    cdef int j, step, _line, barriers = 0
    cdef double key, previous = 0.0
    for _line in range(LINES):
        evaluator.draw(start)
        for step in range(STEPS):
            for j in range(evaluator.n):
                point[j] = start[j] + (evaluator.best.x[j] - start[j]) * step / <double>STEPS
            key = evaluator.evaluate_one(point)
            if step and key > previous:
                barriers += 1
                break
            previous = key
    return 2 * barriers > LINES
