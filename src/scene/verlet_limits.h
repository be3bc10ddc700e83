// What the Verlet integrator makes of a scene.
#ifndef SV_SCENE_VERLET_LIMITS_H
#define SV_SCENE_VERLET_LIMITS_H

#include "scene/scene.h"

// Gives every cloth springs, and refuses whatever needs constraints.
SvStatus sv_suit_verlet(const SvScene *scene, SvError *error);

// The same refusal, for what only the meshes show.
SvStatus sv_refuse_for_verlet(const char *source, const char *what, SvError *error);

#endif
