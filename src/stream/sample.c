#include "stream/sample.h"

#include <stdlib.h>
#include <string.h>

#include "stream/thinning.h"

// The dot products of a triangle's two edges from its first corner.
typedef struct Metric {
    double uu, uv, vv;
} Metric;

typedef struct SvGauge {
    SvTriangle source, shown; // the latter is SV_NONE at corners that are not kept
    float share[3];           // of each corner's mean
    Metric inverse_rest;
} Gauge;

static Metric metric_of(const SvVec3 corners[3]) {
    SvVec3 u = sv_sub(corners[1], corners[0]), v = sv_sub(corners[2], corners[0]);
    return (Metric){sv_dot(u, u), sv_dot(u, v), sv_dot(v, v)};
}

static double determinant(Metric metric) {
    return metric.uu * metric.vv - metric.uv * metric.uv;
}

// The squared stretches are the eigenvalues of the rest metric's inverse times the present one.
static double largest_stretch(Metric inverse_rest, Metric now) {
    double mean =
        0.5 * (inverse_rest.uu * now.uu + inverse_rest.vv * now.vv) + inverse_rest.uv * now.uv;
    double spread = mean * mean - determinant(inverse_rest) * determinant(now);
    return sqrt(fabs(mean + sqrt(SV_MAX(spread, 0))));
}

// `shown` is per vertex of `rest`. Means are weighted by area, so that slivers do not rule them.
static void place_gauges(SvSample *sample, const SvMesh *rest, const SvIndex *shown) {
    SV_LIST(Gauge) gauges = {0};
    double *areas = sv_allocate((size_t)sample->mesh.vertex_count, sizeof *areas);
    for (SvIndex t = 0; t < rest->triangle_count; t++) {
        const SvIndex *v = rest->triangles[t].v;
        Gauge gauge = {rest->triangles[t], .shown = {{shown[v[0]], shown[v[1]], shown[v[2]]}}};
        if (shown[v[0]] == SV_NONE && shown[v[1]] == SV_NONE && shown[v[2]] == SV_NONE)
            continue;
        const SvVec3 *x = rest->positions;
        Metric metric = metric_of((SvVec3[]){x[v[0]], x[v[1]], x[v[2]]});
        double square = determinant(metric);
        if (!(square > 1e-12 * metric.uu * metric.vv))
            continue;
        gauge.inverse_rest = (Metric){metric.vv / square, -metric.uv / square, metric.uu / square};
        for (int k = 0; k < 3; k++)
            if (gauge.shown.v[k] != SV_NONE)
                areas[gauge.shown.v[k]] += gauge.share[k] = (float)sqrt(square);
        SV_PUSH(gauges, gauge);
    }
    for (size_t g = 0; g < gauges.count; g++)
        for (int k = 0; k < 3; k++)
            if (gauges.items[g].share[k] > 0)
                gauges.items[g].share[k] /= (float)areas[gauges.items[g].shown.v[k]];
    free(areas);
    sample->gauges = sv_arena_adopt(&sample->arena, gauges.items);
    sample->gauge_count = (SvIndex)gauges.count;
}

SvSample sv_sample_choose(const SvMesh *rest, SvIndex owned, SvIndex budget, SvIndex *stand_in) {
    SvSample sample = {0};
    SvIndex *shown = sv_allocate((size_t)rest->vertex_count, sizeof *shown), count = 0;
    sv_thin(rest, owned, budget, stand_in);
    for (SvIndex i = 0; i < rest->vertex_count; i++)
        shown[i] = i < owned && stand_in[i] == i ? count++ : SV_NONE;
    sample.mesh.vertex_count = count;
    sample.mesh.positions = SV_NEW(&sample.arena, SvVec3, count);
    sample.kept = SV_NEW(&sample.arena, SvIndex, count);
    sample.strain = SV_NEW(&sample.arena, double, count);
    sample.speed = SV_NEW(&sample.arena, double, count);
    for (SvIndex i = 0; i < owned; i++) {
        if (shown[i] != SV_NONE)
            sample.kept[shown[i]] = i;
        if (stand_in[i] != SV_NONE)
            stand_in[i] = shown[stand_in[i]];
    }
    place_gauges(&sample, rest, shown);
    free(shown);
    return sample;
}

// A triangle survives where three kept vertices' regions meet. Its first corner's owner sends it.
void sv_sample_connect(SvSample *sample, const SvMesh *rest, SvIndex owned,
                       const SvIndex *stand_in) {
    SV_LIST(SvTriangle) triangles = {0};
    for (SvIndex t = 0; t < rest->triangle_count; t++) {
        const SvIndex *v = rest->triangles[t].v;
        SvIndex a = stand_in[v[0]], b = stand_in[v[1]], c = stand_in[v[2]];
        if (v[0] < owned && a != b && b != c && c != a)
            SV_PUSH(triangles, (SvTriangle){{a, b, c}});
    }
    sample->mesh.triangles = sv_arena_adopt(&sample->arena, triangles.items);
    sample->mesh.triangle_count = (SvIndex)triangles.count;
}

SvSample sv_sample_whole(const SvMesh *rest, SvIndex budget) {
    SvIndex *stand_in = sv_allocate((size_t)rest->vertex_count, sizeof *stand_in);
    SvSample sample = sv_sample_choose(rest, rest->vertex_count, budget, stand_in);
    sv_sample_connect(&sample, rest, rest->vertex_count, stand_in);
    sv_sample_move(&sample, rest->positions);
    free(stand_in);
    return sample;
}

void sv_sample_move(SvSample *sample, const SvVec3 *x) {
    for (SvIndex i = 0; i < sample->mesh.vertex_count; i++)
        sample->mesh.positions[i] = x[sample->kept[i]];
}

void sv_sample_measure_strain(SvSample *sample, const SvVec3 *x, SvIndex owned,
                              const SvVec3 *ghosts) {
    memset(sample->strain, 0, (size_t)sample->mesh.vertex_count * sizeof *sample->strain);
    for (SvIndex g = 0; g < sample->gauge_count; g++) {
        const Gauge *gauge = &sample->gauges[g];
        SvVec3 corners[3];
        for (int k = 0; k < 3; k++) {
            SvIndex i = gauge->source.v[k];
            corners[k] = i < owned ? x[i] : ghosts[i - owned];
        }
        double strain = largest_stretch(gauge->inverse_rest, metric_of(corners)) - 1;
        for (int k = 0; k < 3; k++)
            if (gauge->shown.v[k] != SV_NONE)
                sample->strain[gauge->shown.v[k]] += gauge->share[k] * strain;
    }
}
