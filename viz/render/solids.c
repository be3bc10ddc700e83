#include "viz/render/solids.h"

// A point of an outline that is spun around an axis.
typedef struct Ring {
    double along, radius;
} Ring;

// Faces look along the axis where the radius shrinks.
static SvMesh revolve(SvArena *arena, SvVec3 origin, SvVec3 axis, const Ring *rings, int ring_count,
                      int sectors) {
    SvVec3 u =
        sv_normalize(sv_cross(axis, fabs(axis.x) < 0.7 ? (SvVec3){1, 0, 0} : (SvVec3){0, 1, 0}));
    SvVec3 v = sv_cross(axis, u);
    SvMesh mesh = {.positions = SV_NEW(arena, SvVec3, ring_count * sectors),
                   .triangles = SV_NEW(arena, SvTriangle, 2 * ring_count * sectors)};
    for (int r = 0; r < ring_count; r++)
        for (int s = 0; s < sectors; s++) {
            double angle = 2 * M_PI * s / sectors;
            SvVec3 outward = sv_add_scaled(sv_scale(cos(angle), u), sin(angle), v);
            SvIndex here = mesh.vertex_count++, next = r * sectors + (s + 1) % sectors;
            mesh.positions[here] = sv_add_scaled(sv_add_scaled(origin, rings[r].along, axis),
                                                 rings[r].radius, outward);
            if (r == 0)
                continue;
            mesh.triangles[mesh.triangle_count++] =
                (SvTriangle){{here - sectors, next - sectors, next}};
            mesh.triangles[mesh.triangle_count++] = (SvTriangle){{here - sectors, next, here}};
        }
    return mesh;
}

static SvMesh sphere_mesh(SvArena *arena, const SvShownSolid *solid, int sectors) {
    int count = sectors / 2 + 1;
    Ring *rings = SV_NEW(arena, Ring, count);
    for (int r = 0; r < count; r++) {
        double angle = M_PI * r / (count - 1);
        rings[r] = (Ring){-solid->radius * cos(angle), solid->radius * sin(angle)};
    }
    return revolve(arena, solid->point, (SvVec3){0, 1, 0}, rings, count, sectors);
}

SvMesh solid_mesh(SvArena *arena, const SvShownSolid *solid, int sectors, Ball scene) {
    if (solid->shape == SV_SPHERE)
        return sphere_mesh(arena, solid, sectors);
    SvVec3 axis = sv_normalize(solid->extent);
    if (solid->shape == SV_CYLINDER) {
        // Each rim is there twice, so that it stays sharp.
        double length = sv_length(solid->extent), r = solid->radius;
        const Ring rings[] = {{0, 0}, {0, r}, {0, r}, {length, r}, {length, r}, {length, 0}};
        return revolve(arena, solid->point, axis, rings, sizeof rings / sizeof *rings, sectors);
    }
    SvVec3 foot =
        sv_add_scaled(scene.centre, sv_dot(sv_sub(solid->point, scene.centre), axis), axis);
    return revolve(arena, foot, axis, (Ring[]){{0, 1.2 * scene.radius}, {0, 0}}, 2, sectors);
}
