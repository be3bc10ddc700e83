// What the run loop needs from a simulation beyond the public API.
#ifndef SV_SIM_SIMULATION_H
#define SV_SIM_SIMULATION_H

#include "mesh/mesh.h"
#include "selvedge/selvedge.h"
#include "sim/stages.h"

// One finished step. The same on every rank, except the seconds.
typedef struct SvStepReport {
    double time, size; // at its end, and its length
    int retries;       // failed attempts since the step before
    int newton_iterations, linear_solves, cg_iterations;
    double contacts, smallest_gap; // at its end; the gap is INFINITY without contacts
    double kinetic_energy, elastic_energy, gravitational_energy; // J
    double seconds[SV_STAGE_COUNT];                              // this rank's
    double contact_seconds; // of those, its own work on contact, without waiting for others in
                            // detection
} SvStepReport;

// Called on every rank after each step. A failure, which must be the same on all, ends the advance.
typedef SvStatus SvStepObserver(const SvStepReport *report, void *context, SvError *error);

typedef struct SvSimulationFacts {
    SvGlobal vertices, triangles;
    int threads;              // this rank's
    const char *instructions; // "avx512", "avx2" or "portable"
} SvSimulationFacts;

// As sv_simulation_create. On rank 0 it also hands over the whole mesh's triangles, which no rank
// holds afterwards; elsewhere `*triangles` is NULL. Release them with free().
SvStatus sv_simulation_create_with_triangles(const SvScene *scene, const SvSimulationDef *def,
                                             SvSimulation **simulation, SvTriangle **triangles,
                                             SvError *error);

SvSimulationFacts sv_simulation_facts(const SvSimulation *simulation);

// The mesh obstacles as they now are; empty if there are none. The same on every rank.
SvMesh sv_simulation_obstacles(const SvSimulation *simulation, bool *moving);

void sv_simulation_observe(SvSimulation *simulation, SvStepObserver *observer, void *context);

#endif
