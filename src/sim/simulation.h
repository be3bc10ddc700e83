// What the run loop needs from a simulation beyond the public API.
#ifndef SV_SIM_SIMULATION_H
#define SV_SIM_SIMULATION_H

#include "mesh/mesh.h"
#include "selvedge/selvedge.h"
#include "sim/gather.h"
#include "sim/pace.h"
#include "sim/step.h"
#include "sim/verlet.h"

struct SvSimulation {
    MPI_Comm comm;
    SvSubdomain subdomain;
    SvDevice *device;
    SvMeter meter; // of the device, in steps but outside their linear solves
    SvSystem system;
    SvContact contact;
    SvStepper stepper; // one of the two
    SvVerlet *verlet;
    SvState state; // read x and v through sv_simulation_state
    SvPace pace;
    SvGatherer gatherer;
    bool crowded; // some rank's threads have no core each
};

typedef struct SvSimulationFacts {
    SvGlobal vertices, triangles;
    int threads;              // this rank's
    const char *instructions; // "avx512", "avx2" or "portable"
    bool crowded;
    const char *device, *device_name; // as --device has it; this rank's, or NULL for the CPU
    SvMeter stepping, solving;        // this rank's use of that one; the first includes the second
} SvSimulationFacts;

// As sv_simulation_create, but collective over `neighbours`: ranks that all make one at once, and
// share their nodes' cores and devices. Unless `triangles` is NULL, it also hands over this rank's
// even share of the whole mesh's. Release them with free().
SvStatus sv_simulation_create_among(MPI_Comm neighbours, const SvScene *scene,
                                    const SvSimulationDef *def, SvSimulation **simulation,
                                    SvTriangle **triangles, SvError *error);

// Hands rank 0's line to the definition's `warn`.
SV_PRINTF(2) void sv_warn(const SvSimulationDef *def, const char *format, ...);

SvSimulationFacts sv_simulation_facts(const SvSimulation *simulation);

// With x and v up to date on the host.
const SvState *sv_simulation_state(SvSimulation *simulation);

// Goes on from a state that the caller has set. See SvStepper for `assembled_for`. Collective.
void sv_simulation_adopt(SvSimulation *simulation, double assembled_for);

// After a change of the velocities alone, through sv_simulation_state. Collective.
void sv_simulation_push_state(SvSimulation *simulation);

// Back to time 0, for one that has taken no step. Collective.
SvStatus sv_simulation_rewind(SvSimulation *simulation, SvError *error);

// The mesh obstacles as they now are; empty if there are none. The same on every rank.
SvMesh sv_simulation_obstacles(const SvSimulation *simulation, bool *moving);

bool sv_simulation_has_reached(const SvSimulation *simulation, double time);

// One step towards `target`, which it has not reached, shortened until it succeeds. Collective.
SvStatus sv_simulation_step(SvSimulation *simulation, double target, SvStepReport *report,
                            SvError *error);

#endif
