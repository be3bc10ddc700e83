#include "contact/strain_limit.h"

#include <stdlib.h>

#include "physics/rest.h"

// The constraints aim this share below the limit, so that a step can end before they have settled.
#define MARGIN 0.1

static int compare_triangles(const void *a, const void *b) {
    const SvGlobal *x = ((const SvLimitedTriangle *)a)->id, *y = ((const SvLimitedTriangle *)b)->id;
    for (int k = 0; k < 3; k++)
        if (x[k] != y[k])
            return x[k] < y[k] ? -1 : 1;
    return 0;
}

SvStrainLimits sv_strain_limits_create(const SvScene *scene, const SvSubdomain *subdomain) {
    const SvMesh *rest = &subdomain->rest;
    SvStrainLimits limits = {0};
    for (SvIndex t = 0; t < rest->triangle_count; t++) {
        const SvIndex *v = rest->triangles[t].v;
        SvLimitedTriangle triangle = {.material = &scene->cloths[subdomain->cloth[v[0]]].material};
        if (v[0] >= subdomain->owned_count || !(triangle.material->strain_limit > 0))
            continue;
        SvVec3 corners[3];
        for (int k = 0; k < 3; k++) {
            triangle.v[k] = v[k];
            triangle.id[k] = subdomain->global[v[k]];
            corners[k] = rest->positions[v[k]];
        }
        triangle.size = sqrt(sv_rest_area(corners));
        if (triangle.size == 0)
            continue;
        sv_thread_shares(corners, sv_sub(corners[1], corners[0]), triangle.warp, triangle.weft);
        SV_PUSH(limits, triangle);
    }
    if (limits.count > 0)
        qsort(limits.items, limits.count, sizeof *limits.items, compare_triangles);
    return limits;
}

// Limits the stretch of the thread that runs at (cosine, sine) to the warp, and is now `thread`.
static void offer_thread(const SvLimitedTriangle *triangle, int tag, double cosine, double sine,
                         SvVec3 thread, SvActiveSet *set, SvFindings *findings, SvVec3 place) {
    const SvMaterial *material = triangle->material;
    double size = triangle->size, limit = material->strain_limit, stretch = sv_length(thread);
    double modulus = fmax(material->stretch[0], material->stretch[1]);
    double first = size * (cosine * triangle->warp[0] + sine * triangle->weft[0]);
    double second = size * (cosine * triangle->warp[1] + sine * triangle->weft[1]);
    SvConstraint constraint = {
        .key = {{triangle->id[0], triangle->id[1], triangle->id[2], SV_NONE}, SV_FROM_STRAIN, tag},
        .weight = {-first - second, first, second},
        .normal = sv_scale(-1 / stretch, thread),
        .slack = size * (1 + (1 - MARGIN) * limit - stretch),
        .curvature = 1 / (size * stretch),
        .give = 1 * MARGIN * limit * size,
        .softest = 3 * modulus,
        .stiffest = 300 * modulus,
        .urgent = stretch > 1 + limit};
    sv_active_set_offer(set, &constraint);
    findings->tight += constraint.urgent;
    if (constraint.urgent)
        sv_note_blocked(findings, place, true);
}

static void offer_triangle(const SvLimitedTriangle *triangle, const SvVec3 *x, SvActiveSet *set,
                           SvFindings *findings) {
    SvVec3 corner = x[triangle->v[0]];
    SvVec3 first = sv_sub(x[triangle->v[1]], corner), second = sv_sub(x[triangle->v[2]], corner);
    SvVec3 u = sv_add_scaled(sv_scale(triangle->warp[0], first), triangle->warp[1], second);
    SvVec3 v = sv_add_scaled(sv_scale(triangle->weft[0], first), triangle->weft[1], second);
    // The squared principal stretches are mean + radius and mean - radius.
    double mean = 0.5 * (sv_dot(u, u) + sv_dot(v, v)), half = mean - sv_dot(v, v),
           skew = sv_dot(u, v);
    double radius = sqrt(half * half + skew * skew);
    double near = 1 + (1 - 3 * MARGIN) * triangle->material->strain_limit;
    if (mean + radius < near * near)
        return;
    double angle = 0.5 * atan2(skew, half), cosine = cos(angle), sine = sin(angle);
    offer_thread(triangle, 0, cosine, sine, sv_add_scaled(sv_scale(cosine, u), sine, v), set,
                 findings, corner);
    if (mean - radius >= near * near)
        offer_thread(triangle, 1, -sine, cosine, sv_add_scaled(sv_scale(-sine, u), cosine, v), set,
                     findings, corner);
}

void sv_offer_strain_limits(const SvStrainLimits *limits, const SvVec3 *x, SvActiveSet *set,
                            SvFindings *findings) {
    for (size_t k = 0; k < limits->count; k++)
        offer_triangle(&limits->items[k], x, set, findings);
}
