#include "solver/block_kernels.h"

#include <stddef.h>

#include "solver/instructions.h"

#ifdef __SSE__
#include <xmmintrin.h>
#endif

// A sweep carries a local residual outwards through ever smaller numbers, and each denormal among
// them would cost a hundred cycles. Returns the mode to restore.
static inline unsigned flush_denormals(void) {
#ifdef __SSE__
    enum { FLUSH_RESULTS = 0x8000, FLUSH_OPERANDS = 0x40 };
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | FLUSH_RESULTS | FLUSH_OPERANDS);
    return mode;
#else
    return 0;
#endif
}

static inline void restore_mode(unsigned mode) {
#ifdef __SSE__
    _mm_setcsr(mode);
#else
    (void)mode;
#endif
}

// Asks for a row's worth of blocks well ahead, or behind if `direction` is -1. The processor's own
// prefetcher stops at every page.
static inline void prefetch_row(const SvBlock *row, int direction) {
    enum { DISTANCE = 2048, LINE = 64 };
    for (int line = 0; line < 4; line++)
        __builtin_prefetch((const char *)row + direction * DISTANCE + line * LINE);
}

// b_i - sum of A_ij x_j over a run of blocks.
static inline SvQuad gather_row(const SvBlock *blocks, const SvIndex *columns, ptrdiff_t begin,
                                ptrdiff_t end, const SvQuad *x, SvQuad b) {
    SvProducts sum = {{-b}};
    for (ptrdiff_t k = begin; k < end; k++)
        sv_add_product(&sum, &blocks[k], x[columns[k]]);
    return -sv_products_total(sum);
}

static void multiply(const SvMatrix *a, SvRange rows, const SvQuad *restrict x,
                     SvQuad *restrict y) {
    const SvIndex *start = a->start, *columns = a->columns;
    const SvBlock *blocks = a->blocks, *anchors = a->blocks + a->anchor_slot;
    unsigned mode = flush_denormals();
    for (SvIndex i = rows.begin; i < rows.end; i++) {
        SvQuad own = x[i];
        SvProducts sum = {0};
        sv_add_product(&sum, &anchors[i], own);
        prefetch_row(&blocks[start[i]], 1);
        for (ptrdiff_t k = start[i], end = start[i + 1]; k < end; k++) {
            SvQuad difference = x[columns[k]] - own;
            sv_add_product(&sum, &blocks[k], difference);
            y[columns[k]] = sv_less_transposed_product(y[columns[k]], &blocks[k], difference);
        }
        y[i] = sv_products_total(sum);
    }
    restore_mode(mode);
}

static void multiply_border(const SvBorder *border, int patch, const SvQuad *x,
                            const SvQuad *across, SvQuad *restrict y) {
    const SvIndex *columns = border->columns;
    for (SvIndex r = border->patch_start[patch]; r < border->patch_start[patch + 1]; r++) {
        SvQuad own = x[border->rows[r]];
        SvProducts sum = {0};
        for (ptrdiff_t k = border->start[r], end = border->start[r + 1]; k < end; k++)
            sv_add_product(&sum, &border->blocks[k], across[columns[k]] - own);
        y[border->rows[r]] += sv_products_total(sum);
    }
}

static void subtract_border(const SvBorder *border, int patch, const SvQuad *across,
                            SvQuad *restrict y) {
    unsigned mode = flush_denormals();
    for (SvIndex r = border->patch_start[patch]; r < border->patch_start[patch + 1]; r++)
        y[border->rows[r]] = gather_row(border->blocks, border->columns, border->start[r],
                                        border->start[r + 1], across, y[border->rows[r]]);
    restore_mode(mode);
}

static void sum_border(const SvBorder *border, int patch, SvBlock *diagonal) {
    for (SvIndex r = border->patch_start[patch]; r < border->patch_start[patch + 1]; r++)
        for (SvIndex k = border->start[r]; k < border->start[r + 1]; k++)
            sv_block_accumulate(&diagonal[border->rows[r]], -1, &border->blocks[k]);
}

