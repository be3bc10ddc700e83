// Small vectors and matrices in double precision.
#ifndef SV_BASE_VEC3_H
#define SV_BASE_VEC3_H

#ifndef SV_ON_DEVICE
#include <math.h>
#endif

#include "base/inline.h"

typedef struct SvVec3 {
    double x, y, z;
} SvVec3;

typedef struct SvMat3 {
    SvVec3 row[3];
} SvMat3;

SV_FORMULA SvVec3 sv_add(SvVec3 a, SvVec3 b) {
    return (SvVec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

SV_FORMULA SvVec3 sv_sub(SvVec3 a, SvVec3 b) {
    return (SvVec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

SV_FORMULA SvVec3 sv_scale(double s, SvVec3 a) {
    return (SvVec3){s * a.x, s * a.y, s * a.z};
}

// a + s b
SV_FORMULA SvVec3 sv_add_scaled(SvVec3 a, double s, SvVec3 b) {
    return (SvVec3){a.x + s * b.x, a.y + s * b.y, a.z + s * b.z};
}

SV_FORMULA SvVec3 sv_lerp(SvVec3 a, SvVec3 b, double t) {
    return sv_add_scaled(a, t, sv_sub(b, a));
}

SV_FORMULA double sv_dot(SvVec3 a, SvVec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

SV_FORMULA SvVec3 sv_cross(SvVec3 a, SvVec3 b) {
    return (SvVec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

SV_FORMULA double sv_length(SvVec3 a) {
    return sqrt(sv_dot(a, a));
}

SV_FORMULA double sv_distance(SvVec3 a, SvVec3 b) {
    return sv_length(sv_sub(a, b));
}

// The zero vector stays zero.
SV_FORMULA SvVec3 sv_normalize(SvVec3 a) {
    double length = sv_length(a);
    return length > 0 ? sv_scale(1 / length, a) : a;
}

SV_FORMULA SvVec3 sv_apply(SvMat3 m, SvVec3 a) {
    return (SvVec3){sv_dot(m.row[0], a), sv_dot(m.row[1], a), sv_dot(m.row[2], a)};
}

SV_FORMULA SvMat3 sv_transpose(SvMat3 m) {
    return (SvMat3){{{m.row[0].x, m.row[1].x, m.row[2].x},
                     {m.row[0].y, m.row[1].y, m.row[2].y},
                     {m.row[0].z, m.row[1].z, m.row[2].z}}};
}

// s I
SV_FORMULA SvMat3 sv_isotropic(double s) {
    return (SvMat3){{{s, 0, 0}, {0, s, 0}, {0, 0, s}}};
}

// s a a^T
SV_FORMULA SvMat3 sv_dyad(double s, SvVec3 a) {
    return (SvMat3){{sv_scale(s * a.x, a), sv_scale(s * a.y, a), sv_scale(s * a.z, a)}};
}

// a + s b
SV_FORMULA SvMat3 sv_mat_add_scaled(SvMat3 a, double s, SvMat3 b) {
    return (SvMat3){{sv_add_scaled(a.row[0], s, b.row[0]), sv_add_scaled(a.row[1], s, b.row[1]),
                     sv_add_scaled(a.row[2], s, b.row[2])}};
}

#endif
