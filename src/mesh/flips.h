// Swapping the diagonal of two triangles.
#ifndef SV_MESH_FLIPS_H
#define SV_MESH_FLIPS_H

#include "mesh/hinges.h"

// Is shown a hinge, and the two triangles that a flip would make of the one on `side`: each has the
// other side's wing in place of one end of the edge. Returns whether to flip.
typedef bool SvFlipRule(const SvHinge *hinge, int side, const SvTriangle halves[2], void *context);

// One pass over the edges of two triangles, which changes no triangle twice and makes no edge that
// is already there. Returns the number of flips.
SvIndex sv_flip_edges(SvMesh *mesh, SvFlipRule *rule, void *context);

#endif
