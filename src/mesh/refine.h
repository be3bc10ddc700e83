// Splitting each triangle in four.
#ifndef SV_MESH_REFINE_H
#define SV_MESH_REFINE_H

#include "mesh/mesh.h"

// Doubles, so that a mesh far too large to build can still be counted.
typedef struct SvMeshSize {
    double vertices, edges, triangles;
} SvMeshSize;

SvIndex sv_count_edges(const SvMesh *mesh);

// Exact, except that it is an upper bound if two triangles have the same three vertices.
SvMeshSize sv_refined_size(SvMeshSize size, int times);

// The old vertices keep their indices, and the edges' midpoints follow. Triangle t becomes
// triangles 4t to 4t + 3, wound the same way. No triangle may repeat a vertex.
SvMesh sv_refine(SvArena *arena, const SvMesh *mesh);

#endif
