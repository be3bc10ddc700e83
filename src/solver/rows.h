// Walking over the rows of a matrix, for the kernels.
#ifndef SV_SOLVER_ROWS_H
#define SV_SOLVER_ROWS_H

#include <stddef.h>

#include "base/inline.h"
#include "solver/denormals.h"
#include "solver/matrix.h"

// A run of blocks of row i.
typedef struct SvRow {
    ptrdiff_t i, count;
    const SvBlock *blocks;
    const SvIndex *columns;
} SvRow;

// b - sum of A_ij x_j
SV_FORMULA SvQuad sv_gather_row(SvRow row, const SvQuad *x, SvQuad b) {
    SvProducts sum = {{-b}};
    for (ptrdiff_t k = 0; k < row.count; k++)
        sv_add_product(&sum, &row.blocks[k], x[row.columns[k]]);
    return -sv_products_total(sum);
}

// y_j -= A_ji x
SV_FORMULA void sv_scatter_row(SvRow row, SvQuad x, SvQuad *y) {
    for (ptrdiff_t k = 0; k < row.count; k++) {
        SvQuad *target = &y[row.columns[k]];
        *target = sv_less_transposed_product(*target, &row.blocks[k], x);
    }
}

// Asks for a row's worth of blocks well ahead. The processor's own prefetcher stops at every page.
SV_FORMULA void sv_prefetch_row(const SvBlock *row, int direction) {
    enum { DISTANCE = 2048, LINE = 64 };
    for (int line = 0; line < 4; line++)
        __builtin_prefetch((const char *)row + direction * DISTANCE + line * LINE);
}

typedef void SvRowWork(const void *context, SvRow row);

enum { SV_FORWARDS = 1, SV_BACKWARDS = -1 };

// Does `work` on each row of `blocks`, which has the pattern of `a`. A row has half of a vertex's
// six neighbours and six opposite wings, on average, and rows of that length get code without
// loops.
SV_FORMULA void sv_walk_rows(const SvMatrix *a, const SvBlock *blocks, SvRange rows, int direction,
                             SvRowWork *work, const void *context) {
    enum { USUAL = 6 };
    const SvIndex *start = a->start, *columns = a->columns;
    unsigned mode = sv_flush_denormals();
    ptrdiff_t i = direction > 0 ? rows.begin : rows.end - 1;
    for (ptrdiff_t stop = direction > 0 ? rows.end : rows.begin - 1; i != stop; i += direction) {
        ptrdiff_t first = start[i], count = start[i + 1] - first;
        sv_prefetch_row(blocks + first, direction);
        if (count == USUAL)
            work(context, (SvRow){i, USUAL, blocks + first, columns + first});
        else
            work(context, (SvRow){i, count, blocks + first, columns + first});
    }
    sv_restore_denormals(mode);
}

#endif
