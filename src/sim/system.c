#include "sim/system.h"

#include <stdlib.h>

static void weigh(SvSystem *system, const SvFabric *fabric) {
    const SvMesh *rest = &fabric->rest;
    for (SvIndex t = 0; t < rest->triangle_count; t++) {
        const SvIndex *v = rest->triangles[t].v;
        for (int corner = 0; corner < 3; corner++)
            system->mass[v[corner]] += sv_material_at(fabric, t)->density * fabric->area[t] / 3;
    }
    sv_halo_update(system->subdomain->halo, sizeof(double), system->mass);
}

// A step that ends on the release time, give or take rounding, is still held.
static bool lasts_until(const SvPin *pin, double time) {
    return time <= pin->until * (1 + 1e-12);
}

static int count_released(const SvScene *scene, double time) {
    int count = 0;
    for (int p = 0; p < scene->pin_count; p++)
        count += !lasts_until(&scene->pins[p], time);
    return count;
}

static void mark_held(SvSystem *system, double time) {
    const SvSubdomain *subdomain = system->subdomain;
    for (SvIndex i = 0; i < subdomain->rest.vertex_count; i++) {
        system->held[i] =
            system->mass[i] == 0 || (subdomain->pin[i] != SV_NONE &&
                                     lasts_until(&system->scene->pins[subdomain->pin[i]], time));
        system->mobility[i] = system->held[i] ? 0 : 1 / system->mass[i];
    }
    double free_mass = 0;
    for (SvIndex i = 0; i < subdomain->owned_count; i++)
        free_mass += system->held[i] ? 0 : system->mass[i];
    system->free_mass = sv_global_sum(subdomain->comm, free_mass);
    sv_pins_list(&system->pins, subdomain, system->held);
    system->released_pins = count_released(system->scene, time);
}

static void install_elements(SvSystem *system, const SvFabric *fabric) {
    sv_assembler_destroy(&system->assembler);
    sv_device_assembler_destroy(&system->device_assembler);
    if (system->device)
        system->device_assembler = sv_device_assembler_create(
            fabric, system->held, sv_linear_on_device(system->solver).matrix);
    else
        system->assembler =
            sv_assembler_create(fabric, system->held, system->matrix, system->instructions);
    sv_list_cuts(system->matrix, system->held, &system->cuts);
}

static SvStatus install_solver(SvSystem *system, const SvFabric *fabric, SvError *error) {
    SvArena scratch = {0};
    SvPattern pattern = sv_elements_pattern(&scratch, fabric);
    SvStatus status =
        sv_linear_solver_create(system->subdomain, &pattern, &system->scene->solver,
                                system->instructions, system->device, &system->solver, error);
    sv_arena_free(&scratch);
    SV_TRY(status);
    system->matrix = sv_linear_matrix(system->solver);
    system->forces = SV_NEW(&system->arena, SvVec3, system->subdomain->owned_count);
    install_elements(system, fabric);
    return SV_OK;
}

SvStatus sv_system_create(const SvScene *scene, const SvSubdomain *subdomain, SvDevice *device,
                          SvSystem *system, SvError *error) {
    *system = (SvSystem){.scene = scene,
                         .subdomain = subdomain,
                         .device = device,
                         .watch = sv_stopwatch_create(),
                         .damped = sv_is_damped(scene)};
    SV_TRY(sv_agree(subdomain->comm, sv_choose_instructions(&system->instructions, error), error));
    system->mass = SV_NEW(&system->arena, double, subdomain->rest.vertex_count);
    system->held = SV_NEW(&system->arena, bool, subdomain->rest.vertex_count);
    system->mobility = SV_NEW(&system->arena, double, subdomain->rest.vertex_count);

    SvArena scratch = {0};
    SvFabric fabric = sv_fabric_of(&scratch, scene, subdomain);
    weigh(system, &fabric);
    mark_held(system, 0);
    SvStatus status = scene->solver.integrator == SV_INTEGRATOR_IMPLICIT
                          ? install_solver(system, &fabric, error)
                          : SV_OK;
    sv_arena_free(&scratch);
    sv_return_free_memory();
    return status;
}

void sv_system_destroy(SvSystem *system) {
    sv_assembler_destroy(&system->assembler);
    sv_pins_destroy(&system->pins);
    sv_linear_solver_destroy(system->solver);
    free(system->cuts.items);
    sv_arena_free(&system->arena);
    *system = (SvSystem){0};
}

bool sv_system_hold_until(SvSystem *system, double time) {
    if (count_released(system->scene, time) == system->released_pins)
        return false;
    mark_held(system, time);
    if (!system->solver)
        return true;
    // Pins clamp the hinges beside them, so the elements change with the pins.
    SvArena scratch = {0};
    SvFabric fabric = sv_fabric_of(&scratch, system->scene, system->subdomain);
    install_elements(system, &fabric);
    sv_arena_free(&scratch);
    return true;
}

double sv_system_assemble(SvSystem *system, SvVec3 *x, double step_size, bool step_start) {
    const SvSubdomain *subdomain = system->subdomain;
    SvAssembly assembly = {x, step_size, step_start, system->forces};
    sv_stage_begin(&system->watch, SV_STAGE_FORCES);
    sv_halo_begin(subdomain->halo, sizeof *x, x, x + subdomain->owned_count);
    sv_assemble_interior(&system->assembler, &assembly);
    sv_stage_end(&system->watch);

    sv_stage_begin(&system->watch, SV_STAGE_GHOSTS);
    sv_halo_end(subdomain->halo);
    sv_stage_end(&system->watch);

    sv_stage_begin(&system->watch, SV_STAGE_FORCES);
    double potential = sv_assemble_rest(&system->assembler, &assembly);
    sv_stage_end(&system->watch);
    return potential;
}
