// Filling a flat outline with triangles.
#ifndef SV_MESH_PANEL_H
#define SV_MESH_PANEL_H

#include "mesh/mesh.h"

// Whether two sides of a closed outline in the plane z = 0 cross.
bool sv_outline_crosses(const SvVec3 *outline, int size);

// Delaunay triangles with edges of about `length`, wound like the outline, whose 3 to
// SV_POLYGON_LIMIT points become the first vertices and the only ones on the border.
SvMesh sv_mesh_panel(SvArena *arena, const SvVec3 *outline, int size, double length);

#endif
