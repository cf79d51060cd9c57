"""Benchmarks of any dimension. See `Definition` for the arguments that they share."""

from libc.math cimport M_E, M_PI, fabs, sqrt

from engine.continuous.landscapes.formula cimport (
    multiply_many, scale_rows, sum_rows, wrap_definition,
)
from engine.core.maths cimport at_least, at_most, exp, floor, sin, sin_squared_pi, square
from engine.core.simd cimport const_row, kernel, row


cdef kernel sphere(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    cdef int k
    for k in range(n * count):
        t[k] = z[k] * z[k]
    sum_rows(t, n, count, out)


cdef kernel weighted_sphere(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    scale_rows(z, w, n, count)
    sphere(z, t, w, n, count, out)


cdef kernel rosenbrock(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    cdef int k
    for k in range((n - 1) * count):
        t[k] = 100.0 * square(z[k + count] - z[k] * z[k]) + square(z[k] - 1.0)
    sum_rows(t, n - 1, count, out)


# `sin_squared_pi` in two halves, to 1.2e-15 of its value. In one loop the chain of operations is
# too long for the CPU to overlap enough of them, so the three commonest functions make two.

cdef inline double square_off_whole(double x) noexcept nogil:
    cdef double size = at_most(fabs(x), 4503599627370496.0)
    return square(size - ((size + 4503599627370496.0) - 4503599627370496.0))


cdef inline double ripple(double u) noexcept nogil:
    """sin(pi sqrt(u))^2 for u up to 1/4."""
    cdef double u2 = u * u
    cdef double low = (3.1415926535897927 - u * 5.1677127800497855) + u2 * (
        2.5501640398618677 - u * 0.599264528825224
    )
    cdef double high = (0.08214587881631043 - u * 0.0073703643265304155) + u2 * (
        0.0004659870158043378 - u * 2.113362735205297e-05
    )
    return square(low + u2 * u2 * high) * u


cdef kernel rastrigin(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    cdef int k
    for k in range(n * count):
        t[k] = square_off_whole(z[k])
    for k in range(n * count):
        t[k] = z[k] * z[k] + 20.0 * ripple(t[k])  # 10 - 10 cos(2 pi z), with less cancellation
    sum_rows(t, n, count, out)


cdef kernel ackley(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    cdef int k
    for k in range(n * count):
        t[k] = square_off_whole(z[k])
        z[k] *= z[k]
    for k in range(n * count):
        t[k] = ripple(t[k])
    sum_rows(z, n, count, out)
    sum_rows(t, n, count, out + count)
    for k in range(count):
        out[k] = 20.0 * (1.0 - exp(-0.2 * sqrt(out[k] / n))) + M_E * (
            1.0 - exp(-2.0 * out[count + k] / n)
        )


cdef kernel griewank(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    """w[j] = 1 / (2 pi sqrt(j + 1)), since an angle in turns is the cheaper to reduce."""
    cdef int k
    sphere(z, t, w, n, count, out)
    scale_rows(z, w, n, count)
    for k in range(n * count):
        z[k] = square_off_whole(z[k])
    for k in range(n * count):
        z[k] = 1.0 - 2.0 * ripple(z[k])
    multiply_many(z, n, count, out + count)
    for k in range(count):
        out[k] = out[k] / 4000.0 + (1.0 - out[count + k])


cdef kernel schwefel(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    cdef int k
    for k in range(n * count):
        t[k] = -z[k] * sin(sqrt(fabs(z[k])))
    sum_rows(t, n, count, out)


cdef kernel wrapped_schwefel(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    """Repeats [-500, 500), outside which Schwefel's function falls below its minimum."""
    cdef int k
    for k in range(n * count):
        z[k] -= 1000.0 * floor(z[k] * 0.001 + 0.5)
    schwefel(z, t, w, n, count, out)


cdef kernel folded_schwefel(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    """The CEC competitions' form: mirrored and penalised beyond 500."""
    cdef int k
    cdef double size, folded, wave
    for k in range(n * count):
        size = fabs(z[k])
        folded = fabs(500.0 - (size - 500.0 * floor(size / 500.0))) if size > 500.0 else size
        wave = folded * sin(sqrt(folded))
        t[k] = (wave if z[k] < 0.0 else -wave) + square(at_least(size - 500.0, 0.0) / 100.0) / n
        t[k] += 418.9828872724338
    sum_rows(t, n, count, out)


cdef inline double wall(double x, double edge) noexcept nogil:
    return 100.0 * square(square(at_least(fabs(x) - edge, 0.0)))


cdef kernel penalized1(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    """In terms of y - 1 = (z + 1) / 4, whose squared sine is that of y."""
    cdef int k, last = (n - 1) * count
    cdef double scale = M_PI / n
    for k in range(last):
        t[k] = square(0.25 * (z[k] + 1.0)) * (
            1.0 + 10.0 * sin_squared_pi(0.25 * (z[k + count] + 1.0))
        )
    for k in range(count):
        t[last + k] = square(0.25 * (z[last + k] + 1.0)) + 10.0 * sin_squared_pi(
            0.25 * (z[k] + 1.0)
        )
    for k in range(n * count):
        t[k] = scale * t[k] + wall(z[k], 10.0)
    sum_rows(t, n, count, out)


cdef kernel penalized2(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    cdef int k, last = (n - 1) * count
    for k in range(last):
        t[k] = square(z[k] - 1.0) * (1.0 + sin_squared_pi(3.0 * z[k + count]))
    for k in range(count):
        t[last + k] = sin_squared_pi(3.0 * z[k]) + square(z[last + k] - 1.0) * (
            1.0 + sin_squared_pi(2.0 * z[last + k])
        )
    for k in range(n * count):
        t[k] = 0.1 * t[k] + wall(z[k], 5.0)
    sum_rows(t, n, count, out)


cdef kernel levy(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    cdef int k, last = (n - 1) * count
    for k in range(n * count):
        z[k] = 0.25 * (z[k] - 1.0)  # w - 1, with the same squared sines as w
    for k in range(last):
        t[k] = square(z[k]) * (1.0 + 10.0 * square(sin(M_PI * z[k] + 1.0)))
    for k in range(count):
        t[last + k] = sin_squared_pi(z[k]) + square(z[last + k]) * (
            1.0 + sin_squared_pi(2.0 * z[last + k])
        )
    sum_rows(t, n, count, out)


cdef kernel zakharov(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    """w[j] = (j + 1) / 2."""
    cdef int k
    sphere(z, t, w, n, count, out)
    scale_rows(z, w, n, count)
    sum_rows(z, n, count, out + count)
    for k in range(count):
        out[k] += square(out[count + k]) + square(square(out[count + k]))


cdef kernel weierstrass(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    """With a = 1/2 and b = 3, a^i (cos(2 pi b^i (z + 1/2)) - cos(pi b^i)) is 2 a^i sin^2."""
    cdef int k, _
    cdef double amplitude = 2.0, frequency = 1.0
    for k in range(n * count):
        t[k] = 0.0
    for _ in range(21):
        for k in range(n * count):
            t[k] += amplitude * sin_squared_pi(frequency * z[k])
        amplitude *= 0.5
        frequency *= 3.0
    sum_rows(t, n, count, out)


cdef kernel happy_cat(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    cdef int k
    sphere(z, t, w, n, count, out)
    sum_rows(z, n, count, out + count)
    for k in range(count):
        out[k] = sqrt(sqrt(fabs(out[k] - n))) + ((0.5 * out[k] + out[count + k]) / n + 0.5)


cdef kernel schaffer_f6(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    """Sums over consecutive pairs; in two dimensions that is the one pair."""
    cdef int k
    for k in range((n - 1) * count):
        t[k] = schaffer_pair(z[k], z[k + count])
    sum_rows(t, n - 1, count, out)


cdef kernel expanded_schaffer_f6(
    row z, row t, const_row w, int n, int count, row out
) noexcept nogil:
    cdef int k
    schaffer_f6(z, t, w, n, count, out)
    for k in range(count):
        out[k] += schaffer_pair(z[(n - 1) * count + k], z[k])


cdef inline double schaffer_pair(double x, double y) noexcept nogil:
    cdef double r = x * x + y * y
    return 0.5 + (square(sin(sqrt(r))) - 0.5) / square(1.0 + 0.001 * r)


cdef kernel asdr_f2(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    cdef int k
    griewank(z, t, w, n, count, out)
    for k in range(count):
        out[k] = 1.0 / (0.1 + out[k])


cdef inline void invert_chain(row z, row t, int n, int count, row out) noexcept nogil:
    """1 / (1e-5 + |z1| + the n - 1 links in t)."""
    cdef int k
    sum_rows(t, n - 1, count, out)
    for k in range(count):
        out[k] = 1e5 / (1.0 + 1e5 * (fabs(z[k]) + out[k]))


cdef kernel asdr_f4(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    cdef int k
    for k in range((n - 1) * count):
        t[k] = fabs(z[k + count] - z[k])
    invert_chain(z, t, n, count, out)


cdef kernel asdr_f5(row z, row t, const_row w, int n, int count, row out) noexcept nogil:
    cdef int k
    for k in range((n - 1) * count):
        t[k] = fabs(z[k + count] + sin(z[k]))
    invert_chain(z, t, n, count, out)


DEFINITIONS = {
    "sphere": wrap_definition(sphere),
    "weighted_sphere": wrap_definition(weighted_sphere),
    "rosenbrock": wrap_definition(rosenbrock),
    "rastrigin": wrap_definition(rastrigin),
    "ackley": wrap_definition(ackley),
    "griewank": wrap_definition(griewank),
    "schwefel": wrap_definition(schwefel),
    "wrapped_schwefel": wrap_definition(wrapped_schwefel),
    "folded_schwefel": wrap_definition(folded_schwefel),
    "penalized1": wrap_definition(penalized1),
    "penalized2": wrap_definition(penalized2),
    "levy": wrap_definition(levy),
    "zakharov": wrap_definition(zakharov),
    "weierstrass": wrap_definition(weierstrass),
    "happy_cat": wrap_definition(happy_cat),
    "schaffer_f6": wrap_definition(schaffer_f6),
    "expanded_schaffer_f6": wrap_definition(expanded_schaffer_f6),
    "asdr_f2": wrap_definition(asdr_f2),
    "asdr_f4": wrap_definition(asdr_f4),
    "asdr_f5": wrap_definition(asdr_f5),
}
