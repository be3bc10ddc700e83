// Pins as exact constraints: a held vertex is cut out of the matrix, so that no solve moves it.
#ifndef SV_SOLVER_HOLDS_H
#define SV_SOLVER_HOLDS_H

#include "solver/matrix.h"

// A coupling with a held end, and the free row that it anchors instead, if this rank has one.
typedef struct SvCut {
    SvIndex slot, row;
    bool transposed;
} SvCut;

typedef SV_LIST(SvCut) SvCuts;

// `held` has an entry per column.
void sv_list_cuts(const SvMatrix *matrix, const bool *held, SvCuts *cuts);

// Call once after each assembly, with the anchors in place.
void sv_apply_cuts(const SvCuts *cuts, SvMatrix *matrix);

#endif
