// A box with sides along the axes.
#ifndef SV_VIZ_BOX_H
#define SV_VIZ_BOX_H

#include <stdbool.h>

#include "mesh/mesh.h"

typedef struct Box {
    SvVec3 low, high;
} Box;

static inline Box box_empty(void) {
    return (Box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline bool box_is_empty(Box box) {
    return box.low.x > box.high.x || box.low.y > box.high.y || box.low.z > box.high.z;
}

static inline SvVec3 lower(SvVec3 a, SvVec3 b) {
    return (SvVec3){SV_MIN(a.x, b.x), SV_MIN(a.y, b.y), SV_MIN(a.z, b.z)};
}

static inline SvVec3 higher(SvVec3 a, SvVec3 b) {
    return (SvVec3){SV_MAX(a.x, b.x), SV_MAX(a.y, b.y), SV_MAX(a.z, b.z)};
}

static inline Box box_union(Box a, Box b) {
    return box_is_empty(b) ? a : (Box){lower(a.low, b.low), higher(a.high, b.high)};
}

static inline Box box_overlap(Box a, Box b) {
    return (Box){higher(a.low, b.low), lower(a.high, b.high)};
}

static inline Box box_grown(Box box, double margin) {
    SvVec3 corner = {margin, margin, margin};
    return (Box){sv_sub(box.low, corner), sv_add(box.high, corner)};
}

static inline SvVec3 box_centre(Box box) {
    return sv_lerp(box.low, box.high, 0.5);
}

// Of the sphere through its corners.
static inline double box_radius(Box box) {
    return 0.5 * sv_distance(box.low, box.high);
}

// Vertices that no triangle uses are not drawn, and do not count.
static inline Box box_of_mesh(const SvMesh *mesh) {
    Box box = box_empty();
    for (SvIndex t = 0; t < mesh->triangle_count; t++)
        for (int k = 0; k < 3; k++) {
            SvVec3 point = mesh->positions[mesh->triangles[t].v[k]];
            box = (Box){lower(box.low, point), higher(box.high, point)};
        }
    return box;
}

#endif
