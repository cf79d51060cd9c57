"""Results hold None for a number that is not finite, since JSON has no such number."""

from libc.math cimport isfinite


cpdef object finite(double number):
    return number if isfinite(number) else None
