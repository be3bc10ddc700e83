// The area of a triangle, on which meshes and element formulas must agree.
#ifndef SV_BASE_TRIANGLE_H
#define SV_BASE_TRIANGLE_H

#include "base/vec3.h"

// Twice the area, along the normal.
static inline SvVec3 sv_area_vector(SvVec3 a, SvVec3 b, SvVec3 c) {
    return sv_cross(sv_sub(b, a), sv_sub(c, a));
}

// Zero for a triangle too thin to have a normal. Such a triangle has no mass and no stiffness.
static inline double sv_rest_area(const SvVec3 x[3]) {
    SvVec3 first = sv_sub(x[1], x[0]), second = sv_sub(x[2], x[0]);
    double area = 0.5 * sv_length(sv_cross(first, second));
    return area > 1e-7 * (sv_dot(first, first) + sv_dot(second, second)) ? area : 0;
}

#endif
