// Moving data between the batches' arrays and SIMD vectors. Only the element kernels include this.
#ifndef SV_SOLVER_ASSEMBLY_LANES_H
#define SV_SOLVER_ASSEMBLY_LANES_H

#if defined(__AVX512F__)
#define SV_LANES 8
#define SV_LANE_ROOTS _mm512_sqrt_pd
#elif defined(__AVX2__)
#define SV_LANES 4
#define SV_LANE_ROOTS _mm256_sqrt_pd
#else
#define SV_LANES 2
#define SV_LANE_ROOTS(a) ((SvReal){sqrt((a)[0]), sqrt((a)[1])})
#endif

#if SV_LANES > 2
#include <immintrin.h>
#endif

#include "physics/real.h"
#include "solver/assembly/element_kernels.h"

typedef float SvNarrow __attribute__((vector_size(SV_LANES * sizeof(float))));

SV_FORMULA SvReal sv_load(const double *at) {
    SvReal value;
    memcpy(&value, at, sizeof value);
    return value;
}

SV_FORMULA void sv_store(double *at, SvReal value) {
    memcpy(at, &value, sizeof value);
}

SV_FORMULA SvReal sv_load_floats(const float *at) {
#if SV_LANES == 8
    return _mm512_cvtps_pd(_mm256_loadu_ps(at));
#elif SV_LANES == 4
    return _mm256_cvtps_pd(_mm_loadu_ps(at));
#else
    return (SvReal){at[0], at[1]};
#endif
}

SV_FORMULA SvMask sv_load_indices(const SvIndex *at) {
#if SV_LANES == 8
    return (SvMask)_mm512_cvtepi32_epi64(_mm256_loadu_si256((const __m256i *)at));
#elif SV_LANES == 4
    return (SvMask)_mm256_cvtepi32_epi64(_mm_loadu_si128((const __m128i *)at));
#else
    return (SvMask){at[0], at[1]};
#endif
}

// Plain loads: the gather instructions are slower on many processors.
SV_FORMULA SvReal sv_gather(const double *values, size_t stride, const SvIndex *at) {
#define SV_AT(lane) values[stride * (size_t)at[lane]]
#if SV_LANES == 8
    return (SvReal){SV_AT(0), SV_AT(1), SV_AT(2), SV_AT(3), SV_AT(4), SV_AT(5), SV_AT(6), SV_AT(7)};
#elif SV_LANES == 4
    return (SvReal){SV_AT(0), SV_AT(1), SV_AT(2), SV_AT(3)};
#else
    return (SvReal){SV_AT(0), SV_AT(1)};
#endif
#undef SV_AT
}

SV_FORMULA SvReal3 sv_gather_points(const SvVec3 *points, const SvIndex *at) {
    const double *flat = (const double *)points;
    return (SvReal3){
        {sv_gather(flat, 3, at), sv_gather(flat + 1, 3, at), sv_gather(flat + 2, 3, at)}};
}

SV_FORMULA void sv_scatter_forces(const SvElementPass *pass, const SvIndex *at, SvReal3 force) {
    SvRange rows = pass->rows;
    SvVec3 *forces = pass->forces;
    double parts[3][SV_LANES];
    memcpy(parts, &force, sizeof parts);
    for (int lane = 0; lane < SV_LANES; lane++)
        if (sv_in_range(rows, at[lane]))
            forces[at[lane]] =
                sv_add(forces[at[lane]], (SvVec3){parts[0][lane], parts[1][lane], parts[2][lane]});
}

// Zero in the lanes whose vertex belongs to another patch.
SV_FORMULA SvReal sv_own_part(const SvElementPass *pass, const SvIndex *at, SvReal value) {
    SvMask vertex = sv_load_indices(at);
    return sv_select((vertex >= pass->rows.begin) & (vertex < pass->rows.end), value, sv_real(0));
}

SV_FORMULA double sv_sum_lanes(SvReal value) {
    double sum = 0;
    for (int lane = 0; lane < SV_LANES; lane++)
        sum += value[lane];
    return sum;
}

#if SV_LANES >= 4
// Turns four entries of four lanes round, and adds each lane's to its block from `entry` on.
SV_FORMULA void sv_add_four_entries(SvBlock *const blocks[4], int entry, float values[9][SV_LANES],
                                    int lane) {
    SvQuad a = sv_load_quad(values[entry] + lane), b = sv_load_quad(values[entry + 1] + lane);
    SvQuad c = sv_load_quad(values[entry + 2] + lane), d = sv_load_quad(values[entry + 3] + lane);
    SvQuad ab_low = SV_SHUFFLE(a, b, 0, 4, 1, 5), ab_high = SV_SHUFFLE(a, b, 2, 6, 3, 7);
    SvQuad cd_low = SV_SHUFFLE(c, d, 0, 4, 1, 5), cd_high = SV_SHUFFLE(c, d, 2, 6, 3, 7);
    SvQuad turned[4] = {
        SV_SHUFFLE(ab_low, cd_low, 0, 1, 4, 5), SV_SHUFFLE(ab_low, cd_low, 2, 3, 6, 7),
        SV_SHUFFLE(ab_high, cd_high, 0, 1, 4, 5), SV_SHUFFLE(ab_high, cd_high, 2, 3, 6, 7)};
    for (int k = 0; k < 4; k++)
        sv_store_quad(blocks[k]->at + entry, sv_load_quad(blocks[k]->at + entry) + turned[k]);
}
#endif

SV_FORMULA void sv_add_rounded(SvBlock *blocks, const SvPlace *places, const SvReal entries[9]) {
    float values[9][SV_LANES];
    for (int k = 0; k < 9; k++) {
        SvNarrow rounded = __builtin_convertvector(entries[k], SvNarrow);
        memcpy(values[k], &rounded, sizeof rounded);
    }
#if SV_LANES >= 4
    for (int lane = 0; lane < SV_LANES; lane += 4) {
        SvBlock *targets[4];
        for (int k = 0; k < 4; k++) {
            targets[k] = &blocks[places[lane + k] >> 1];
            targets[k]->at[8] += values[8][lane + k];
        }
        sv_add_four_entries(targets, 0, values, lane);
        sv_add_four_entries(targets, 4, values, lane);
    }
#else
    for (int lane = 0; lane < SV_LANES; lane++)
        for (int k = 0; k < 9; k++)
            blocks[places[lane] >> 1].at[k] += values[k][lane];
#endif
}

SV_FORMULA void sv_scatter_blocks(const SvElementPass *pass, const SvPlace *places,
                                  SvReal33 block) {
    SvMask transposed = (sv_load_indices(places) & 1) != 0;
    SvReal entries[9];
    for (int k = 0; k < 3; k++)
        for (int r = 0; r < 3; r++)
            entries[3 * k + r] =
                sv_select(transposed, block.at[r][(r + k) % 3], block.at[(r + k) % 3][r]);
    SvExactBlock *exact = pass->matrix->exact;
    if (!exact) {
        sv_add_rounded(pass->matrix->blocks, places, entries);
        return;
    }
    double values[9][SV_LANES];
    for (int k = 0; k < 9; k++)
        sv_store(values[k], entries[k]);
#pragma GCC unroll 1
    for (int lane = 0; lane < SV_LANES; lane++)
        for (int k = 0; k < 9; k++)
            exact[places[lane] >> 1].at[k] += values[k][lane];
}

#endif
