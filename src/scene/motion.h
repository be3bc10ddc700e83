// Where placements and keyframes put things.
#ifndef SV_SCENE_MOTION_H
#define SV_SCENE_MOTION_H

#include "scene/scene.h"

// x becomes linear x + offset.
typedef struct SvTransform {
    SvMat3 linear;
    SvVec3 offset;
} SvTransform;

static inline SvVec3 sv_transform(SvTransform transform, SvVec3 point) {
    return sv_add(sv_apply(transform.linear, point), transform.offset);
}

// About x, then y, then z.
SvMat3 sv_rotation(SvVec3 degrees);

SvTransform sv_placement_transform(const SvPlacement *placement);

// Takes a placed point to where the motion has it at `time`. The end keys hold beyond their times.
SvTransform sv_motion_at(const SvMotion *motion, double time);

#endif
