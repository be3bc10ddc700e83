#include "sim/step.h"

SvStepper sv_stepper_create(SvSystem *system, SvContact *contact) {
    return (SvStepper){.engine = system->device ? sv_device_engine_create(system)
                                                : sv_host_engine_create(system),
                       .contact = contact};
}

void sv_stepper_destroy(SvStepper *stepper) {
    if (stepper->engine)
        stepper->engine->work->destroy(stepper->engine);
}

// At `state`, or at the trial if that is NULL.
static void assemble_start(SvStepper *stepper, const SvState *state, double step_size) {
    SvSystem *system = stepper->engine->system;
    double energy = stepper->engine->work->assemble(stepper->engine, state, step_size, true);
    sv_stage_begin(&system->watch, SV_STAGE_GHOSTS);
    stepper->elastic_energy = sv_global_sum(system->subdomain->comm, energy);
    sv_stage_end(&system->watch);
    stepper->assembled_for = step_size;
}

void sv_stepper_adopt(SvStepper *stepper, const SvState *state, double assembled_for) {
    stepper->engine->work->adopt(stepper->engine, state);
    stepper->assembled_for = 0;
    if (assembled_for > 0)
        assemble_start(stepper, state, assembled_for);
}

static void linearise_at_start(SvStepper *stepper, const SvState *state, double end_time) {
    SvSystem *system = stepper->engine->system;
    double step_size = end_time - state->time;
    if (sv_system_hold_until(system, end_time))
        sv_stepper_adopt(stepper, state, 0);
    // Only damping makes the matrix depend on the step size, whose last digits vary.
    bool fits = system->damped ? fabs(stepper->assembled_for - step_size) < 1e-9 * step_size
                               : stepper->assembled_for > 0;
    if (!fits)
        assemble_start(stepper, state, step_size);
    stepper->assembled_for = 0;
}

static void predict(SvStepper *stepper, SvState *state, double end_time) {
    SvEngine *engine = stepper->engine;
    SvSystem *system = engine->system;
    sv_stage_begin(&system->watch, SV_STAGE_ADVANCE);
    if (stepper->contact->constrains || stepper->contact->impulses)
        engine->work->fetch_state(engine, state);
    sv_pins_aim(&system->pins, system->scene, system->subdomain, end_time);
    engine->loads.start = state;
    engine->loads.step_size = end_time - state->time;
    sv_sewing_set_climates(&stepper->contact->sewing, end_time, engine->loads.climates);
    engine->work->predict(engine);
    sv_stage_end(&system->watch);
}

static SvStatus apply_impulses(SvStepper *stepper, SvError *error) {
    SvEngine *engine = stepper->engine;
    if (!stepper->contact->impulses)
        return SV_OK;
    engine->work->fetch(engine, SV_TRIAL);
    SV_TRY(sv_contact_correct(stepper->contact, engine->loads.start, engine->loads.step_size,
                              engine->trial, error));
    engine->work->send_trial(engine);
    return SV_OK;
}

// Finds the velocities and the energies at the end of the step, and so any number that is not
// finite.
static SvStatus measure_end(SvStepper *stepper, SvStepReport *report, SvError *error) {
    SvEngine *engine = stepper->engine;
    SvSystem *system = engine->system;
    assemble_start(stepper, NULL, engine->loads.step_size);

    sv_stage_begin(&system->watch, SV_STAGE_ADVANCE);
    SvMotionEnergies energies = engine->work->measure_motion(engine);
    MPI_Allreduce(MPI_IN_PLACE, &energies, 2, MPI_DOUBLE, MPI_SUM, system->subdomain->comm);
    sv_stage_end(&system->watch);

    report->contacts = (double)stepper->contact->findings.contacts;
    report->smallest_gap = stepper->contact->findings.smallest_gap;
    report->kinetic_energy = energies.kinetic;
    report->gravitational_energy = energies.gravitational;
    report->elastic_energy = stepper->elastic_energy;
    SvStatus status = sv_check_energies(report, error);
    if (status != SV_OK)
        stepper->assembled_for = 0;
    return status;
}

static void accept(SvStepper *stepper, SvState *state, double end_time) {
    stepper->engine->work->accept(stepper->engine, state);
    state->time = end_time;
    sv_obstacles_arrive(&stepper->contact->obstacles);
    sv_active_set_commit(&stepper->contact->set);
}

SvStatus sv_step(SvStepper *stepper, SvState *state, double end_time, SvStepReport *report,
                 SvError *error) {
    sv_active_set_restore(&stepper->contact->set);
    linearise_at_start(stepper, state, end_time);
    predict(stepper, state, end_time);
    SV_TRY(sv_newton_solve(&(SvNewton){stepper->engine, stepper->contact, report}, error));
    SV_TRY(apply_impulses(stepper, error));
    SV_TRY(measure_end(stepper, report, error));
    accept(stepper, state, end_time);
    return SV_OK;
}
