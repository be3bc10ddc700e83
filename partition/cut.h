// Deciding which part each vertex of a scene goes to, before the scene is built.
#ifndef SV_PARTITION_CUT_H
#define SV_PARTITION_CUT_H

#include "scene/outline.h"

// Fills in the part of each cell of a whole outline, so that the grown parts are even and their
// cut is short.
SvStatus sv_cut_outline(SvOutline *outline, int part_count, SvError *error);

// How finely to sketch a scene for that many parts.
double sv_cells_for(int part_count);

// Sketches the scene and cuts it, without untangling. Free the outline even after a failure.
// `vertex_limit` is as for sv_outline_build.
SvStatus sv_cut_scene(const SvScene *scene, SvIndex vertex_limit, int part_count,
                      SvOutline *outline, SvError *error);

#endif
