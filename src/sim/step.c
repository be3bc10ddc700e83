#include "sim/step.h"

SvStepper sv_stepper_create(SvSystem *system, SvContact *contact) {
    SvIndex owned = system->subdomain->owned_count, local = system->subdomain->rest.vertex_count;
    SvStepper stepper = {.system = system, .contact = contact};
    SvArena *arena = &stepper.arena;
    stepper.newton =
        (SvNewton){.system = system,
                   .contact = contact,
                   .loads.climates = SV_NEW(arena, SvClimate, system->scene->cloth_count),
                   .loads.air = system->scene->wind.present ? SV_NEW(arena, SvMat3, owned) : NULL,
                   .trial = SV_NEW(arena, SvVec3, local),
                   .correction = SV_NEW(arena, SvVec3, owned),
                   .work = SV_NEW(arena, SvVec3, owned)};

    stepper.pin_motion = SV_NEW(arena, SvTransform, system->scene->pin_count);
    return stepper;
}

void sv_stepper_destroy(SvStepper *stepper) {
    sv_arena_free(&stepper->arena);
}

static void move_pins(SvStepper *stepper, double time) {
    const SvScene *scene = stepper->system->scene;
    for (int p = 0; p < scene->pin_count; p++)
        stepper->pin_motion[p] = sv_motion_at(&scene->pins[p].motion, time);
}

static SvVec3 held_position(const SvStepper *stepper, SvIndex i) {
    const SvSubdomain *subdomain = stepper->system->subdomain;
    SvVec3 rest = subdomain->rest.positions[i];
    return subdomain->pin[i] == SV_NONE
               ? rest
               : sv_transform(stepper->pin_motion[subdomain->pin[i]], rest);
}

static void follow_welds(const SvSubdomain *subdomain, SvVec3 *x) {
    for (SvIndex k = 0; k < subdomain->weld_count; k++)
        x[subdomain->welds[k].follower] = x[subdomain->welds[k].leader];
}

SvState sv_initial_state(SvStepper *stepper) {
    const SvSystem *system = stepper->system;
    const SvSubdomain *subdomain = system->subdomain;
    SvState state = {0, SV_NEW(&stepper->arena, SvVec3, subdomain->rest.vertex_count),
                     SV_NEW(&stepper->arena, SvVec3, subdomain->owned_count)};
    move_pins(stepper, 0);
    for (SvIndex i = 0; i < subdomain->rest.vertex_count; i++)
        state.x[i] = held_position(stepper, i);
    for (SvIndex i = 0; i < subdomain->owned_count; i++)
        if (!system->held[i])
            state.v[i] = system->scene->cloths[subdomain->cloth[i]].velocity;
    follow_welds(subdomain, state.x);
    return state;
}

static void assemble_start(SvStepper *stepper, SvVec3 *x, double step_size) {
    double energy = sv_system_assemble(stepper->system, x, step_size, true);
    sv_stage_begin(&stepper->system->watch, SV_STAGE_GHOSTS);
    stepper->elastic_energy = sv_global_sum(stepper->system->subdomain->comm, energy);
    sv_stage_end(&stepper->system->watch);
    stepper->assembled_for = step_size;
}

static void linearise_at_start(SvStepper *stepper, const SvState *state, double end_time) {
    SvSystem *system = stepper->system;
    double step_size = end_time - state->time;
    bool pins_changed = sv_system_hold_until(system, end_time);
    // Only damping makes the matrix depend on the step size, whose last digits vary.
    bool fits = system->assembler.damped
                    ? fabs(stepper->assembled_for - step_size) < 1e-9 * step_size
                    : stepper->assembled_for > 0;
    if (pins_changed || !fits)
        assemble_start(stepper, state->x, step_size);
    stepper->assembled_for = 0;
}

