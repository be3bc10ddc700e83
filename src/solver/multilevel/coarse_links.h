// The part of P^T A P that comes from the links of A.
#ifndef SV_SOLVER_MULTILEVEL_COARSE_LINKS_H
#define SV_SOLVER_MULTILEVEL_COARSE_LINKS_H

#include "solver/links.h"
#include "solver/multilevel/transfer.h"

// SvParents in global numbers, which mean the same on every rank.
typedef struct SvLineage {
    SvGlobal parent[3];
    float weight[3];
    int32_t count;
} SvLineage;

// Zero-initialised, it is ready.
typedef struct SvCoarseLinks {
    SvLineage *of_rows; // per fine row; made when the first links appear
    SV_LIST(SvLineage) of_columns;
    SvLinkTerms terms;
} SvCoarseLinks;

// Call after sv_galerkin_update, which has already taken in the links' share of the diagonal.
// Collective.
void sv_coarsen_links(SvCoarseLinks *work, const SvTransfer *transfer, const SvMatrix *fine,
                      SvMatrix *coarse);

void sv_coarse_links_free(SvCoarseLinks *work);

#endif