// The diagonal is symmetric, so a block may stand in for its transpose until the sum is averaged
// with its own.
static void sum_diagonal(SvMatrix *a, int patch) {
    SvRange rows = sv_patch_rows(&a->layout, patch);
    const SvBlock *blocks = a->blocks;

    SvBlock *diagonal = a->blocks + a->diagonal_slot;
    for (SvIndex i = rows.begin; i < rows.end; i++) {
        SvBlock sum = blocks[a->anchor_slot + i];
        for (ptrdiff_t k = a->start[i], end = a->start[i + 1]; k < end; k++) {
            sv_block_accumulate(&sum, -1, &blocks[k]);
            sv_block_accumulate(&diagonal[a->columns[k]], -1, &blocks[k]);
        }
        diagonal[i] = sum;
    }
    sum_border(&a->border, patch, diagonal);
    if (a->links.present)
        sum_border(&a->links.border, patch, diagonal);
    for (SvIndex i = rows.begin; i < rows.end; i++) {
        float *at = diagonal[i].at;
        at[3] = at[7] = 0.5F * (at[3] + at[7]);
        at[4] = at[8] = 0.5F * (at[4] + at[8]);
        at[5] = at[6] = 0.5F * (at[5] + at[6]);
    }
}

static void invert(const SvBlock *blocks, SvRange rows, SvInverse *inverses) {
    for (SvIndex i = rows.begin; i < rows.end; i++)
        sv_invert_block(sv_load_quad(blocks[i].at), sv_load_quad(blocks[i].at + 3), &inverses[i]);
}

// y_j -= A_ji x_i over a run of blocks.
static inline void scatter_row(const SvBlock *blocks, const SvIndex *columns, ptrdiff_t begin,
                               ptrdiff_t end, SvQuad x, SvQuad *y) {
    for (ptrdiff_t k = begin; k < end; k++)
        y[columns[k]] = sv_less_transposed_product(y[columns[k]], &blocks[k], x);
}

static void sweep_down(const SvMatrix *a, const SvInverse *inverses, SvRange rows, const SvQuad *b,
                       SvQuad *restrict x, SvQuad *residual) {
    const SvIndex *start = a->start, *columns = a->columns;
    const SvBlock *blocks = a->blocks;
    unsigned mode = flush_denormals();
    for (SvIndex i = rows.begin; i < rows.end; i++) {
        ptrdiff_t begin = start[i], end = start[i + 1];
        prefetch_row(&blocks[begin], 1);
        x[i] = sv_inverse_times(&inverses[i], gather_row(blocks, columns, begin, end, x, b[i]));
        residual[i] = (SvQuad){0};
        scatter_row(blocks, columns, begin, end, x[i], residual);
    }
    restore_mode(mode);
}

static void sweep_up(const SvMatrix *a, const SvInverse *inverses, SvRange rows, SvQuad *restrict b,
                     SvQuad *restrict x) {
    const SvIndex *start = a->start, *columns = a->columns;
    const SvBlock *blocks = a->blocks;
    unsigned mode = flush_denormals();
    for (SvIndex i = rows.end - 1; i >= rows.begin; i--) {
        ptrdiff_t begin = start[i], end = start[i + 1];
        prefetch_row(&blocks[begin], -1);
        // b[i] comes last, because the row before has only just changed it.
        SvQuad rest = gather_row(blocks, columns, begin, end, x, (SvQuad){0});
        x[i] = sv_inverse_times(&inverses[i], rest + b[i]);
        scatter_row(blocks, columns, begin, end, x[i], b);
    }
    restore_mode(mode);
}

static bool factorise(const SvMatrix *a, int patch, float caution, const SvIncomplete *factor) {
    unsigned mode = flush_denormals();
    bool definite = sv_factorise(a, patch, caution, factor);
    restore_mode(mode);
    return definite;
}

