// The box around some points.
#ifndef SV_MESH_BOUNDS_H
#define SV_MESH_BOUNDS_H

#include "base/index.h"
#include "base/vec3.h"

typedef struct SvBounds {
    SvVec3 low, high;
} SvBounds;

// There must be a point.
static inline SvBounds sv_bounds_of(const SvVec3 *points, SvIndex count) {
    SvVec3 low = points[0], high = low;
    for (SvIndex i = 1; i < count; i++) {
        SvVec3 x = points[i];
        low = (SvVec3){SV_MIN(low.x, x.x), SV_MIN(low.y, x.y), SV_MIN(low.z, x.z)};
        high = (SvVec3){SV_MAX(high.x, x.x), SV_MAX(high.y, x.y), SV_MAX(high.z, x.z)};
    }
    return (SvBounds){low, high};
}

#endif
