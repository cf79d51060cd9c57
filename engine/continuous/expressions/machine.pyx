"""Runs an assembled expression over a batch of points.

A value is a block of rows with one column for each point, so an instruction is one flat loop and a
sum over an index range costs a few instructions however long it is.
"""

from libc.math cimport M_PI, M_PI_2, M_PI_4, NAN, copysign, fabs, fmod, isnan, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from engine.continuous.expressions cimport special
from engine.continuous.landscapes.formula cimport multiply_many, sum_rows
from engine.continuous.landscapes.landscape cimport Landscape
from engine.core.maths cimport (
    _less_half_turns, _sin_near_zero, at_least, at_most, bits_of, exp, floor, from_bits, log,
    nearest, sin,
)
from engine.core.memory cimport address
from engine.core.simd cimport const_row, kernel, row

import numpy as np


cdef enum:
    # Item by item. A comparison gives 1 or 0, or NaN if either side is undefined.
    ADD, SUBTRACT, MULTIPLY
    AFFINE  # a * table[0] + table[1]
    DIVIDE, POWER, MINIMUM, MAXIMUM, ATAN2, HYPOT
    LESS, LESS_EQUAL, EQUAL, SELECT
    ABS, SQRT, EXP, LOG, SIN, COS, FLOOR, ROUND
    # The same, but too rare to be worth vector code.
    MODULO, EXPM1, LOG1P, LOG_BASE, CBRT
    ERF, ERFC, ERFCX, ERFINV, ERFCINV, GAMMA, LGAMMA, DIGAMMA
    LOOKUP  # item a of a table that begins with its length
    # Between rows.
    CONSTANTS, REPEAT, GATHER, COPY, SUM, PRODUCT, LEAST, GREATEST
    CHAIN  # adds rows in turn: the table has the row and the factor of each


OPERATIONS = {
    name: code
    for code, name in enumerate(
        """add subtract multiply affine divide power minimum maximum atan2 hypot
        less less_equal equal select
        abs sqrt exp log sin cos floor round
        modulo expm1 log1p log_base cbrt
        erf erfc erfcx erfinv erfcinv gamma lgamma digamma
        lookup
        constants repeat gather copy sum product least greatest
        chain""".split()
    )
}


cdef struct Instruction:
    int operation
    int rows  # of the result; for a reduction, of its argument
    int target  # this and the arguments are rows of the workspace
    int a
    int b  # for CONSTANTS: 1 if each row has its own, 0 if all share one
    int c
    int table  # where its constants or row numbers start


cdef inline double atan2(double y, double x) noexcept nogil:
    cdef double small = at_most(fabs(x), fabs(y)), large = at_least(fabs(x), fabs(y))
    cdef double t = small / large if small < large else (1.0 if large > 0.0 else 0.0)
    cdef bint folded = t > 0.41421356237309503  # tan(pi / 8)
    t = (t - 1.0) / (t + 1.0) if folded else t
    cdef double u = t * t
    cdef double series = -0.019174543572021332
    series = series * u + 0.03922974453661223
    series = series * u - 0.05085383488842831
    series = series * u + 0.058581362519061465
    series = series * u - 0.06664509989818045
    series = series * u + 0.07692183087342026
    series = series * u - 0.0909090457366906
    series = series * u + 0.11111111015146714
    series = series * u - 0.1428571428466518
    series = series * u + 0.19999999999995513
    series = series * u - 0.3333333333333333
    cdef double angle = t + t * u * series + (M_PI_4 if folded else 0.0)
    angle = M_PI_2 - angle if fabs(y) > fabs(x) else angle
    angle = M_PI - angle if x < 0.0 else angle
    return defined_if_both(copysign(angle, y), x, y)


cdef inline double hypot(double a, double b) noexcept nogil:
    """Scales by a power of two where a square would overflow or vanish."""
    cdef double large = at_least(fabs(a), fabs(b))
    cdef double scale = 2.0 ** -600 if large > 1e150 else 2.0 ** 600 if large < 1e-150 else 1.0
    return sqrt((a * scale) * (a * scale) + (b * scale) * (b * scale)) / scale


