// Splitting each triangle in four.
#ifndef SV_MESH_REFINE_H
#define SV_MESH_REFINE_H

#include "mesh/graph.h"

// Edges are numbered by their lower ends, and then as they come up in the triangles. A part of a
// mesh that keeps its order therefore keeps that of the edges, at each vertex whose triangles it
// has in full.
typedef struct SvEdges {
    SvIndex count;
    SvGraph upward;    // row i: the edges whose lower end is i, each as its upper end
    SvTriangle *sides; // per triangle: the edge from each corner to the next
} SvEdges;

// No triangle may repeat a vertex.
SvEdges sv_number_edges(SvArena *arena, const SvMesh *mesh);

// Doubles, so that a mesh far too large to build can still be counted.
typedef struct SvMeshSize {
    double vertices, edges, triangles;
} SvMeshSize;

SvIndex sv_count_edges(const SvMesh *mesh);

// Of a sheet of nx by nz vertices.
SvMeshSize sv_sheet_size(double nx, double nz);

// Exact, except that it is an upper bound if two triangles have the same three vertices.
SvMeshSize sv_refined_size(SvMeshSize size, int times);

// Refined `times`, a mesh falls into a cell per vertex: each new vertex goes with the lowest corner
// of the edge or triangle that it lies on. Gives each cell's exact number of vertices.
void sv_count_cells(const SvMesh *mesh, int times, SvIndex *sizes);

// The old vertices keep their indices, and the edges' midpoints follow. Triangle t becomes
// triangles 4t to 4t + 3, wound the same way: those at its three corners, then the middle one.
SvMesh sv_refine_along(SvArena *arena, const SvMesh *mesh, const SvEdges *edges);
SvMesh sv_refine(SvArena *arena, const SvMesh *mesh);

#endif
