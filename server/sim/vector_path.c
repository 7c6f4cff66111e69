#include "sim/vector_path.h"

VectorPath vector_path_best(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return VECTOR_AVX512;
    if (__builtin_cpu_supports("avx2"))
        return VECTOR_AVX2;
#endif
    return VECTOR_PORTABLE;
}

const char *vector_path_name(VectorPath path) {
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return names[path];
}
