// Arithmetic on whole 3 x 3 blocks in registers.
#ifndef SV_SOLVER_DIAGONALS_H
#define SV_SOLVER_DIAGONALS_H

#include <stdbool.h>

#include "solver/block.h"

// A block's three wrapped diagonals. Their fourth lanes mean nothing.
typedef struct SvDiagonals {
    SvQuad of[3];
} SvDiagonals;

static inline SvDiagonals sv_load_block(const SvBlock *block) {
    return (SvDiagonals){
        {sv_load_quad(block->at), sv_load_quad(block->at + 3), sv_load_quad(block->at + 6)}};
}

static inline void sv_store_block(SvBlock *block, SvDiagonals a) {
    sv_store_quad(block->at, SV_SHUFFLE(a.of[0], a.of[1], 0, 1, 2, 4));
    sv_store_quad(block->at + 4, SV_SHUFFLE(a.of[1], a.of[2], 1, 2, 4, 5));
    block->at[8] = a.of[2][2];
}

static inline SvDiagonals sv_symmetric_block(SvInverse a) {
    return (SvDiagonals){{a.main, a.upper, sv_zxy(a.upper)}};
}

static inline SvDiagonals sv_turned(SvDiagonals a) {
    return (SvDiagonals){{a.of[0], sv_yzx(a.of[2]), sv_zxy(a.of[1])}};
}

// sum + scale a
static inline SvDiagonals sv_plus_block(SvDiagonals sum, float scale, SvDiagonals a) {
    for (int d = 0; d < 3; d++)
        sum.of[d] += scale * a.of[d];
    return sum;
}

// sum + a b^T
static inline SvDiagonals sv_plus_product(SvDiagonals sum, SvDiagonals a, SvDiagonals b) {
    for (int d = 0; d < 3; d++)
        sum.of[d] += a.of[d] * b.of[0] + sv_zxy(a.of[(d + 1) % 3] * b.of[1]) +
                     sv_yzx(a.of[(d + 2) % 3] * b.of[2]);
    return sum;
}

// Of a symmetric block. Returns whether it is positive definite; the inverse is zero if not.
static inline bool sv_invert_block(SvQuad main, SvQuad upper, SvInverse *inverse) {
    // The shift covers the rounding of the sums, which could else turn a soft direction negative.
    double shift = 1e-6 * (main[0] + main[1] + main[2]);
    double xx = main[0] + shift, yy = main[1] + shift, zz = main[2] + shift;
    double xy = upper[0], yz = upper[1], zx = upper[2];
    double minor_xx = yy * zz - yz * yz, minor_xy = yz * zx - xy * zz, minor_zx = xy * yz - yy * zx;
    double determinant = xx * minor_xx + xy * minor_xy + zx * minor_zx;
    bool definite = determinant > 0 && minor_xx > 0 && zz > 0;
    double scale = definite ? 1 / determinant : 0;
    *inverse = (SvInverse){
        sv_quad(sv_scale(scale, (SvVec3){minor_xx, xx * zz - zx * zx, xx * yy - xy * xy})),
        sv_quad(sv_scale(scale, (SvVec3){minor_xy, xy * zx - xx * yz, minor_zx}))};
    return definite;
}

#endif
