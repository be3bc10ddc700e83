// The cloth as equations: its masses, elements, pins and matrix on one subdomain.
#ifndef SV_SIM_SYSTEM_H
#define SV_SIM_SYSTEM_H

#include "sim/stages.h"
#include "solver/assembly/assembler.h"
#include "solver/holds.h"
#include "solver/linear_solver.h"

// Everything here is collective.
typedef struct SvSystem {
    SvArena arena;
    const SvScene *scene;
    const SvSubdomain *subdomain;
    SvInstructions instructions;
    SvStopwatch watch;
    double *mass;     // per local vertex
    double free_mass; // of all ranks' vertices that are not held

    // A vertex is held if it is pinned, or if it has no mass because no triangle uses it.
    bool *held;        // per local vertex
    double *mobility;  // per local vertex: one over the mass, or zero if it is held
    int released_pins; // how many of the scene's pins have let go
    SvCuts cuts;

    SvLinearSolver *solver;
    SvMatrix *matrix;
    SvAssembler assembler;
    SvVec3 *forces; // per owned vertex
} SvSystem;

// Destroy the system even after a failure.
SvStatus sv_system_create(const SvScene *scene, const SvSubdomain *subdomain, SvSystem *system,
                          SvError *error);

// Accepts a zeroed system.
void sv_system_destroy(SvSystem *system);

// Holds the pins that last until `time`. Returns whether that changed the elements.
bool sv_system_hold_until(SvSystem *system, double time);

// Fills in the ghosts of x, then sets the internal forces and the matrix's couplings there. Returns
// this rank's part of their potential. See SvAssembly for `step_start`.
double sv_system_assemble(SvSystem *system, SvVec3 *x, double step_size, bool step_start);

#endif
