// The `multilevel` preconditioner: a V-cycle over Galerkin levels, interpolated on the rest shape.
#ifndef SV_SOLVER_MULTILEVEL_HIERARCHY_H
#define SV_SOLVER_MULTILEVEL_HIERARCHY_H

#include "partition/subdomain.h"
#include "solver/multilevel/transfer.h"
#include "solver/pattern.h"
#include "solver/smoother.h"

// Everything here is collective.
typedef struct SvHierarchy SvHierarchy;

// `finest` is the smoother of the subdomain's own matrix, which has `pattern`.
SvHierarchy *sv_hierarchy_create(SvSmoother *finest, const SvPattern *pattern,
                                 const SvSubdomain *subdomain);

// Accepts NULL.
void sv_hierarchy_destroy(SvHierarchy *hierarchy);

// Call after each change of the finest matrix.
void sv_hierarchy_prepare(SvHierarchy *hierarchy);

// Sets the next solve's number of sweeps by how fast the residual fell in the last. Not collective.
void sv_hierarchy_tune(SvHierarchy *hierarchy, double iterations_per_decade);

// That number, which may be changed. Not collective.
int *sv_hierarchy_sweeps(SvHierarchy *hierarchy);

// How many sweeps the level at `depth` makes when the finest makes `finest`.
static inline int sv_level_sweeps(int finest, int depth) {
    return depth == 0 ? finest : (finest + 1) / 2;
}

// A level as it is built. The finest, at depth 0, has no transfer.
typedef struct SvLevelView {
    const SvMatrix *matrix; // NULL below the last level
    const SvTransfer *transfer;
    bool direct; // factorised, not smoothed
} SvLevelView;

// Not collective.
SvLevelView sv_hierarchy_level(const SvHierarchy *hierarchy, int depth);

// x = M^-1 b, which uses up b. x has room for ghosts.
void sv_hierarchy_cycle(SvHierarchy *hierarchy, SvQuad *b, SvQuad *x, SvQuad *work);

#endif