// Free vertices coast, and held ones go where their pins are at the end of the step.
static void predict(SvStepper *stepper, const SvState *state, double end_time) {
    SvSystem *system = stepper->system;
    const SvSubdomain *subdomain = system->subdomain;
    SvNewton *newton = &stepper->newton;
    double step_size = end_time - state->time;
    sv_stage_begin(&system->watch, SV_STAGE_ADVANCE);
    move_pins(stepper, end_time);
    SV_IN_PARALLEL (patch, subdomain->patch_count)
        for (SvIndex i = subdomain->patch_start[patch]; i < subdomain->patch_start[patch + 1]; i++)
            newton->trial[i] = system->held[i] ? held_position(stepper, i)
                                               : sv_add_scaled(state->x[i], step_size, state->v[i]);
    newton->loads.start = state;
    newton->loads.step_size = step_size;
    sv_sewing_set_climates(&stepper->contact->sewing, end_time, newton->loads.climates);
    sv_meet_air(system, &newton->loads);
    sv_stage_end(&system->watch);
}

// Finds the velocities, in Newton's work vector, and the energies at the end of the step, and so
// any number that is not finite.
static SvStatus measure_end(SvStepper *stepper, const SvState *state, SvStepReport *report,
                            SvError *error) {
    SvSystem *system = stepper->system;
    const SvSubdomain *subdomain = system->subdomain;
    const SvVec3 *x = stepper->newton.trial;
    double step_size = stepper->newton.loads.step_size;
    assemble_start(stepper, stepper->newton.trial, step_size);

    sv_stage_begin(&system->watch, SV_STAGE_ADVANCE);
    double kinetic[SV_MOST_THREADS], gravitational[SV_MOST_THREADS];
    SV_IN_PARALLEL (patch, subdomain->patch_count) {
        double motion = 0, height = 0;
        for (SvIndex i = subdomain->patch_start[patch]; i < subdomain->patch_start[patch + 1];
             i++) {
            SvVec3 v = stepper->newton.work[i] = sv_scale(1 / step_size, sv_sub(x[i], state->x[i]));
            motion += 0.5 * system->mass[i] * sv_dot(v, v);
            height -= system->mass[i] * sv_dot(system->scene->gravity, x[i]);
        }
        kinetic[patch] = motion;
        gravitational[patch] = height;
    }
    double sums[] = {sv_sum_shares(kinetic, subdomain->patch_count),
                     sv_sum_shares(gravitational, subdomain->patch_count)};
    MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, subdomain->comm);
    sv_stage_end(&system->watch);

    report->contacts = (double)stepper->contact->findings.contacts;
    report->smallest_gap = stepper->contact->findings.smallest_gap;
    report->kinetic_energy = sums[0];
    report->gravitational_energy = sums[1];
    report->elastic_energy = stepper->elastic_energy;
    // Within single precision's range, so that the frames can hold the result too.
    if (sums[0] + fabs(sums[1]) + stepper->elastic_energy < 1e30)
        return SV_OK;
    stepper->assembled_for = 0;
    return sv_fail(error, SV_FAILED, "the cloth's energy was no longer finite" SV_CHECK_THE_SCENE);
}

static void accept(SvStepper *stepper, SvState *state, double end_time) {
    SvState end = {end_time, stepper->newton.trial, stepper->newton.work};
    stepper->newton.trial = state->x;
    stepper->newton.work = state->v;
    *state = end;
    sv_obstacles_arrive(&stepper->contact->obstacles);
    sv_active_set_commit(&stepper->contact->set);
}

SvStatus sv_step(SvStepper *stepper, SvState *state, double end_time, SvStepReport *report,
                 SvError *error) {
    stepper->newton.report = report;
    sv_active_set_restore(&stepper->contact->set);
    linearise_at_start(stepper, state, end_time);
    predict(stepper, state, end_time);
    SV_TRY(sv_newton_solve(&stepper->newton, error));
    SV_TRY(sv_contact_correct(stepper->contact, state, end_time - state->time,
                              stepper->newton.trial, error));
    follow_welds(stepper->system->subdomain, stepper->newton.trial);
    SV_TRY(measure_end(stepper, state, report, error));
    accept(stepper, state, end_time);
    return SV_OK;
}
