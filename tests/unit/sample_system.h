// The equations of the sample cloth.
#ifndef SV_TESTS_SAMPLE_SYSTEM_H
#define SV_TESTS_SAMPLE_SYSTEM_H

#include <stdlib.h>

#include "sample_cloth.h"

#include "sim/system.h"

typedef struct Recipe {
    int size, threads;
    double roughness;
    SvClothModel model;
    SvPreconditioner preconditioner;
    double tolerance;
} Recipe;

typedef struct Sample {
    SvArena arena;
    SvCloth cloth;
    SvScene scene;
    SvSubdomain subdomain;
    SvSystem system;
    SvIndex owned;
} Sample;

static inline Sample *sample_create(Recipe recipe) {
    Sample *sample = sv_allocate(1, sizeof *sample);
    sample->cloth = (SvCloth){.mesh = recipe.roughness > 0 ? "sample" : NULL,
                              .sheet = {{1, 1}, {recipe.size, recipe.size}},
                              .placement = {.unit = 1, .scale = 1},
                              .model = recipe.model,
                              .material = {.density = 0.2,
                                           .stretch = {900, 400},
                                           .poisson = 0.3,
                                           .shear = 70,
                                           .bend = 1e-3,
                                           .damping = 0.004}};
    sample->scene = (SvScene){
        .cloth_count = 1,
        .cloths = &sample->cloth,
        .solver = {.preconditioner = recipe.preconditioner, .tolerance = recipe.tolerance}};
    SvWardrobe wardrobe = sample_wardrobe(recipe.size, recipe.roughness);
    sample->subdomain = sample_subdomain(&wardrobe, recipe.threads);
    sv_arena_free(&wardrobe.arena);
    sample->owned = sample->subdomain.owned_count;
    SvError error;
    assert_int_equal(
        sv_system_create(&sample->scene, &sample->subdomain, NULL, &sample->system, &error), SV_OK);
    return sample;
}

static inline void sample_destroy(Sample *sample) {
    sv_system_destroy(&sample->system);
    sv_subdomain_destroy(&sample->subdomain);
    sv_arena_free(&sample->arena);
    free(sample);
}

// `base`, if there is one, plus noise, with room for the ghosts.
static inline SvVec3 *noisy(Sample *sample, const SvVec3 *base, uint64_t salt, double reach) {
    SvVec3 *x = SV_NEW(&sample->arena, SvVec3, sample->subdomain.rest.vertex_count);
    for (SvIndex i = 0; i < sample->owned; i++)
        x[i] = sv_add(base ? base[i] : (SvVec3){0},
                      vertex_noise(sample->subdomain.input[i], salt, reach));
    return x;
}

static inline double inner_product(const Sample *sample, const SvVec3 *a, const SvVec3 *b) {
    double sum = 0;
    for (SvIndex i = 0; i < sample->owned; i++)
        sum += sv_dot(a[i], b[i]);
    return sv_global_sum(MPI_COMM_WORLD, sum);
}

#endif
