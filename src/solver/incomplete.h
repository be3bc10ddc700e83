// The block incomplete Cholesky factorisation L D L^T of a patch, on the matrix's own pattern. It
// is a header so that each instruction set's kernels compile it.
#ifndef SV_SOLVER_INCOMPLETE_H
#define SV_SOLVER_INCOMPLETE_H

#include "solver/diagonals.h"
#include "solver/matrix.h"

typedef struct SvIncomplete {
    SvBlock *lower;    // L without its unit diagonal, in the matrix's slots
    SvInverse *pivots; // per row: the inverse of D
    SvIndex *slots;    // per row: scratch
} SvIncomplete;

static inline void sv_enlarge_pivot(SvInverse *pivot, float scale, SvDiagonals by) {
    pivot->main += scale * by.of[0];
    pivot->upper += 0.5F * scale * (by.of[1] + sv_yzx(by.of[2]));
}

// The fill that is dropped would leave the factors too soft, or indefinite, unless the diagonal
// makes up for it. A share of all of it costs many iterations, since it holds the stiff in-plane
// terms. So most comes from the couplings that do the harm: the positive ones, of bending and
// contact (after Axelsson and Kolotilina 1994), and the links, which are left out altogether.
static inline void sv_compensate(const SvMatrix *a, int patch, float caution, SvInverse *pivots) {
    const float of_all = 0.02F * caution, of_positive = 0.15F * caution, of_links = 0.6F;
    SvRange rows = sv_patch_rows(&a->layout, patch);
    for (SvIndex i = rows.begin; i < rows.end; i++) {
        pivots[i] = (SvInverse){0};
        sv_enlarge_pivot(&pivots[i], 1 + of_all, sv_load_block(&a->blocks[a->diagonal_slot + i]));
        for (SvIndex k = a->start[i]; k < a->start[i + 1]; k++) {
            SvDiagonals block = sv_load_block(&a->blocks[k]), none = {0};
            float trace = block.of[0][0] + block.of[0][1] + block.of[0][2];
            if (!(trace > 0))
                continue;
            SvDiagonals square = sv_plus_product(none, block, block), turned = sv_turned(block);
            float norm = sqrtf(square.of[0][0] + square.of[0][1] + square.of[0][2]);
            if (!(trace > 0.5F * norm && norm > 0))
                continue;
            sv_enlarge_pivot(&pivots[i], of_positive / norm, square);
            sv_enlarge_pivot(&pivots[a->columns[k]], of_positive / norm,
                             sv_plus_product(none, turned, turned));
        }
    }
    if (!a->links.present)
        return;
    const SvBorder *links = &a->links.border;
    for (SvIndex r = links->patch_start[patch]; r < links->patch_start[patch + 1]; r++)
        for (SvIndex k = links->start[r]; k < links->start[r + 1]; k++)
            sv_enlarge_pivot(&pivots[links->rows[r]], -of_links, sv_load_block(&links->blocks[k]));
}

// Makes row i of L D from the rows of L above it.
static inline void sv_eliminate(const SvMatrix *a, SvIndex i, const SvIncomplete *factor) {
    const SvIndex *start = a->start, *columns = a->columns;
    SvIndex *slots = factor->slots, begin = start[i], end = start[i + 1];
    slots[i] = SV_NONE;
    for (SvIndex k = begin; k < end; k++) {
        SvIndex j = columns[k];
        SvDiagonals sum = {0};
        for (SvIndex m = start[j]; m < start[j + 1]; m++)
            if (slots[columns[m]] >= begin)
                sum = sv_plus_product(sum, sv_load_block(&factor->lower[slots[columns[m]]]),
                                      sv_load_block(&factor->lower[m]));
        sv_store_block(&factor->lower[k], sv_plus_block(sv_load_block(&a->blocks[k]), -1, sum));
        slots[j] = k;
    }
}

// `caution`, from 1 up, scales what is added to the diagonal. Returns false if that is too little
// to keep a pivot positive.
static inline bool sv_factorise(const SvMatrix *a, int patch, float caution,
                                const SvIncomplete *factor) {
    SvRange rows = sv_patch_rows(&a->layout, patch);
    SvInverse *pivots = factor->pivots;
    sv_compensate(a, patch, caution, pivots);
    for (SvIndex i = rows.begin; i < rows.end; i++) {
        sv_eliminate(a, i, factor);
        SvDiagonals taken = {0};
        for (SvIndex k = a->start[i]; k < a->start[i + 1]; k++) {
            SvDiagonals scaled = sv_load_block(&factor->lower[k]);
            SvDiagonals unit = sv_plus_product((SvDiagonals){0}, scaled,
                                               sv_symmetric_block(pivots[a->columns[k]]));
            taken = sv_plus_product(taken, unit, scaled);
            sv_store_block(&factor->lower[k], unit);
        }
        sv_enlarge_pivot(&pivots[i], -1, taken);
        if (!sv_invert_block(pivots[i].main, pivots[i].upper, &pivots[i]))
            return false;
    }
    return true;
}

#endif
