// Adding couplings that come and go, such as contacts, to a matrix with a fixed pattern.
#ifndef SV_SOLVER_LINKS_H
#define SV_SOLVER_LINKS_H

#include "solver/matrix.h"

// weight * sources[source], for block (row, column) in global numbers, on any rank. Where the two
// are equal, it is for the row's anchor.
typedef struct SvLinkTerm {
    SvGlobal row, column;
    SvIndex source;
    float weight;
} SvLinkTerm;

typedef SV_LIST(SvLinkTerm) SvLinkTerms;

// Sums the terms into the fixed pattern where it has their block, and replaces the matrix's links
// with the rest. Between them, the ranks must give each coupling in both directions. Uses up the
// terms. Collective.
void sv_matrix_link(SvMatrix *matrix, SvLinkTerms *terms, const SvBlock *sources);

// Assembly renews only the fixed pattern, so the links must go when their solve is over.
static inline void sv_matrix_unlink(SvMatrix *matrix) {
    matrix->links.present = false;
}

#endif
