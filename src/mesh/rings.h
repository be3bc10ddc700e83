// The part of a mesh that lies near some of its vertices.
#ifndef SV_MESH_RINGS_H
#define SV_MESH_RINGS_H

#include "mesh/graph.h"

// Some of a mesh's vertices and triangles, by their indices.
typedef struct SvSubmesh {
    SvIndex vertex_count, triangle_count;
    const SvIndex *vertices, *triangles;
} SvSubmesh;

// The vertices within `rings` edges of one in `centre`, and every triangle at those within
// rings - 1, both in ascending order. `fans` is from sv_vertex_triangles. Beyond the result's own
// size, it costs a bit per vertex and triangle of the mesh.
SvSubmesh sv_rings_around(SvArena *arena, const SvMesh *mesh, const SvGraph *fans,
                          const SvIndex *centre, SvIndex centre_count, int rings);

#endif
