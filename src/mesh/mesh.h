// A triangle mesh that one process holds whole.
#ifndef SV_MESH_MESH_H
#define SV_MESH_MESH_H

#include <stdbool.h>

#include "base/index.h"
#include "base/memory.h"
#include "base/triangle.h"

// So that every corner of every triangle has an SvIndex.
enum { SV_TRIANGLE_LIMIT = INT32_MAX / 3 };

typedef struct SvTriangle {
    SvIndex v[3];
} SvTriangle;

typedef struct SvMesh {
    SvIndex vertex_count, triangle_count;
    SvVec3 *positions;
    SvTriangle *triangles;
} SvMesh;

static inline void sv_corners(const SvMesh *mesh, SvTriangle triangle, SvVec3 x[3]) {
    for (int k = 0; k < 3; k++)
        x[k] = mesh->positions[triangle.v[k]];
}

// SV_NONE if the triangle lacks the vertex.
static inline int sv_corner_of(SvTriangle triangle, SvIndex vertex) {
    return triangle.v[0] == vertex   ? 0
           : triangle.v[1] == vertex ? 1
           : triangle.v[2] == vertex ? 2
                                     : SV_NONE;
}

static inline SvTriangle sv_with_corner(SvTriangle triangle, SvIndex old, SvIndex new) {
    for (int k = 0; k < 3; k++)
        triangle.v[k] = triangle.v[k] == old ? new : triangle.v[k];
    return triangle;
}

static inline SvTriangle sv_turned_over(SvTriangle triangle) {
    return (SvTriangle){{triangle.v[0], triangle.v[2], triangle.v[1]}};
}

// A grid of nx by nz vertices in the plane y = 0, centred on the origin, with normals along +y.
// Vertex j*nx + i is the i-th along x and the j-th along z. Each cell is split from (i, j) to
// (i + 1, j + 1).
SvMesh sv_mesh_sheet(SvArena *arena, double width, double depth, SvIndex nx, SvIndex nz);

SvVec3 sv_sheet_point(double width, double depth, SvIndex nx, SvIndex nz, SvIndex i, SvIndex j);

// The two triangles between vertices a and a + 1 of a sheet, and d and d + 1 in its next row.
static inline void sv_sheet_square(SvIndex a, SvIndex d, SvTriangle halves[2]) {
    halves[0] = (SvTriangle){{a, d + 1, a + 1}};
    halves[1] = (SvTriangle){{a, d, d + 1}};
}

// Keeps, in order, the triangles marked in `keep` and the vertices that they use. `origin`, with
// room for every old vertex, gets each new vertex's old index.
void sv_mesh_keep(SvMesh *mesh, const bool *keep, SvIndex *origin);

// Over the sides of all triangles; 0 without any.
double sv_mean_edge(const SvMesh *mesh);

SvMesh sv_mesh_copy(SvArena *arena, const SvMesh *mesh);

// Adds `part` to the end of `whole`, whose arrays must have room for it.
void sv_mesh_append(SvMesh *whole, const SvMesh *part);

#endif
