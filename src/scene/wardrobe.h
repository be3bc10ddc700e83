// All the cloths of a scene as one mesh in one process: placed, refined and pinned.
#ifndef SV_SCENE_WARDROBE_H
#define SV_SCENE_WARDROBE_H

#include "scene/outline.h"

// In the output's order: cloth after cloth.
typedef SvSwatch SvWardrobe;

// Refuses, before it builds anything large, a scene of more than `vertex_limit` vertices.
// Release the result with sv_arena_free, also after a failure.
SvStatus sv_wardrobe_build(const SvScene *scene, SvIndex vertex_limit, SvWardrobe *wardrobe,
                           SvError *error);

#endif
