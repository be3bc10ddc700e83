// Meshes that stand for planes, spheres and cylinders.
#ifndef SV_VIZ_SOLIDS_H
#define SV_VIZ_SOLIDS_H

#include "stream/snapshot.h"
#include "viz/box.h"

// With `sectors` around its axis. A plane becomes a disc beside `scene`, which the others ignore.
SvMesh solid_mesh(SvArena *arena, const SvSolid *solid, int sectors, Box scene);

// Empty for a plane.
Box solid_box(const SvSolid *solid);

#endif