cdef inline double nearest_quarter(double x) noexcept nogil:
    """The nearest whole number of quarter turns, in the low bits."""
    return x * 0.6366197723675814 + 6755399441055744.0


cdef inline bint is_even(double quarter) noexcept nogil:
    cdef double half = 0.5 * (quarter - 6755399441055744.0)
    return half == (half + 6755399441055744.0) - 6755399441055744.0


cdef inline void cosines(row out, const_row a, Py_ssize_t size) noexcept nogil:
    """By quarter turns: unlike the benchmarks' cosine, it keeps its digits near its zeros.

    In one loop, the chain of operations would be too long for the CPU to overlap.
    """
    cdef Py_ssize_t k
    cdef double quarter, r, value
    for k in range(size):
        quarter = nearest_quarter(a[k])
        r = _less_half_turns(a[k], 0.5 * (quarter - 6755399441055744.0))
        out[k] = 0.5 * r if is_even(quarter) else r
    for k in range(size):
        out[k] = _sin_near_zero(out[k])
    for k in range(size):
        quarter = nearest_quarter(a[k])
        value = 1.0 - 2.0 * out[k] * out[k] if is_even(quarter) else out[k]
        out[k] = from_bits(bits_of(value) ^ ((bits_of(quarter) + 1) >> 1 << 63))


cdef inline void sines(row out, const_row a, Py_ssize_t size, bint cosine) noexcept nogil:
    cdef Py_ssize_t k
    cdef uint64_t room = 0  # its top bit is set by an angle too large for the vector code
    if cosine:
        cosines(out, a, size)
    for k in range(size):
        if not cosine:
            out[k] = sin(a[k])
        room |= bits_of(1e8 - fabs(a[k]))
    if room >> 63:
        for k in range(size):
            if fabs(a[k]) > 1e8:
                out[k] = special.far_sine(a[k], cosine)


cdef inline double defined_if_both(double value, double a, double b) noexcept nogil:
    return NAN if isnan(a) | isnan(b) else value


cdef double whole_power(double base, double exponent) noexcept nogil:
    """By repeated squaring, so that 2^10 is exactly 1024."""
    cdef double value = 1.0
    cdef int left = <int>fabs(exponent)
    while left:
        if left & 1:
            value *= base
        base *= base
        left >>= 1
    return 1.0 / value if exponent < 0.0 else value