static void substitute(const SvMatrix *a, const SvIncomplete *factor, SvRange rows, const SvQuad *b,
                       SvQuad *work, SvQuad *restrict x, SvQuad *restrict total) {
    const SvIndex *start = a->start, *columns = a->columns;
    const SvBlock *blocks = factor->lower;
    const SvInverse *pivots = factor->pivots;
    unsigned mode = flush_denormals();
    for (SvIndex i = rows.begin; i < rows.end; i++) {
        prefetch_row(&blocks[start[i]], 1);
        work[i] = gather_row(blocks, columns, start[i], start[i + 1], work, b[i]);
        x[i] = sv_inverse_times(&pivots[i], work[i]);
    }
    for (SvIndex i = rows.end - 1; i >= rows.begin; i--) {
        prefetch_row(&blocks[start[i]], -1);
        scatter_row(blocks, columns, start[i], start[i + 1], x[i], x);
        if (total)
            total[i] += x[i];
    }
    restore_mode(mode);
}

static void find_residual(const SvMatrix *a, SvRange rows, const SvQuad *b,
                          const SvQuad *restrict x, SvQuad *residual) {
    const SvIndex *start = a->start, *columns = a->columns;
    const SvBlock *blocks = a->blocks, *diagonal = a->blocks + a->diagonal_slot;
    unsigned mode = flush_denormals();
    for (SvIndex i = rows.begin; i < rows.end; i++) {
        SvQuad own = x[i];
        SvProducts sum = {{-b[i]}};
        sv_add_product(&sum, &diagonal[i], own);
        prefetch_row(&blocks[start[i]], 1);
        for (ptrdiff_t k = start[i], end = start[i + 1]; k < end; k++) {
            sv_add_product(&sum, &blocks[k], x[columns[k]]);
            residual[columns[k]] =
                sv_less_transposed_product(residual[columns[k]], &blocks[k], own);
        }
        residual[i] = -sv_products_total(sum);
    }
    restore_mode(mode);
}

static void sum_quads(const SvSums *sums, SvRange range, const SvQuad *sources, SvQuad *results) {
    const SvTerm *terms = sums->terms;
    unsigned mode = flush_denormals();
    for (SvIndex r = range.begin; r < range.end; r++) {
        SvQuad sum = {0};
        for (SvIndex k = sums->start[r]; k < sums->start[r + 1]; k++)
            sum += terms[k].weight * sources[terms[k].source];
        results[r] = sum;
    }
    restore_mode(mode);
}

static inline SvDiagonals sum_of(const SvSums *sums, ptrdiff_t which, const SvBlock *sources) {
    const SvTerm *terms = sums->terms;
    SvDiagonals sum = {0};
    for (ptrdiff_t k = sums->start[which], end = sums->start[which + 1]; k < end; k++)
        sum = sv_plus_block(sum, terms[k].weight, sv_load_block(&sources[terms[k].source]));
    return sum;
}

static void sum_blocks(const SvSums *sums, SvRange range, const SvBlock *sources,
                       SvBlock *results) {
    for (SvIndex r = range.begin; r < range.end; r++)
        sv_store_block(&results[r], sum_of(sums, r, sources));
}

static void sum_block_pairs(const SvSums *sums, SvRange range, const SvBlock *sources,
                            SvBlock *results) {
    unsigned mode = flush_denormals();
    for (ptrdiff_t r = range.begin; r < range.end; r++)
        sv_store_block(&results[r], sv_plus_block(sum_of(sums, 2 * r, sources), 1,
                                                  sv_turned(sum_of(sums, 2 * r + 1, sources))));
    restore_mode(mode);
}

static void prolong(const SvParents *parents, SvRange rows, const SvQuad *coarse, SvQuad *fine) {
    unsigned mode = flush_denormals();
    for (SvIndex i = rows.begin; i < rows.end; i++) {
        const SvTerm *of = parents[i].of;
        fine[i] += of[0].weight * coarse[of[0].source] + of[1].weight * coarse[of[1].source] +
                   of[2].weight * coarse[of[2].source];
    }
    restore_mode(mode);
}

const SvBlockKernels SV_FOR_THIS_SET(sv_block_kernels) = {
    multiply,   multiply_border, subtract_border, sum_diagonal, invert,
    sweep_down, sweep_up,        factorise,       substitute,   find_residual,
    sum_quads,  sum_blocks,      sum_block_pairs, prolong};
