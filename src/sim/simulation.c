#include "sim/simulation.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/record.h"
#include "sim/cores.h"
#include "sim/distribute.h"
#include "sim/offload.h"

static void warn_on_standard_error(const char *message, void *context) {
    (void)context;
    fprintf(stderr, "selvedge: warning: %s\n", message);
}

SvSimulationDef sv_default_simulation_def(void) {
    return (SvSimulationDef){.comm = MPI_COMM_WORLD, .warn = warn_on_standard_error};
}

void sv_warn(const SvSimulationDef *def, const char *format, ...) {
    SvRecord line;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line.text, sizeof line.text, format, arguments);
    va_end(arguments);
    if (def->warn && sv_rank(def->comm) == 0)
        def->warn(line.text, def->warn_context);
}

static SvStatus install_integrator(SvSimulation *simulation, const SvScene *scene, SvError *error) {
    SvSystem *system = &simulation->system;
    SV_TRY(sv_system_create(scene, &simulation->subdomain, simulation->device, system, error));
    simulation->state = sv_initial_state(system);
    SV_TRY(sv_contact_create(system, &simulation->state, &simulation->contact, error));
    if (scene->solver.integrator == SV_INTEGRATOR_VERLET)
        SV_TRY(sv_verlet_create(system, &simulation->contact, &simulation->verlet, error));
    else
        simulation->stepper = sv_stepper_create(system, &simulation->contact);
    sv_simulation_adopt(simulation, 0);
    return SV_OK;
}

static SvStatus set_up(SvSimulation *simulation, MPI_Comm neighbours, const SvScene *scene,
                       const SvSimulationDef *def, SvTriangle **triangles, SvNotes *notes,
                       SvError *error) {
    SvStatus status = SV_OK;
    if (def->threads < 0 || def->threads > SV_MOST_THREADS)
        status = sv_fail(error, SV_BAD_INPUT, "%d threads per rank were asked for; give 1 to %d",
                         def->threads, SV_MOST_THREADS);
    SV_TRY(sv_agree(neighbours, status, error));
    int threads;
    SvError crowding, fallback;
    simulation->crowded = sv_choose_threads(neighbours, def->threads, &threads, &crowding);
    SV_TRY(sv_choose_device(neighbours, scene, def->device ? def->device : "cpu", threads,
                            &simulation->device, &fallback, error));
    SV_TRY(sv_distribute(simulation->comm, scene, def->partition, threads, &simulation->subdomain,
                         triangles, notes, error));
    SV_TRY(install_integrator(simulation, scene, error));
    // Only now, so that bad input gets its one message and no other.
    const char *warnings[] = {simulation->crowded ? crowding.message : NULL,
                              *fallback.message ? fallback.message : NULL,
                              simulation->verlet ? sv_verlet_warning(simulation->verlet)
                                                 : sv_linear_warning(simulation->system.solver)};
    for (size_t k = 0; k < sizeof warnings / sizeof *warnings; k++)
        if (warnings[k])
            sv_warn(def, "%s", warnings[k]);
    for (size_t k = 0; k < notes->count; k++)
        sv_warn(def, "%s", notes->items[k].message);
    return SV_OK;
}

SvStatus sv_simulation_create_among(MPI_Comm neighbours, const SvScene *scene,
                                    const SvSimulationDef *def, SvSimulation **simulation,
                                    SvTriangle **triangles, SvError *error) {
    *simulation = sv_allocate(1, sizeof **simulation);
    MPI_Comm_dup(def->comm, &(*simulation)->comm);
    if (triangles)
        *triangles = NULL;
    SvNotes notes = {0};
    SvStatus status = set_up(*simulation, neighbours, scene, def, triangles, &notes, error);
    free(notes.items);
    if (status == SV_OK)
        return SV_OK;
    sv_simulation_destroy(*simulation);
    *simulation = NULL;
    if (triangles) {
        free(*triangles);
        *triangles = NULL;
    }
    return status;
}

SvStatus sv_simulation_create(const SvScene *scene, const SvSimulationDef *def,
                              SvSimulation **simulation, SvError *error) {
    return sv_simulation_create_among(def->comm, scene, def, simulation, NULL, error);
}

void sv_simulation_destroy(SvSimulation *simulation) {
    if (!simulation)
        return;
    sv_gatherer_destroy(&simulation->gatherer);
    sv_stepper_destroy(&simulation->stepper);
    sv_verlet_destroy(simulation->verlet);
    sv_contact_destroy(&simulation->contact);
    sv_system_destroy(&simulation->system);
    sv_device_close(simulation->device);
    sv_subdomain_destroy(&simulation->subdomain);
    MPI_Comm_free(&simulation->comm);
    free(simulation);
}

void sv_simulation_adopt(SvSimulation *simulation, double assembled_for) {
    simulation->state.stale = false;
    sv_system_hold_until(&simulation->system, simulation->state.time);
    if (simulation->verlet)
        sv_verlet_adopt(simulation->verlet, &simulation->state);
    else
        sv_stepper_adopt(&simulation->stepper, &simulation->state, assembled_for);
    memset(simulation->system.watch.seconds, 0, sizeof simulation->system.watch.seconds);
}

void sv_simulation_push_state(SvSimulation *simulation) {
    SvEngine *engine = simulation->stepper.engine;
    if (simulation->verlet)
        sv_verlet_adopt(simulation->verlet, &simulation->state);
    else
        engine->work->adopt(engine, &simulation->state);
}

SvStatus sv_simulation_rewind(SvSimulation *simulation, SvError *error) {
    sv_system_hold_until(&simulation->system, 0);
    simulation->state = sv_initial_state(&simulation->system);
    sv_simulation_adopt(simulation, 0);
    return sv_obstacles_restore(simulation->comm, &simulation->contact.obstacles, 0, NULL, error);
}

