/* One loop, compiled for each instruction set and chosen at run time.
 *
 * Every path does the same IEEE operations in the same order (the build turns fused multiply-add off), so all give the
 * same bits. */
#ifndef AFE_BASE_VECTOR_H
#define AFE_BASE_VECTOR_H

#include <stddef.h>

typedef enum { AFE_VECTOR_AUTO, AFE_VECTOR_PORTABLE, AFE_VECTOR_AVX2, AFE_VECTOR_AVX512 } afe_vector;

/* The widest path that this processor has, and that is no wider than the one wanted. */
afe_vector afe_vector_choose(afe_vector wanted);

enum { AFE_LANES = 16 }; /* vector loops run on to a multiple of this, which spares them a slow tail */

static inline size_t afe_groups(size_t count) { return (count + AFE_LANES - 1) / AFE_LANES; }

#define AFE_COLD __attribute__((cold, noinline))
#define AFE_NOINLINE __attribute__((noinline))
#define AFE_FLATTEN __attribute__((noinline, flatten)) /* all that it calls is compiled into it */
#define AFE_INLINE static inline __attribute__((always_inline))
#define AFE_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define AFE_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

/* From `AFE_INLINE void name##_loop parameters`, defines `static void name(afe_vector, parameters...)`. */
#define AFE_UNWRAP(...) __VA_ARGS__
#if defined(__x86_64__)
#define AFE_VECTORISE(name, parameters, arguments)                                                                     \
    __attribute__((target("avx2"))) static void name##_avx2 parameters { name##_loop arguments; }                      \
    __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl"))) static void name##_avx512 parameters {               \
        name##_loop arguments;                                                                                         \
    }                                                                                                                  \
    __attribute__((noinline)) static void name##_portable parameters { name##_loop arguments; }                        \
    static void name(afe_vector path, AFE_UNWRAP parameters) {                                                         \
        if (path == AFE_VECTOR_AVX512)                                                                                 \
            name##_avx512 arguments;                                                                                   \
        else if (path == AFE_VECTOR_AVX2)                                                                              \
            name##_avx2 arguments;                                                                                     \
        else                                                                                                           \
            name##_portable arguments;                                                                                 \
    }
#else
#define AFE_VECTORISE(name, parameters, arguments)                                                                     \
    static void name(afe_vector path, AFE_UNWRAP parameters) {                                                         \
        (void)path;                                                                                                    \
        name##_loop arguments;                                                                                         \
    }
#endif

#endif
