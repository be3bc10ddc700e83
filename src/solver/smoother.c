#include "solver/smoother.h"

SvSmoother sv_smoother_create(SvArena *arena, SvMatrix *matrix, const SvBlockKernels *kernels) {
    return (SvSmoother){matrix, kernels, SV_NEW(arena, SvInverse, matrix->column_count),
                        SV_NEW(arena, float, matrix->border.row_count)};
}

void sv_smoother_prepare(SvSmoother *smoother) {
    SvMatrix *matrix = smoother->matrix;
    SV_IN_PARALLEL (patch, matrix->layout.patch_count) {
        smoother->kernels->sum_diagonal(matrix, patch);
        smoother->kernels->invert(matrix->blocks + matrix->diagonal_slot,
                                  sv_patch_rows(&matrix->layout, patch), smoother->inverses);
    }
}

// The Frobenius norm of D_i^-1/2 A_ij D_j^-1/2, which is the root of tr(D_i^-1 A_ij D_j^-1 A_ji).
static float coupling_strength(const SvInverse *row, const SvBlock *block,
                               const SvInverse *column) {
    float trace = 0;
    for (int axis = 0; axis < 3; axis++) {
        SvQuad unit = {axis == 0, axis == 1, axis == 2, 0};
        SvQuad across =
            sv_inverse_times(column, sv_less_transposed_product((SvQuad){0}, block, -unit));
        trace += sv_inverse_times(row, sv_block_times(block, across))[axis];
    }
    return sqrtf(fabsf(trace));
}

// With s the sum of a row's strengths, the border is at most s D, and the sweeps converge if the
// diagonal is more than (1 + s) D / 2 (after Baker, Falgout, Kolev and Yang 2011).
static float damping_for(float strength) {
    const float margin = 1.1F;
    return fmaxf(0, 0.5F * (margin * strength - 1));
}

void sv_smoother_damp_border(SvSmoother *smoother) {
    const SvMatrix *matrix = smoother->matrix;
    const SvBorder *border = &matrix->border;
    SvInverse *inverses = smoother->inverses;
    sv_halo_update(matrix->halo, sizeof *inverses, inverses);
    SV_IN_PARALLEL (patch, matrix->layout.patch_count)
        for (SvIndex r = border->patch_start[patch]; r < border->patch_start[patch + 1]; r++) {
            float strength = 0;
            for (SvIndex k = border->start[r]; k < border->start[r + 1]; k++)
                strength += coupling_strength(&inverses[border->rows[r]], &border->blocks[k],
                                              &inverses[border->columns[k]]);
            smoother->damping[r] = damping_for(strength);
        }
    for (SvIndex r = 0; r < border->row_count; r++) {
        inverses[border->rows[r]].main /= 1 + smoother->damping[r];
        inverses[border->rows[r]].upper /= 1 + smoother->damping[r];
    }
}

// y -= N x, where N is what the sweeps leave out of the matrix: the border, less the damping.
static void subtract_remainder(const SvSmoother *smoother, SvQuad *x, SvQuad *y) {
    const SvMatrix *matrix = smoother->matrix;
    const SvBorder *border = &matrix->border;
    sv_halo_update(matrix->halo, sizeof *x, x);
    if (border->row_count == 0)
        return;
    SV_IN_PARALLEL (patch, matrix->layout.patch_count) {
        smoother->kernels->subtract_border(border, patch, x, y);
        for (SvIndex r = border->patch_start[patch]; r < border->patch_start[patch + 1]; r++) {
            SvIndex i = border->rows[r];
            if (smoother->damping[r] > 0)
                y[i] += smoother->damping[r] *
                        sv_block_times(&matrix->blocks[matrix->diagonal_slot + i], x[i]);
        }
    }
}

void sv_smooth_down(const SvSmoother *smoother, const SvQuad *b, SvQuad *x, SvQuad *residual) {
    const SvMatrix *matrix = smoother->matrix;
    SV_IN_PARALLEL (patch, matrix->layout.patch_count)
        smoother->kernels->sweep_down(matrix, smoother->inverses,
                                      sv_patch_rows(&matrix->layout, patch), b, x, residual);
    subtract_remainder(smoother, x, residual);
}

void sv_smooth_up(const SvSmoother *smoother, SvQuad *b, SvQuad *x) {
    const SvMatrix *matrix = smoother->matrix;
    subtract_remainder(smoother, x, b);
    SV_IN_PARALLEL (patch, matrix->layout.patch_count)
        smoother->kernels->sweep_up(matrix, smoother->inverses,
                                    sv_patch_rows(&matrix->layout, patch), b, x);
}
