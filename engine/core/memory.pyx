"""Buffers for the hot loops, which index plain pointers and allocate nothing.

In a checked build each buffer ends at a page that cannot be touched and follows a stretch of
marker bytes, so a step past either end stops the process.
"""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport uintptr_t
from libc.stdio cimport fputs, stderr
from libc.stdlib cimport abort, calloc, free
from libc.string cimport memcpy, memset
from posix.mman cimport (
    MAP_ANON, MAP_FAILED, MAP_PRIVATE, PROT_NONE, PROT_READ, PROT_WRITE, mmap, mprotect, munmap,
)

from engine.core.simd cimport CHECKED, INSTRUCTION_SET

from mmap import PAGESIZE

import numpy as np

cdef enum:
    ALIGNMENT = 64
    MARKER = 0xFF  # reads as NaN or -1
    MARKER_BYTES = 256


def build_info():
    return {"instruction_set": INSTRUCTION_SET.decode("ascii"), "checked": bool(CHECKED)}


cdef class Block:
    cdef char* base
    cdef char* data
    cdef size_t mapped

    def __init__(self, Py_ssize_t size):
        if CHECKED:
            self.map_guarded(size)
            return
        self.base = <char*>calloc(size + ALIGNMENT, 1)
        if self.base == NULL:
            raise MemoryError(f"cannot allocate {size} bytes")
        self.data = self.base + (ALIGNMENT - <uintptr_t>self.base % ALIGNMENT)

    cdef map_guarded(self, size_t size):
        cdef size_t page = PAGESIZE
        cdef size_t usable = (size + MARKER_BYTES + page - 1) // page * page
        cdef void* base = mmap(
            NULL, usable + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0
        )
        if base == MAP_FAILED:
            raise MemoryError(f"cannot allocate {size} bytes")
        self.base = <char*>base
        self.mapped = usable + page
        mprotect(self.base + usable, page, PROT_NONE)
        self.data = self.base + usable - size
        memset(self.data - MARKER_BYTES, MARKER, MARKER_BYTES)

    def __dealloc__(self):
        cdef int k
        if not self.mapped:
            free(self.base)
            return
        for k in range(1, MARKER_BYTES + 1):
            if <unsigned char>self.data[-k] != MARKER:
                fputs("apicalis: a write fell before the start of a buffer\n", stderr)
                abort()
        munmap(self.base, self.mapped)


cdef class Arena:
    def __cinit__(self):
        self.blocks = []

    cdef void* allocate(self, Py_ssize_t count, Py_ssize_t item_size) except NULL:
        if not 0 <= count < (<Py_ssize_t>1 << 48) // item_size:
            raise MemoryError(f"cannot allocate {count} items")
        cdef Block block = Block(count * item_size)
        self.blocks.append(block)
        return block.data

    cdef double* doubles(self, Py_ssize_t count) except NULL:
        return <double*>self.allocate(count, sizeof(double))

    cdef int* ints(self, Py_ssize_t count) except NULL:
        return <int*>self.allocate(count, sizeof(int))

    cdef double* copy_doubles(self, values) except NULL:
        array = np.ascontiguousarray(values, dtype=np.double)
        return <double*>memcpy(self.doubles(array.size), address(array), array.nbytes)

    cdef int* copy_ints(self, values) except NULL:
        array = np.ascontiguousarray(values, dtype=np.intc)
        return <int*>memcpy(self.ints(array.size), address(array), array.nbytes)


cdef void* address(array) except? NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    cdef void* first = view.buf
    PyBuffer_Release(&view)
    return first


cdef object doubles_to_array(const double* values, Py_ssize_t count):
    array = np.empty(count, dtype=np.double)
    memcpy(address(array), values, count * sizeof(double))
    return array


cdef object ints_to_array(const int* values, Py_ssize_t count):
    array = np.empty(count, dtype=np.intc)
    memcpy(address(array), values, count * sizeof(int))
    return array
