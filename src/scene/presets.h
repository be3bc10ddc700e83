// The materials that a scene may name.
#ifndef SV_SCENE_PRESETS_H
#define SV_SCENE_PRESETS_H

#include "scene/scene.h"

typedef struct SvPreset {
    const char *name;
    SvMaterial material;
} SvPreset;

// Ends with a NULL name.
extern const SvPreset SV_PRESETS[];

#endif
