// Repairing a mesh, so that the solver can step it. Vertices keep their order, count and places.
#ifndef SV_MESH_MEND_H
#define SV_MESH_MEND_H

#include "mesh/mesh.h"

typedef struct SvRepairs {
    SvIndex welded;     // vertices, each to an earlier one in the same place
    SvIndex slivers;    // that were taken out
    SvIndex duplicates; // triangles, as are the next two
    SvIndex without_area, turned;
} SvRepairs;

typedef struct SvMending {
    SvMesh mesh;     // shares the input's positions, and uses only vertices that lead
    SvIndex *leader; // per vertex: itself, or the earlier one that stands for it
    SvIndex *source; // per triangle: the input's triangle that it lies in
    SvRepairs repairs;
} SvMending;

// A triangle that is marked in `sound`, unless that is NULL, is left in whatever its shape.
SvMending sv_mend(SvArena *arena, const SvMesh *input, bool weld, const bool *sound);

// A mended triangle's corner as a blend of its source's corners. Returns which of those it is, or
// SV_NONE if it lies between them.
int sv_trace_corner(const SvMesh *input, const SvMending *mending, SvIndex triangle, int corner,
                    double weight[3]);

#endif
