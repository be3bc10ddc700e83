#include "sim/sewing.h"

#include <stdlib.h>

#include "sim/gather.h"

// In thicknesses. Contact holds the two sides one apart, and a thread must not fight it.
static const double CLOSED_LENGTH = 1.5, GIVE = 0.5;

// A seam that a body holds open stretches the cloth beside it by no more than about this.
static const double MOST_STRAIN = 0.3;

static const double SEWING_DRAG = 20; // 1/s
static const double SETTLING_SECONDS = 0.1;

typedef struct SvThread {
    SvConstraintKey key;
    SvIndex member[3];
    double weight[3];
    double length;   // at time 0
    double strength; // N
} Thread;

static int compare_threads(const void *first, const void *second) {
    const Thread *a = first, *b = second;
    int order = sv_compare_constraint_keys(&a->key, &b->key);
    return order ? order : (a->weight[2] > b->weight[2]) - (a->weight[2] < b->weight[2]);
}

static SvVec3 span_of(const Thread *thread, const SvVec3 *x) {
    SvVec3 span = {0};
    for (int k = 1; k < 3; k++)
        span = sv_add_scaled(span, thread->weight[k],
                             sv_sub(x[thread->member[k]], x[thread->member[0]]));
    return span;
}

static void list_threads(SvSewing *sewing, const SvSubdomain *subdomain) {
    SvArena scratch = {0};
    size_t count = (size_t)subdomain->stitch_count;
    SvGlobal *ids = SV_NEW(&scratch, SvGlobal, 3 * count);
    SvIndex *members = SV_NEW(&scratch, SvIndex, 3 * count);
    for (size_t k = 0; k < count; k++) {
        const SvStitch *stitch = &subdomain->stitches[k];
        memcpy(ids + 3 * k, (SvGlobal[]){stitch->vertex, stitch->from, stitch->to},
               3 * sizeof *ids);
    }
    sv_find_global_numbers(subdomain, (SvIndex)(3 * count), ids);
    sewing->vertices = sv_selection_create(&sewing->arena, subdomain->comm, subdomain->rank_start,
                                           ids, 3 * count, members);
    Thread *threads = sewing->threads = SV_NEW(&sewing->arena, Thread, count);
    for (size_t k = 0; k < count; k++) {
        double share = subdomain->stitches[k].share;
        const SvGlobal *id = ids + 3 * k;
        const SvIndex *member = members + 3 * k;
        threads[k] = (Thread){{{id[0], id[1], id[2], SV_NONE}, SV_FROM_STITCH, 0},
                              {member[0], member[1], member[2]},
                              .weight = {1, share - 1, -share}};
    }
    qsort(threads, count, sizeof *threads, compare_threads);
    for (size_t k = 0; k < count; k++)
        if (k == 0 || sv_compare_constraint_keys(&threads[k].key, &threads[sewing->count - 1].key))
            threads[sewing->count++] = threads[k];
    sv_arena_free(&scratch);
}

static double closed_length(const SvScene *scene) {
    return CLOSED_LENGTH * scene->contact.thickness;
}

static void measure_threads(SvSewing *sewing, const SvSystem *system) {
    const SvScene *scene = system->scene;
    const SvSubdomain *subdomain = system->subdomain;
    int32_t *cloth = SV_NEW(&sewing->arena, int32_t, sewing->vertices.count);
    sv_selection_gather(&sewing->vertices, sizeof *cloth, subdomain->cloth, cloth);
    for (Thread *thread = sewing->threads; thread < sewing->threads + sewing->count; thread++) {
        const SvMaterial *material = &scene->cloths[cloth[thread->member[0]]].material;
        double mass = system->mass[sewing->vertices.near[thread->member[0]]];
        double width = sqrt(2 * mass / material->density); // of the cloth that it holds
        thread->strength = MOST_STRAIN * width * sv_stiffest_stretch(material);
        thread->length = sv_length(span_of(thread, sewing->start));
        double seconds = (thread->length - closed_length(scene)) / scene->sewing_speed;
        sewing->closing_time = fmax(sewing->closing_time, seconds);
        for (int side = 0; side < 2; side++)
            sewing->open[cloth[thread->member[side]]] |= seconds > scene->step;
    }
    sewing->closing_time = sv_global_max(subdomain->comm, sewing->closing_time);
    MPI_Allreduce(MPI_IN_PLACE, sewing->open, scene->cloth_count, MPI_C_BOOL, MPI_LOR,
                  subdomain->comm);
}

