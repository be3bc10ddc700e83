// Meshes that stand for planes, spheres and cylinders.
#ifndef SV_VIZ_SOLIDS_H
#define SV_VIZ_SOLIDS_H

#include "stream/snapshot.h"
#include "viz/hull.h"

// With `sectors` around its axis. A plane becomes a disc under `scene`, which the others ignore.
SvMesh solid_mesh(SvArena *arena, const SvShownSolid *solid, int sectors, Ball scene);

#endif
