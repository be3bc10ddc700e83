// Splitting polygons into triangles.
#ifndef SV_MESH_POLYGON_H
#define SV_MESH_POLYGON_H

#include "mesh/mesh.h"

// The most corners. A concave polygon takes time in proportion to their square.
enum { SV_POLYGON_LIMIT = 1024 };

// Writes at most size - 2 triangles, wound like the polygon, and returns how many. They fan out
// from the first corner where that covers the polygon, as it does a convex one; otherwise ears are
// clipped. Triangles that would repeat a vertex are left out.
int sv_triangulate(const SvVec3 *positions, const SvIndex *corners, int size,
                   SvTriangle *triangles);

#endif
