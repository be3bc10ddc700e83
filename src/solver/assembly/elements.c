#include "solver/assembly/elements.h"

#include <stdlib.h>
#include <string.h>

#include "physics/rest.h"
#include "scene/motion.h"

SvFabric sv_fabric_of(SvArena *arena, const SvScene *scene, const SvSubdomain *subdomain) {
    SvFabric fabric = {scene, subdomain, sv_hinges_find(arena, &subdomain->rest),
                       SV_NEW(arena, double, subdomain->rest.triangle_count)};
    for (SvIndex t = 0; t < subdomain->rest.triangle_count; t++) {
        SvVec3 corners[3];
        sv_rest_corners(&fabric, t, corners);
        fabric.area[t] = sv_rest_area(corners);
    }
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

static void add_membranes(const SvFabric *fabric, SvElements *elements) {
    const SvMesh *rest = &fabric->subdomain->rest;
    const SvCloth *current = NULL;
    SvMat3 axes = {0};
    double stiffness[4] = {0};
    for (SvIndex t = 0; t < rest->triangle_count; t++) {
        const SvIndex *v = rest->triangles[t].v;
        const SvCloth *cloth = sv_cloth_at(fabric, v[0]);
        const SvMaterial *material = &cloth->material;
        if (cloth->model != SV_MODEL_FEM || fabric->area[t] == 0)
            continue;
        if (cloth != current) {
            current = cloth;
            axes = sv_transpose(sv_rotation(cloth->placement.rotate));
            sv_membrane_stiffness(material->stretch, material->poisson, material->shear, stiffness);
        }
        SvMembraneElement element = {.v = {v[0], v[1], v[2]}, .damping = (float)material->damping};
        for (int k = 0; k < 4; k++)
            element.stiffness[k] = (float)(fabric->area[t] * stiffness[k]);
        SvVec3 corners[3];
        sv_rest_corners(fabric, t, corners);
        sv_thread_shares(corners, warp_direction(corners, axes), element.warp, element.weft);
        SV_PUSH(elements->membranes, element);
    }
}

SvElements sv_elements_create(const SvFabric *fabric, const bool *held) {
    SvElements elements = {0};
    add_membranes(fabric, &elements);
    sv_add_bends(fabric, held, &elements);
    sv_add_springs(fabric, &elements);
    return elements;
}

void sv_elements_free(SvElements *elements) {
    free(elements->membranes.items);
    free(elements->bends.items);
    free(elements->springs.items);
    *elements = (SvElements){0};
}

SvPattern sv_elements_pattern(SvArena *arena, const SvFabric *fabric, const SvElements *elements) {
    // The mesh's edges, then the pairs that elements couple without an edge between them.
    SvArena scratch = {0};
    size_t edge_count = (size_t)fabric->hinges.count, count = 0;
    SvIndex *ends = SV_NEW(&scratch, SvIndex,
                           2 * (edge_count + elements->bends.count + elements->springs.count));
    for (size_t e = 0; e < edge_count; e++)
        memcpy(ends + 2 * count++, fabric->hinges.at[e].v, 2 * sizeof *ends);
    for (size_t e = 0; e < elements->bends.count; e++)
        memcpy(ends + 2 * count++, elements->bends.items[e].v + 2, 2 * sizeof *ends);
    for (size_t e = 0; e < elements->springs.count; e++)
        memcpy(ends + 2 * count++, elements->springs.items[e].v, 2 * sizeof *ends);

    SvIndex vertex_count = fabric->subdomain->rest.vertex_count;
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
