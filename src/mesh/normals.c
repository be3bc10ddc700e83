#include "mesh/normals.h"

#include <string.h>

#include "mesh/faults.h"

// About its own middle, which gives an open body the side that it curves away from.
static double volume_of(const SvMesh *mesh) {
    SvVec3 middle = {0}, x[3];
    for (SvIndex t = 0; t < mesh->triangle_count; t++)
        middle = sv_add_scaled(middle, 1.0 / mesh->triangle_count,
                               mesh->positions[mesh->triangles[t].v[0]]);
    double volume = 0;
    for (SvIndex t = 0; t < mesh->triangle_count; t++) {
        sv_corners(mesh, mesh->triangles[t], x);
        volume += sv_dot(sv_sub(x[0], middle), sv_area_vector(x[0], x[1], x[2])) / 6;
    }
    return volume;
}

SvMesh sv_facing_outwards(SvArena *arena, const SvMesh *mesh, const int32_t *body) {
    SvMesh whole = *mesh;
    whole.triangles =
        sv_arena_copy(arena, mesh->triangles, (size_t)mesh->triangle_count, sizeof(SvTriangle));
    sv_orient(&whole);
    for (SvIndex first = 0, end = 0; first < whole.triangle_count; first = end) {
        while (end < whole.triangle_count &&
               body[whole.triangles[end].v[0]] == body[whole.triangles[first].v[0]])
            end++;
        SvMesh part = {whole.vertex_count, end - first, whole.positions, whole.triangles + first};
        for (SvIndex t = volume_of(&part) < 0 ? first : end; t < end; t++)
            whole.triangles[t] = sv_turned_over(whole.triangles[t]);
    }
    return whole;
}

void sv_vertex_normals(const SvMesh *mesh, const SvVec3 *positions, SvVec3 *normals) {
    memset(normals, 0, (size_t)mesh->vertex_count * sizeof *normals);
    for (SvIndex t = 0; t < mesh->triangle_count; t++) {
        const SvIndex *v = mesh->triangles[t].v;
        SvVec3 area = sv_area_vector(positions[v[0]], positions[v[1]], positions[v[2]]);
        for (int k = 0; k < 3; k++)
            normals[v[k]] = sv_add(normals[v[k]], area);
    }
    for (SvIndex i = 0; i < mesh->vertex_count; i++)
        normals[i] = sv_normalize(normals[i]);
}
