/* Which vector instructions the kernels use. Every path gives the same bits. */
#pragma once

#include <stdbool.h>

typedef enum { VECTOR_PORTABLE, VECTOR_AVX2, VECTOR_AVX512, VECTOR_PATH_COUNT } VectorPath;

/* The widest that this processor has. It can run the narrower ones too. */
VectorPath vector_path_best(void);
const char *vector_path_name(VectorPath path);

#ifdef __x86_64__
#define TARGET_AVX2 __attribute__((target("avx2")))
#define TARGET_AVX512 __attribute__((target("avx512f,avx512dq,avx512vl")))
#else
#define TARGET_AVX2
#define TARGET_AVX512
#endif
