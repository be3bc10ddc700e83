// Which way a surface faces.
#ifndef SV_MESH_NORMALS_H
#define SV_MESH_NORMALS_H

#include "mesh/mesh.h"

// A copy whose triangles face outwards: as their neighbours do, and so that those of each `body`,
// which is given per vertex and does not decrease over the triangles, enclose a positive volume.
SvMesh sv_facing_outwards(SvArena *arena, const SvMesh *mesh, const int32_t *body);

// Of unit length, or zero at a vertex without triangles, with the mesh's vertices at `positions`.
void sv_vertex_normals(const SvMesh *mesh, const SvVec3 *positions, SvVec3 *normals);

#endif