SvSewing sv_sewing_create(const SvSystem *system, const SvState *start) {
    const SvSubdomain *subdomain = system->subdomain;
    SvSewing sewing = {.scene = system->scene,
                       .present = sv_global_count(subdomain->comm, subdomain->stitch_count) > 0};
    if (!sewing.present)
        return sewing;
    list_threads(&sewing, subdomain);
    sewing.start = SV_NEW(&sewing.arena, SvVec3, sewing.vertices.count);
    sewing.end = SV_NEW(&sewing.arena, SvVec3, sewing.vertices.count);
    sewing.open = SV_NEW(&sewing.arena, bool, system->scene->cloth_count);
    sv_selection_gather(&sewing.vertices, sizeof(SvVec3), start->x, sewing.start);
    measure_threads(&sewing, system);
    return sewing;
}

void sv_sewing_destroy(SvSewing *sewing) {
    sv_selection_destroy(&sewing->vertices);
    sv_arena_free(&sewing->arena);
}

const bool *sv_cloths_being_sewn(const SvSewing *sewing, double end_time) {
    return end_time < sewing->closing_time + SETTLING_SECONDS ? sewing->open : NULL;
}

void sv_sewing_set_climates(const SvSewing *sewing, double end_time, SvClimate *climates) {
    const SvScene *scene = sewing->scene;
    const bool *floating = sv_cloths_being_sewn(sewing, end_time);
    for (int c = 0; c < scene->cloth_count; c++)
        climates[c] = floating && floating[c] ? (SvClimate){.drag = scene->drag + SEWING_DRAG}
                                              : (SvClimate){scene->gravity, scene->drag};
}

double sv_widest_seam(SvSewing *sewing, MPI_Comm comm, const SvVec3 *x) {
    if (!sewing->present)
        return -1;
    double widest = 0;
    sv_selection_gather(&sewing->vertices, sizeof *x, x, sewing->end);
    for (SvIndex k = 0; k < sewing->count; k++)
        widest = fmax(widest, sv_length(span_of(&sewing->threads[k], sewing->end)));
    return sv_global_max(comm, widest);
}

// All threads close at the same time. One that was held up catches up at twice the speed.
static double allowed_length(const SvSewing *sewing, const Thread *thread, const SvLoads *loads,
                             double before) {
    double closed = closed_length(sewing->scene), h = loads->step_size;
    double left = fmax(0, 1 - (loads->start->time + h) / fmax(sewing->closing_time, h));
    return fmax(closed + left * fmax(thread->length - closed, 0),
                before - 2 * sewing->scene->sewing_speed * h);
}

void sv_offer_stitches(SvSewing *sewing, const SvLoads *loads, const SvVec3 *trial,
                       SvActiveSet *set, SvFindings *findings) {
    if (!sewing->present)
        return;
    double closed = closed_length(sewing->scene);
    sv_selection_gather(&sewing->vertices, sizeof(SvVec3), loads->start->x, sewing->start);
    sv_selection_gather(&sewing->vertices, sizeof(SvVec3), trial, sewing->end);
    for (const Thread *thread = sewing->threads; thread < sewing->threads + sewing->count;
         thread++) {
        SvVec3 before = span_of(thread, sewing->start), span = span_of(thread, sewing->end);
        double length = sv_length(span), openness = fmax(sv_length(before) / closed, 1);
        double give = GIVE * sewing->scene->contact.thickness;
        SvConstraint constraint = {
            .key = thread->key,
            .weight = {thread->weight[0], thread->weight[1], thread->weight[2]},
            .normal = sv_scale(-1, sv_normalize(span)),
            .slack = allowed_length(sewing, thread, loads, sv_length(before)) - length,
            .slip = sv_sub(span, before),
            .curvature = 1 / fmax(length, closed),
            .damping = 1 / (openness * openness),
            .give = give,
            .stiffest = thread->strength / (SV_MOST_LOAD * give)};
        sv_active_set_offer(set, 0, &constraint);
        findings->tight += openness < 2 && length > 2 * closed;
    }
}
