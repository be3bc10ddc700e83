#include "solver/assembly/elements.h"

#include <string.h>

#include "physics/rest.h"
#include "scene/motion.h"

// Following the vertices keeps every later pass in cache. The hinges still meet their triangles in
// the input's order, on which all ranks agree.
static void sort_triangles(SvArena *arena, SvFabric *fabric) {
    const SvMesh *rest = &fabric->subdomain->rest;
    SvArena scratch = {0};
    SvGraph fans = sv_vertex_triangles(&scratch, rest);
    SvIndex *sorted_at = SV_NEW(&scratch, SvIndex, rest->triangle_count); // plus one
    SvMesh *sorted = &fabric->rest;
    *sorted = (SvMesh){rest->vertex_count, 0, rest->positions,
                       SV_NEW(arena, SvTriangle, rest->triangle_count)};
    for (SvIndex k = 0; k < fans.start[fans.count]; k++) {
        SvIndex t = fans.neighbours[k];
        if (!sorted_at[t]) {
            sorted->triangles[sorted->triangle_count++] = rest->triangles[t];
            sorted_at[t] = sorted->triangle_count;
        }
        fans.neighbours[k] = sorted_at[t] - 1;
    }
    fabric->hinges = sv_hinges_of_fans(arena, sorted, &fans);
    sv_arena_free(&scratch);
}

SvFabric sv_fabric_of(SvArena *arena, const SvScene *scene, const SvSubdomain *subdomain) {
    SvFabric fabric = {.scene = scene,
                       .subdomain = subdomain,
                       .area = SV_NEW(arena, double, subdomain->rest.triangle_count),
                       .axes = SV_NEW(arena, SvMat3, scene->cloth_count)};
    sort_triangles(arena, &fabric);
    for (int c = 0; c < scene->cloth_count; c++)
        fabric.axes[c] = sv_transpose(sv_rotation(scene->cloths[c].placement.rotate));
    for (SvIndex t = 0; t < subdomain->rest.triangle_count; t++) {
        SvVec3 corners[3];
        sv_rest_corners(&fabric, t, corners);
        fabric.area[t] = sv_rest_area(corners);
    }
    fabric.bends = SV_NEW(arena, bool, fabric.hinges.count);
    for (SvIndex e = 0; e < fabric.hinges.count; e++)
        fabric.bends[e] = sv_bends_at(&fabric, &fabric.hinges.at[e]);
    sv_add_springs(&fabric, &fabric.springs);
    sv_arena_adopt(arena, fabric.springs.items);
    return fabric;
}

// A mesh does not say how it was woven. In the cloth's own axes the warp runs level, which rings a
// tube evenly, and along x where the triangle is itself nearly level. The rows of `axes` are those
// axes as placed.
static SvVec3 warp_direction(const SvVec3 corners[3], SvMat3 axes) {
    SvVec3 normal = sv_cross(sv_sub(corners[1], corners[0]), sv_sub(corners[2], corners[0]));
    SvVec3 level = sv_cross(axes.row[1], normal);
    return sv_dot(level, level) > 0.2 * sv_dot(normal, normal) ? level : axes.row[0];
}

SvMembraneElement sv_membrane_element(const SvFabric *fabric, SvIndex triangle) {
    int32_t cloth = fabric->subdomain->cloth[fabric->rest.triangles[triangle].v[0]];
    const SvMaterial *material = &fabric->scene->cloths[cloth].material;
    double stiffness[4];
    sv_membrane_stiffness(material->stretch, material->poisson, material->shear, stiffness);
    SvMembraneElement element;
    for (int k = 0; k < 4; k++)
        element.stiffness[k] = (float)(fabric->area[triangle] * stiffness[k]);
    SvVec3 corners[3];
    sv_rest_corners(fabric, triangle, corners);
    sv_thread_shares(corners, warp_direction(corners, fabric->axes[cloth]), element.warp,
                     element.weft);
    return element;
}

SvPattern sv_elements_pattern(SvArena *arena, const SvFabric *fabric) {
    // The mesh's edges, then the pairs that elements couple without an edge between them.
    SvArena scratch = {0};
    size_t edge_count = (size_t)fabric->hinges.count, count = edge_count;
    SvIndex *ends = SV_NEW(&scratch, SvIndex, 2 * (2 * edge_count + fabric->springs.count));
    for (size_t e = 0; e < edge_count; e++) {
        memcpy(ends + 2 * e, fabric->hinges.at[e].v, 2 * sizeof *ends);
        if (fabric->bends[e])
            memcpy(ends + 2 * count++, fabric->hinges.at[e].v + 2, 2 * sizeof *ends);
    }
    for (size_t e = 0; e < fabric->springs.count; e++)
        memcpy(ends + 2 * count++, fabric->springs.items[e].v, 2 * sizeof *ends);

    SvIndex vertex_count = fabric->rest.vertex_count;
    SvGraph pairs = sv_incidence(&scratch, vertex_count, ends, (SvIndex)count, 2);
    SvPatternBuilder builder = sv_pattern_begin(vertex_count);
    for (SvIndex i = 0; i < fabric->subdomain->owned_count; i++) {
        for (SvIndex k = pairs.start[i]; k < pairs.start[i + 1]; k++) {
            size_t pair = (size_t)pairs.neighbours[k];
            SvIndex other = ends[2 * pair + (ends[2 * pair] == i)];
            sv_pattern_add(&builder, other, pair < edge_count);
        }
        sv_pattern_end_row(&builder);
    }
    sv_arena_free(&scratch);
    return sv_pattern_end(&builder, arena);
}
