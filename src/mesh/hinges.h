// The edges of a mesh, each with the triangles that meet there.
#ifndef SV_MESH_HINGES_H
#define SV_MESH_HINGES_H

#include "mesh/graph.h"

// v[0] < v[1] are the edge's ends, and v[2 + side] is the wing: the third corner of triangle[side].
// On a border the second wing and triangle are SV_NONE. Where more than two triangles meet, the
// first two make the hinge.
typedef struct SvHinge {
    SvIndex v[4];
    SvIndex triangle[2];
} SvHinge;

typedef struct SvHinges {
    SvIndex count;
    SvHinge *at;          // in the order of v[0]
    SvTriangle *opposite; // per triangle: the edge opposite each corner
} SvHinges;

SvHinges sv_hinges_find(SvArena *arena, const SvMesh *mesh);

// The same, with the triangles at each vertex coming in the order of its row in `fans`.
SvHinges sv_hinges_of_fans(SvArena *arena, const SvMesh *mesh, const SvGraph *fans);

#endif
