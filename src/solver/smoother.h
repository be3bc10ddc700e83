// Block-Jacobi between patches, and symmetric Gauss-Seidel within each.
#ifndef SV_SOLVER_SMOOTHER_H
#define SV_SOLVER_SMOOTHER_H

#include "solver/block_kernels.h"

// Everything here is collective.
typedef struct SvSmoother {
    SvMatrix *matrix;
    const SvBlockKernels *kernels;
    SvInverse *inverses;          // per column, of the diagonal blocks
    float *damping;               // per row: the share by which its diagonal is enlarged
    SvIndex *damped, *damped_end; // the rows that have some: a patch's run from its first row on
    SvQuad *change;               // per column, for repeated sweeps
} SvSmoother;

SvSmoother sv_smoother_create(SvArena *arena, SvMatrix *matrix, const SvBlockKernels *kernels);

// Call after each change of the matrix.
void sv_smoother_prepare(SvSmoother *smoother);

// Call after that, and before sv_smooth_*. Rows that lean heavily on other patches or on links get
// a larger diagonal, so that the sweeps converge wherever the borders fall.
void sv_smoother_damp_border(SvSmoother *smoother);

// x gets a first approximation of A^-1 b, and `residual` what is left of b. x has room for ghosts.
void sv_smooth_down(const SvSmoother *smoother, int sweeps, const SvQuad *b, SvQuad *x,
                    SvQuad *residual);

// Improves x in the mirror image of sv_smooth_down, and uses up b.
void sv_smooth_up(const SvSmoother *smoother, int sweeps, SvQuad *b, SvQuad *x);

#endif