const SvState *sv_simulation_state(SvSimulation *simulation) {
    SvEngine *engine = simulation->stepper.engine;
    if (simulation->verlet)
        sv_verlet_fetch(simulation->verlet, &simulation->state);
    else
        engine->work->fetch_state(engine, &simulation->state);
    return &simulation->state;
}

static SvStatus try_step(SvSimulation *simulation, double end_time, SvStepReport *report,
                         SvError *error) {
    SvState *state = &simulation->state;
    if (simulation->device)
        sv_device_charge(simulation->device, &simulation->meter);
    SvStatus status = simulation->verlet
                          ? sv_verlet_step(simulation->verlet, state, end_time, report, error)
                          : sv_step(&simulation->stepper, state, end_time, report, error);
    if (simulation->device)
        sv_device_charge(simulation->device, NULL);
    return status;
}

static void finish_report(SvSimulation *simulation, double size, SvStepReport *report) {
    double *seconds = simulation->system.watch.seconds;
    report->time = simulation->state.time;
    report->size = size;
    memcpy(report->seconds, seconds, sizeof report->seconds);
    report->contact_seconds =
        sv_contact_detection_work(&simulation->contact) + seconds[SV_STAGE_RESPONSE];
    memset(seconds, 0, sizeof report->seconds);
}

SvStatus sv_simulation_step(SvSimulation *simulation, double target, SvStepReport *report,
                            SvError *error) {
    double time = simulation->state.time;
    for (*report = (SvStepReport){0};; report->retries++) {
        double end_time =
            sv_pace_next(&simulation->pace, time, target, simulation->system.scene->step);
        sv_stage_begin(&simulation->system.watch, SV_STAGE_DETECTION);
        SvStatus status =
            sv_obstacles_aim(simulation->comm, &simulation->contact.obstacles, end_time, error);
        sv_stage_end(&simulation->system.watch);
        SV_TRY(status);
        status = try_step(simulation, end_time, report, error);
        if (status == SV_OK) {
            sv_pace_accept(&simulation->pace);
            finish_report(simulation, end_time - time, report);
        }
        if (status != SV_FAILED)
            return status;

        if (!sv_pace_reject(&simulation->pace))
            return sv_fail(error, SV_FAILED,
                           "the step from t = %.6g s failed even at a size of %.3g s: %s", time,
                           end_time - time, error->message);
    }
}

static double steps_to(const SvSimulation *simulation, double time) {
    return sv_steps_between(simulation->state.time, time, simulation->system.scene->step);
}

bool sv_simulation_has_reached(const SvSimulation *simulation, double time) {
    return steps_to(simulation, time) <= 0;
}

SvStatus sv_simulation_advance(SvSimulation *simulation, double time, SvError *error) {
    double steps = steps_to(simulation, time);
    if (!(steps >= 0 && steps < 1e15))
        return sv_fail(error, SV_BAD_INPUT, "cannot advance from t = %g s to t = %g s",
                       simulation->state.time, time);
    SvStepReport report;
    while (!sv_simulation_has_reached(simulation, time))
        SV_TRY(sv_simulation_step(simulation, time, &report, error));
    return SV_OK;
}

double sv_simulation_time(const SvSimulation *simulation) {
    return simulation->state.time;
}

int64_t sv_simulation_vertex_count(const SvSimulation *simulation) {
    return simulation->subdomain.total_vertices;
}

SvStatus sv_simulation_positions(SvSimulation *simulation, int64_t first, int64_t count,
                                 double *positions, SvError *error) {
    int64_t total = simulation->subdomain.total_vertices;
    SvStatus status = SV_OK;
    if (first < 0 || count < 0 || first > total || count > total - first)
        status = sv_fail(error, SV_BAD_INPUT,
                         "%" PRId64 " vertices from %" PRId64
                         " on were asked for, but there are %" PRId64,
                         count, first, total);
    SV_TRY(sv_agree(simulation->comm, status, error));
    sv_gather_range(&simulation->gatherer, &simulation->subdomain, first, (SvIndex)count,
                    sizeof(SvVec3), sv_simulation_state(simulation)->x, positions);
    return SV_OK;
}

SvSimulationFacts sv_simulation_facts(const SvSimulation *simulation) {
    const SvSubdomain *subdomain = &simulation->subdomain;
    SvDeviceKind kind = simulation->device ? sv_device_kind(simulation->device) : SV_THREADS;
    SvSimulationFacts facts = {.vertices = subdomain->total_vertices,
                               .triangles = subdomain->total_triangles,
                               .threads = subdomain->patch_count,
                               .instructions =
                                   sv_instructions_name(simulation->system.instructions),
                               .crowded = simulation->crowded,
                               .device = sv_device_kind_name(kind)};
    if (kind == SV_THREADS)
        return facts;
    facts.device_name = sv_device_name(simulation->device);
    if (simulation->system.solver)
        facts.solving = *sv_linear_on_device(simulation->system.solver).meter;
    const SvMeter *rest = &simulation->meter, *solving = &facts.solving;
    facts.stepping =
        (SvMeter){rest->launches + solving->launches, rest->transfers + solving->transfers,
                  rest->bytes + solving->bytes, rest->transfer_seconds + solving->transfer_seconds};
    return facts;
}

SvMesh sv_simulation_obstacles(const SvSimulation *simulation, bool *moving) {
    const SvObstacles *obstacles = &simulation->contact.obstacles;
    SvMesh mesh = obstacles->scenery.mesh;
    mesh.positions = obstacles->start.posed;
    *moving = obstacles->scenery.moves;
    return mesh;
}
