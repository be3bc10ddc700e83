// Choosing evenly spread vertices to stand for a mesh.
#ifndef SV_STREAM_THINNING_H
#define SV_STREAM_THINNING_H

#include "mesh/mesh.h"

// Keeps at most `budget` of the mesh's first `owned` vertices, or one per connected piece if there
// are more pieces. Gives each of the `owned` the nearest kept vertex in `nearest`, itself if it is
// kept. Distance is counted in edges, so layers that lie close are never joined. The outline is
// served first, so that the cloth does not shrink. Thinning leaves out loose vertices: SV_NONE.
void sv_thin(const SvMesh *mesh, SvIndex owned, SvIndex budget, SvIndex *nearest);

#endif
