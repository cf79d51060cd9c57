cdef extern from "simd.h":
    # The return type of a hot loop: `cdef kernel move(...) noexcept nogil`. A kernel is private
    # to its module (export a plain wrapper) and is never a method.
    ctypedef void kernel "APICALIS_KERNEL void"
    # An argument that overlaps no other, which spares the compiler a check before it vectorises.
    ctypedef double* row "double* __restrict__"
    ctypedef const double* const_row "const double* __restrict__"

    const char* INSTRUCTION_SET "APICALIS_INSTRUCTION_SET"
    const bint CHECKED "APICALIS_CHECKED"


cdef inline int whole_lanes(int count) noexcept nogil:
    """Rounds a population up to whole vectors, so that loops over it have no scalar tail."""
    return (count + 7) & ~7
