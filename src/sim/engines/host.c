// The engine on the CPU's threads.
#include <stdlib.h>

#include "contact/reactions.h"
#include "sim/engine.h"

typedef struct Host {
    SvEngine engine;
    SvVec3 *spare; // per owned vertex: a product, and in the end the velocities
} Host;

static int patches_of(const SvEngine *engine) {
    return engine->system->subdomain->patch_count;
}

// The host's copies are the only ones.
static void adopt(SvEngine *engine, const SvState *state) {
    (void)engine;
    (void)state;
}

static void fetch_state(SvEngine *engine, SvState *state) {
    adopt(engine, state);
}

static void fetch(SvEngine *engine, SvShared vector) {
    (void)engine;
    (void)vector;
}

static void send_trial(SvEngine *engine) {
    (void)engine;
}

// to = from + scale * by
static void displace(const SvEngine *engine, SvVec3 *to, const SvVec3 *from, double scale,
                     const SvVec3 *by) {
    SV_IN_PARALLEL (patch, patches_of(engine)) {
        SvRange rows = sv_rows_of_patch(engine->system, patch);
        for (SvIndex i = rows.begin; i < rows.end; i++)
            to[i] = sv_add_scaled(from[i], scale, by[i]);
    }
}

static double assemble(SvEngine *engine, const SvState *state, double step_size, bool step_start) {
    SvSystem *system = engine->system;
    if (!state)
        sv_follow_welds(system->subdomain, engine->trial);
    double potential =
        sv_system_assemble(system, state ? state->x : engine->trial, step_size, step_start);
    sv_stage_begin(&system->watch, SV_STAGE_FORCES);
    potential += step_start ? 0 : sv_loads_potential(system, &engine->loads, engine->trial);
    sv_stage_end(&system->watch);
    return potential;
}

static void predict(SvEngine *engine) {
    const SvPins *pins = &engine->system->pins;
    const SvLoads *loads = &engine->loads;
    displace(engine, engine->trial, loads->start->x, loads->step_size, loads->start->v);
    for (size_t k = 0; k < pins->vertices.count; k++)
        engine->trial[pins->vertices.items[k]] = pins->targets.items[k];
    sv_meet_air(engine->system, loads);
}

static void add_loads(SvEngine *engine, bool extrapolates) {
    SvSystem *system = engine->system;
    SvVec3 *product = ((Host *)engine)->spare;
    if (extrapolates) { // the matrix has no anchors yet, so it is the stiffness alone
        displace(engine, engine->correction, engine->trial, -1, engine->loads.start->x);
        sv_linear_multiply(system->solver, engine->correction, product);
        displace(engine, system->forces, system->forces, -1, product);
    }
    sv_add_loads(system, &engine->loads, engine->trial);
    sv_apply_cuts(&system->cuts, system->matrix);
}

static void add_constraints(SvEngine *engine, SvActiveSet *set) {
    SvSystem *system = engine->system;
    sv_apply_reactions(set, system->mobility, engine->loads.step_size, system->matrix,
                       system->forces);
}

static SvStatus solve(SvEngine *engine, int *iterations, SvError *error) {
    SvSystem *system = engine->system;
    return sv_linear_solve(system->solver, system->forces, engine->correction, iterations, error);
}

static SvCorrectionSize measure_correction(SvEngine *engine) {
    double sums[SV_MOST_THREADS], largest = 0;
#pragma omp parallel for num_threads(patches_of(engine)) reduction(max : largest)
    for (int patch = 0; patch < patches_of(engine); patch++) {
        SvRange rows = sv_rows_of_patch(engine->system, patch);
        double sum = 0;
        for (SvIndex i = rows.begin; i < rows.end; i++) {
            double square = sv_dot(engine->correction[i], engine->correction[i]);
            sum += engine->system->mass[i] * square;
            largest = SV_MAX(largest, square);
        }
        sums[patch] = sum;
    }
    return (SvCorrectionSize){sv_sum_shares(sums, patches_of(engine)), largest};
}

static void move(SvEngine *engine, double share) {
    displace(engine, engine->trial, engine->trial, share, engine->correction);
}

static SvMotionEnergies measure_motion(SvEngine *engine) {
    const SvSystem *system = engine->system;
    const SvVec3 *x = engine->trial, *start = engine->loads.start->x;
    SvVec3 *v = ((Host *)engine)->spare;
    double kinetic[SV_MOST_THREADS], gravitational[SV_MOST_THREADS];
    SV_IN_PARALLEL (patch, patches_of(engine)) {
        SvRange rows = sv_rows_of_patch(engine->system, patch);
        double motion = 0, height = 0;
        for (SvIndex i = rows.begin; i < rows.end; i++) {
            v[i] = sv_scale(1 / engine->loads.step_size, sv_sub(x[i], start[i]));
            motion += 0.5 * system->mass[i] * sv_dot(v[i], v[i]);
            height -= system->mass[i] * sv_dot(system->scene->gravity, x[i]);
        }
        kinetic[patch] = motion;
        gravitational[patch] = height;
    }
    return (SvMotionEnergies){sv_sum_shares(kinetic, patches_of(engine)),
                              sv_sum_shares(gravitational, patches_of(engine))};
}

static void accept(SvEngine *engine, SvState *state) {
    Host *host = (Host *)engine;
    SvVec3 *x = engine->trial, *v = host->spare;
    engine->trial = state->x;
    host->spare = state->v;
    state->x = x;
    state->v = v;
}

static void destroy(SvEngine *engine) {
    sv_arena_free(&engine->arena);
    free(engine);
}

SvEngine *sv_host_engine_create(SvSystem *system) {
    static const SvEngineWork WORK = {
        adopt,   fetch_state,    fetch,           send_trial, assemble,
        predict, add_loads,      add_constraints, solve,      measure_correction,
        move,    measure_motion, accept,          destroy};
    SvIndex owned = system->subdomain->owned_count;
    Host *host = sv_allocate(1, sizeof *host);
    SvEngine *engine = &host->engine;
    *engine = sv_engine_of(&WORK, system);
    engine->loads.air = system->scene->wind.present ? SV_NEW(&engine->arena, SvMat3, owned) : NULL;
    host->spare = SV_NEW(&engine->arena, SvVec3, owned);
    return engine;
}
