// The SIMD of detection: plain loops over a fixed number of lanes, which the compiler vectorises.
#ifndef SV_CONTACT_DETECTION_LANES_H
#define SV_CONTACT_DETECTION_LANES_H

#include "contact/closest.h"

// Compiles a function for AVX-512, AVX2 and the baseline; the loader picks one. Products and sums
// are never fused, so all three give the same bits.
#if defined(__x86_64__) && !defined(__clang__) && __GNUC__ >= 12
#define SV_CLONED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define SV_CLONED
#endif

enum { SV_LANES = 16 };

// Put before a loop over lanes. Unrolled first, it would be vectorised piecemeal or not at all.
#define SV_ACROSS_LANES _Pragma("GCC unroll 1")

typedef int16_t SvShorts __attribute__((vector_size(2 * SV_LANES), aligned(2), may_alias));

// picked[lane] = table[slot[lane]], which is one instruction with AVX-512.
SV_FORMULA void sv_pick(const int16_t *table, const int16_t *slot, int16_t *picked) {
#ifdef __clang__
    for (int lane = 0; lane < SV_LANES; lane++)
        picked[lane] = table[slot[lane]];
#else
    *(SvShorts *)picked = __builtin_shuffle(*(const SvShorts *)table, *(const SvShorts *)slot);
#endif
}

// Towards zero, held within +-limit.
SV_FORMULA int32_t sv_quantise(float value, float limit) {
    value = SV_MAX(value, -limit);
    return (int32_t)SV_MIN(value, limit);
}

#endif
