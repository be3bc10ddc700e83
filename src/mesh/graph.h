// Adjacency in compressed rows.
#ifndef SV_MESH_GRAPH_H
#define SV_MESH_GRAPH_H

#include "base/memory.h"
#include "mesh/mesh.h"

// Row i is neighbours[start[i]] up to neighbours[start[i + 1]].
typedef struct SvGraph {
    SvIndex count;
    SvIndex *start;
    SvIndex *neighbours;
} SvGraph;

// Row i lists, in ascending order, the groups that contain member i. `members` holds `group_count`
// groups of `group_size` indices below `member_count`; SV_NONE among them is passed over.
SvGraph sv_incidence(SvArena *arena, SvIndex member_count, const SvIndex *members,
                     SvIndex group_count, int group_size);

// Row i lists the triangles that touch vertex i.
SvGraph sv_vertex_triangles(SvArena *arena, const SvMesh *mesh);

// Row i lists the vertices that share an edge with vertex i.
SvGraph sv_vertex_neighbours(SvArena *arena, const SvMesh *mesh);

#endif
