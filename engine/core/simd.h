/* A kernel is compiled once for each instruction set, and the loader picks the widest that the
   CPU has. Clones need ifunc, so other platforms get the plain version alone. `flatten` pulls
   inline helpers into each clone, where they vectorise with it. */
#ifndef APICALIS_SIMD_H
#define APICALIS_SIMD_H

#include <stdlib.h> /* defines __GLIBC__ */

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) \
    && !defined(APICALIS_BASELINE)
#define APICALIS_KERNEL __attribute__((target_clones("avx512f", "avx2", "default"), flatten))
#define APICALIS_INSTRUCTION_SET                   \
    (__builtin_cpu_supports("avx512f") ? "avx512" \
     : __builtin_cpu_supports("avx2")  ? "avx2"   \
                                       : "baseline")
#else
#define APICALIS_KERNEL __attribute__((flatten))
#define APICALIS_INSTRUCTION_SET "baseline"
#endif

#ifndef APICALIS_CHECKED
#define APICALIS_CHECKED 0
#endif

#endif
