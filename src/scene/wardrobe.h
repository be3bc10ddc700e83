// All the cloths of a scene as one mesh: read or generated, placed, refined and pinned.
#ifndef SV_SCENE_WARDROBE_H
#define SV_SCENE_WARDROBE_H

#include "mesh/mesh.h"
#include "scene/scene.h"

typedef struct SvWardrobe {
    SvArena arena;
    SvMesh mesh;    // in the output's order: cloth after cloth
    int32_t *cloth; // per vertex, into scene->cloths
    int32_t *pin;   // per vertex, into scene->pins, or SV_NONE; of several, the last released
} SvWardrobe;

// Refuses, before it builds anything large, a scene of more than `vertex_limit` vertices.
// Release the result with sv_arena_free, also after a failure.
SvStatus sv_wardrobe_build(const SvScene *scene, SvIndex vertex_limit, SvWardrobe *wardrobe,
                           SvError *error);

#endif
