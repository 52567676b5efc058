#include "models/base/vector.h"

afe_vector afe_vector_choose(afe_vector wanted) {
    afe_vector best = AFE_VECTOR_PORTABLE;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2")) best = AFE_VECTOR_AVX2;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        best = AFE_VECTOR_AVX512;
#endif
    return wanted == AFE_VECTOR_AUTO || wanted > best ? best : wanted;
}
