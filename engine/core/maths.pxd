# Elementary functions without branches or tables, so that loops over them vectorise. Unlike
# libm's they give the same bits on every CPU. Coefficients are Chebyshev fits; errors stay within
# a few units in the last place (for cosines, of 1).

from libc.math cimport INFINITY, NAN, copysign, fabs
from libc.stdint cimport uint64_t
from libc.string cimport memcpy


cdef inline uint64_t bits_of(double x) noexcept nogil:
    cdef uint64_t bits = 0
    memcpy(&bits, &x, 8)
    return bits


cdef inline double from_bits(uint64_t bits) noexcept nogil:
    cdef double x = 0
    memcpy(&x, &bits, 8)
    return x


cdef inline double at_most(double x, double high) noexcept nogil:
    """NaN passes through this and `at_least`."""
    return high if high < x else x


cdef inline double at_least(double x, double low) noexcept nogil:
    return low if low > x else x


cdef inline double clamp(double x, double low, double high) noexcept nogil:
    """Always inside [low, high]: NaN becomes `low`."""
    x = x if x > low else low
    return x if x < high else high


cdef inline double square(double x) noexcept nogil:
    return x * x


cdef inline double nearest(double x) noexcept nogil:
    """The nearest whole number, ties to even. From 2^52 on, every double is whole."""
    cdef double size = fabs(x)
    cdef double rounded = (size + 4503599627370496.0) - 4503599627370496.0
    return copysign(rounded if size < 4503599627370496.0 else size, x)


cdef inline double floor(double x) noexcept nogil:
    cdef double whole = nearest(x)
    return whole - 1.0 if whole > x else whole


cdef inline double _sin_near_zero(double r) noexcept nogil:
    """For |r| <= pi/2. Estrin's scheme: without fused multiply-add, Horner's is too slow."""
    cdef double u = r * r
    cdef double u2 = u * u
    cdef double low = (-0.16666666666666666 + u * 0.008333333333333316) + u2 * (
        -0.00019841269841254885 + u * 2.7557319219139183e-06
    )
    cdef double high = (-2.505210761393476e-08 + u * 1.6058977114074673e-10) + u2 * (
        -7.643963965925357e-13 + u * 2.731365867494017e-15
    )
    return r + r * u * (low + u2 * u2 * high)


cdef inline double _less_half_turns(double x, double k) noexcept nogil:
    """x - k pi, with pi in three parts so that the products are exact up to k = 2^29.

    Further out the error is that of x's own last bit; the limits only keep the result a sine.
    """
    cdef double r = x - k * 3.141592502593994 - k * 1.5099578831723193e-07
    return at_least(at_most(r - k * 1.0780605716316238e-14, 1.571), -1.571)


cdef inline double sin_squared_pi(double x) noexcept nogil:
    """sin(pi x)^2, exactly 0 at whole numbers."""
    cdef double size = at_most(fabs(x), 4503599627370496.0)
    cdef double r = size - ((size + 4503599627370496.0) - 4503599627370496.0)
    return square(_sin_near_zero(3.141592653589793 * r))


cdef inline double cos_turns(double x) noexcept nogil:
    """cos(2 pi x)."""
    return 1.0 - 2.0 * sin_squared_pi(x)


cdef inline double sin_turns(double x) noexcept nogil:
    """sin(2 pi x)."""
    cdef double r = x - nearest(x)
    cdef double folded = at_most(fabs(r), 0.5 - fabs(r))
    return _sin_near_zero(6.283185307179586 * copysign(folded, r))


cdef inline double sin(double x) noexcept nogil:
    # Adding 1.5 * 2^52 rounds to a whole number, whose parity is then the lowest bit.
    cdef double shifted = x * 0.3183098861837907 + 6755399441055744.0
    cdef double value = _sin_near_zero(_less_half_turns(x, shifted - 6755399441055744.0))
    value = at_least(at_most(value, 1.0), -1.0)
    return from_bits(bits_of(value) ^ (bits_of(shifted) << 63))


cdef inline double cos(double x) noexcept nogil:
    cdef double half = 0.5 * x
    cdef double k = (half * 0.3183098861837907 + 6755399441055744.0) - 6755399441055744.0
    return 1.0 - 2.0 * at_most(square(_sin_near_zero(_less_half_turns(half, k))), 1.0)


cdef inline double _power_of_two(double k) noexcept nogil:
    """2^k for a whole k in [-1022, 1023]."""
    return from_bits((bits_of(k + 6755399441055744.0) + 1023) << 52)


cdef inline double exp(double x) noexcept nogil:
    x = at_least(at_most(x, 710.0), -746.0)
    cdef double k = (x * 1.4426950408889634 + 6755399441055744.0) - 6755399441055744.0
    cdef double r = x - k * 0.6931471803691238 - k * 1.9082149292705877e-10
    cdef double r2 = r * r
    cdef double r4 = r2 * r2
    cdef double low = (0.5000000000000001 + r * 0.16666666666666669) + r2 * (
        0.04166666666662404 + r * 0.008333333333330055
    )
    cdef double middle = (0.0013888888917258759 + r * 0.00019841269863088255) + r2 * (
        2.4801521225986432e-05 + r * 2.7557268406190795e-06
    )
    cdef double high = 2.7620121717381933e-07 + r * 2.51004110820149e-08
    cdef double value = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))
    # Two factors, so that results overflow and underflow where they should.
    cdef double half = (0.5 * k + 6755399441055744.0) - 6755399441055744.0
    return value * _power_of_two(half) * _power_of_two(k - half)


cdef inline double log_positive(double x) noexcept nogil:
    """The logarithm of a positive, finite, normal number, such as a random draw."""
    # x = 2^k (1 + f), 1 + f in [sqrt(1/2), sqrt(2)). The constant is 1.0's bits less sqrt(1/2)'s.
    cdef uint64_t exponent = (bits_of(x) + 0x00095F619980C433ULL) >> 52
    cdef double k = from_bits(exponent | 0x4330000000000000ULL) - 4503599627371519.0
    cdef double f = from_bits(bits_of(x) - ((exponent - 1023) << 52)) - 1.0
    cdef double s = f / (2.0 + f)
    cdef double u = s * s
    cdef double u2 = u * u
    cdef double low = (0.666666666666667 + u * 0.3999999999989945) + u2 * (
        0.28571428626001427 + u * 0.22222211130560726
    )
    cdef double high = (0.18182889433757515 + u * 0.15331711346672997) + u2 * 0.14616576421644387
    cdef double small = f - s * (f - u * (low + u2 * u2 * high))
    return k * 0.6931471803691238 + (small + k * 1.9082149292705877e-10)


cdef inline double log(double x) noexcept nogil:
    cdef double scale = 18014398509481984.0 if x < 1e-300 else 1.0  # 2^54 lifts subnormals
    cdef double value = log_positive(x * scale) - (37.42994775023705 if x < 1e-300 else 0.0)
    value = value if x < INFINITY else x
    value = -INFINITY if x == 0.0 else value
    return NAN if x < 0.0 else value


cdef inline double pow(double base, double exponent) noexcept nogil:
    """For base >= 0. The error grows with the size of the result's logarithm."""
    cdef double value = exp(exponent * log(base))
    return 1.0 if exponent == 0.0 else value
