// All the cloths of a scene as one mesh in one process: placed, refined and pinned.
#ifndef SV_TESTS_WARDROBE_H
#define SV_TESTS_WARDROBE_H

#include <stdlib.h>

#include "scene/outline.h"
#include "scene/pinning.h"

// In the output's order: cloth after cloth.
typedef SvSwatch SvWardrobe;

// Refuses, before it builds anything large, a scene of more than `vertex_limit` vertices.
// Release the result with sv_arena_free, also after a failure.
static inline SvStatus sv_wardrobe_build(const SvScene *scene, SvIndex vertex_limit,
                                         SvWardrobe *wardrobe, SvError *error) {
    *wardrobe = (SvWardrobe){0};
    SvOutline outline;
    bool *caught = sv_allocate((size_t)scene->pin_count, sizeof *caught);
    SvStatus status = sv_outline_build(scene, SV_MIN(vertex_limit, SV_MOST_IN_ONE_PROCESS),
                                       INFINITY, &outline, error);
    for (int c = 0; status == SV_OK && c < scene->cloth_count; c++) {
        sv_pin_swatch(scene, c, &outline.cloths[c].swatch, caught);
        status = sv_check_pins(scene, c, &outline.cloths[c].growth, caught, error);
    }
    if (status == SV_OK)
        *wardrobe = sv_outline_join(&outline);
    sv_outline_free(&outline);
    free(caught);
    return status;
}

#endif