cdef inline void powers(row out, const_row a, const_row b, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(size):
        out[k] = exp(b[k] * log(fabs(a[k])))
    for k in range(size):
        if isnan(a[k]):
            out[k] = NAN
        elif a[k] == 1.0 and not isnan(b[k]):
            out[k] = 1.0
        elif b[k] != nearest(b[k]):
            out[k] = NAN if a[k] < 0.0 else out[k]
        elif fabs(b[k]) <= 1024.0 and not 0.0 < out[k] < 1e-300:  # 1 / overflow would be 0
            out[k] = whole_power(a[k], b[k])
        elif a[k] < 0.0 and fabs(fmod(b[k], 2.0)) == 1.0:
            out[k] = -out[k]


cdef inline void arithmetic(
    int operation, row out, const_row a, const_row b, const_row table, Py_ssize_t size
) noexcept nogil:
    cdef Py_ssize_t k
    if operation == ADD:
        for k in range(size):
            out[k] = a[k] + b[k]
    elif operation == SUBTRACT:
        for k in range(size):
            out[k] = a[k] - b[k]
    elif operation == MULTIPLY:
        for k in range(size):
            out[k] = a[k] * b[k]
    else:
        for k in range(size):
            out[k] = a[k] * table[0] + table[1]


cdef kernel map_arithmetic(
    int operation, row out, const_row a, const_row b, const_row table, Py_ssize_t size
) noexcept nogil:
    """Most instructions are these, so they are spared the long entry of `map_items`."""
    arithmetic(operation, out, a, b, table, size)


cdef kernel map_items(
    int operation, row out, const_row a, const_row b, const_row c, Py_ssize_t size
) noexcept nogil:
    cdef Py_ssize_t k
    cdef double t, other
    if operation == DIVIDE:
        for k in range(size):
            out[k] = a[k] / b[k]
    elif operation == POWER:
        powers(out, a, b, size)
    elif operation == MINIMUM:
        for k in range(size):
            out[k] = defined_if_both(at_most(a[k], b[k]), a[k], b[k])
    elif operation == MAXIMUM:
        for k in range(size):
            out[k] = defined_if_both(at_least(a[k], b[k]), a[k], b[k])
    elif operation == LESS:
        for k in range(size):
            out[k] = defined_if_both(1.0 if a[k] < b[k] else 0.0, a[k], b[k])
    elif operation == LESS_EQUAL:
        for k in range(size):
            out[k] = defined_if_both(1.0 if a[k] <= b[k] else 0.0, a[k], b[k])
    elif operation == EQUAL:
        for k in range(size):
            out[k] = defined_if_both(1.0 if a[k] == b[k] else 0.0, a[k], b[k])
    elif operation == SELECT:
        for k in range(size):
            t, other = b[k], c[k]
            out[k] = defined_if_both(t if a[k] else other, a[k], a[k])
    elif operation == ABS:
        for k in range(size):
            out[k] = fabs(a[k])
    elif operation == SQRT:
        for k in range(size):
            out[k] = sqrt(a[k])
    elif operation == EXP:
        for k in range(size):
            out[k] = exp(a[k])
    elif operation == LOG:
        for k in range(size):
            out[k] = log(a[k])
    elif operation == SIN:
        sines(out, a, size, False)
    elif operation == COS:
        sines(out, a, size, True)
    elif operation == FLOOR:
        for k in range(size):
            out[k] = floor(a[k])
    elif operation == ROUND:
        for k in range(size):
            out[k] = nearest(a[k])
    elif operation == ATAN2:
        for k in range(size):
            out[k] = atan2(a[k], b[k])
    elif operation == HYPOT:
        for k in range(size):
            out[k] = hypot(a[k], b[k])


cdef inline void apply_items(
    int operation, double* out, const double* a, const double* b, const double* c,
    const double* table, Py_ssize_t size,
) noexcept nogil:
    cdef Py_ssize_t k
    if operation <= AFFINE and size == 1:
        arithmetic(operation, out, a, b, table, 1)
    elif operation <= AFFINE:
        map_arithmetic(operation, out, a, b, table, size)
    elif size == 1 and (operation == SIN or operation == COS):
        sines(out, a, 1, operation == COS)
    elif operation < MODULO:
        map_items(operation, out, a, b, c, size)
    else:
        for k in range(size):
            out[k] = rare_item(operation, a[k], b[k], table)


cdef double rare_item(int operation, double a, double b, const double* table) noexcept nogil:
    cdef double t
    if operation == MODULO:  # takes the divisor's sign, as in Python
        t = fmod(a, b)
        return t + b if t and (t < 0.0) != (b < 0.0) else t
    if operation == LOG_BASE:  # exact at whole powers of the base
        t = log(a) / table[0]
        return nearest(t) if fabs(t - nearest(t)) < 3e-16 * fabs(t) else t
    if operation == LOOKUP:
        return table[1 + <int>a] if 0.0 <= a < table[0] and a == nearest(a) else NAN
    if operation == EXPM1:
        return special.expm1(a)
    if operation == LOG1P:
        return special.log1p(a)
    if operation == CBRT:
        return special.cbrt(a)
    if operation == ERF:
        return special.erf(a)
    if operation == ERFC:
        return special.erfc(a)
    if operation == ERFCX:
        return special.erfcx(a)
    if operation == ERFINV:
        return special.erfinv(a)
    if operation == ERFCINV:
        return special.erfcinv(a)
    if operation == GAMMA:
        return special.gamma(a)
    if operation == LGAMMA:
        return special.lgamma(a)
    return special.digamma(a)


cdef kernel spread(
    row out, const_row source, int rows, int count, int row_step, int column_step
) noexcept nogil:
    """Repeats a constant along each row (column_step 0), or one row down the block (row_step 0)."""
    cdef int j, m
    if count == 1 and row_step:
        memcpy(out, source, rows * sizeof(double))
    elif count == 1 or not (row_step or column_step):
        for m in range(rows * count):
            out[m] = source[0]
    elif row_step:
        for j in range(rows):
            for m in range(count):
                out[j * count + m] = source[j]
    else:
        for j in range(rows):
            for m in range(count):
                out[j * count + m] = source[m]


cdef kernel chain(row out, const_row a, const_row table, int links, int count) noexcept nogil:
    cdef int j, m
    cdef double total = -0.0  # adding to it changes no number
    if count == 1:
        for j in range(links):
            total += table[2 * j + 1] * a[<int>table[2 * j]]
        out[0] = total
        return
    for m in range(count):
        out[m] = total
    for j in range(links):
        for m in range(count):
            out[m] += table[2 * j + 1] * a[<int>table[2 * j] * count + m]


cdef void extreme(double* out, const double* a, int rows, int count, double sign) noexcept nogil:
    cdef int j, m
    memcpy(out, a, count * sizeof(double))
    for j in range(1, rows):
        for m in range(count):
            if isnan(a[j * count + m]) or sign * a[j * count + m] < sign * out[m]:
                out[m] = a[j * count + m]


cdef class Machine(Landscape):
    cdef Instruction* instructions
    cdef int length
    cdef double* table
    cdef double* workspace  # the point's coordinates are its first rows
    cdef int result_row
    cdef int outputs

    def __init__(self, program, int dimension, equalities):
        super().__init__(dimension, equalities=equalities, capacity=program.batch_size)
        self.instructions = <Instruction*>self.arena.copy_ints(program.instructions)
        self.length = len(program.instructions)
        self.table = self.arena.copy_doubles(program.table)
        self.workspace = self.arena.doubles(program.rows * self.capacity)
        self.result_row = program.result_row
        self.outputs = program.outputs

    cdef void evaluate(self, double* z, int count, double* out) noexcept nogil:
        cdef int k
        memcpy(self.workspace, z, <size_t>self.dimension * count * sizeof(double))
        for k in range(self.length):
            self.execute(&self.instructions[k], count)
        memcpy(out, self.workspace + self.result_row * count, self.outputs * count * sizeof(double))

    cdef inline void execute(self, const Instruction* step, int count) noexcept nogil:
        cdef double* out = self.workspace + step.target * count
        cdef double* a = self.workspace + step.a * count
        cdef double* table = self.table + step.table
        cdef int j, m
        if step.operation < CONSTANTS:
            apply_items(
                step.operation, out, a, self.workspace + step.b * count,
                self.workspace + step.c * count, table, step.rows * count,
            )
        elif step.operation == CONSTANTS:
            spread(out, table, step.rows, count, step.b, 0)
        elif step.operation == REPEAT:
            spread(out, a, step.rows, count, 0, 1)
        elif step.operation == GATHER:
            for j in range(step.rows):
                for m in range(count):
                    out[j * count + m] = a[<int>table[j] * count + m]
        elif step.operation == COPY:
            memcpy(out, a, step.rows * count * sizeof(double))
        elif step.operation == SUM:
            sum_rows(a, step.rows, count, out)
        elif step.operation == CHAIN:
            chain(out, self.workspace, table, step.rows, count)
        elif step.operation == PRODUCT:
            multiply_many(a, step.rows, count, out)
        else:
            extreme(out, a, step.rows, count, 1.0 if step.operation == LEAST else -1.0)


def compute(name, arguments, table):
    """One operation on constants, with the very arithmetic that a run would use."""
    cdef int operation = OPERATIONS[name]
    arrays = [
        np.array(each, dtype=np.double, order="C") for each in np.broadcast_arrays(*arguments)
    ]
    constants = np.append(np.asarray(table, dtype=np.double), 0.0)
    cdef double* a = <double*>address(arrays[0])
    out = np.empty(arrays[0].shape if operation < CONSTANTS else ())
    cdef double* result = <double*>address(out)
    cdef int size = arrays[0].size
    if operation < CONSTANTS:
        apply_items(
            operation, result, a, <double*>address(arrays[1 % len(arrays)]),
            <double*>address(arrays[2 % len(arrays)]), <double*>address(constants), size,
        )
    elif operation == SUM:
        sum_rows(a, size, 1, result)
    elif operation == PRODUCT:
        multiply_many(a, size, 1, result)
    else:
        extreme(result, a, size, 1, 1.0 if operation == LEAST else -1.0)
    return out
