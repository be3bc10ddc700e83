// The cloth as equations: its masses, elements, pins and matrix on one subdomain.
#ifndef SV_SIM_SYSTEM_H
#define SV_SIM_SYSTEM_H

#include "sim/pins.h"
#include "sim/stages.h"
#include "solver/assembly/assembler.h"
#include "solver/device/assembler.h"
#include "solver/holds.h"
#include "solver/linear_solver.h"

// Everything here is collective.
typedef struct SvSystem {
    SvArena arena;
    const SvScene *scene;
    const SvSubdomain *subdomain;
    SvInstructions instructions;
    SvDevice *device; // NULL for the implicit solver on the CPU
    SvStopwatch watch;
    bool damped;
    double *mass;     // per local vertex
    double free_mass; // of all ranks' vertices that are not held

    // A vertex is held if it is pinned, or if it has no mass because no triangle uses it.
    bool *held;        // per local vertex
    double *mobility;  // per local vertex: one over the mass, or zero if it is held
    int released_pins; // how many of the scene's pins have let go
    SvPins pins;

    // The Verlet integrator has none of these.
    SvCuts cuts;
    SvLinearSolver *solver;
    SvMatrix *matrix;
    SvAssembler assembler; // one of the two
    SvDeviceAssembler device_assembler;
    SvVec3 *forces; // per owned vertex
} SvSystem;

// Destroy the system even after a failure.
SvStatus sv_system_create(const SvScene *scene, const SvSubdomain *subdomain, SvDevice *device,
                          SvSystem *system, SvError *error);

// Accepts a zeroed system.
void sv_system_destroy(SvSystem *system);

// Not collective.
static inline SvRange sv_rows_of_patch(const SvSystem *system, int patch) {
    const SvIndex *start = system->subdomain->patch_start;
    return (SvRange){start[patch], start[patch + 1]};
}

// Holds the pins that last until `time`. Returns whether they have changed.
bool sv_system_hold_until(SvSystem *system, double time);

// On the CPU, fills in the ghosts of x, then sets the internal forces and the matrix's couplings
// there. Returns this rank's part of their potential. See SvAssembly for `step_start`.
double sv_system_assemble(SvSystem *system, SvVec3 *x, double step_size, bool step_start);

#endif
