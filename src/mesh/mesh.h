// A triangle mesh that one process holds whole.
#ifndef SV_MESH_MESH_H
#define SV_MESH_MESH_H

#include "base/index.h"
#include "base/vec3.h"

typedef struct SvTriangle {
    SvIndex v[3];
} SvTriangle;

typedef struct SvMesh {
    SvIndex vertex_count, triangle_count;
    SvVec3 *positions;
    SvTriangle *triangles;
} SvMesh;

#endif
