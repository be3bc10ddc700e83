// The work of an implicit step that grows with the mesh, wherever the vectors and the matrix are.
// The step and Newton's method are written once over it.
#ifndef SV_SIM_ENGINE_H
#define SV_SIM_ENGINE_H

#include "contact/active_set.h"
#include "sim/loads.h"

typedef struct SvEngine SvEngine;

// This rank's parts.
typedef struct SvMotionEnergies {
    double kinetic, gravitational;
} SvMotionEnergies;

typedef struct SvCorrectionSize {
    double by_mass, largest; // of the squares: their weighted sum, and their maximum
} SvCorrectionSize;

typedef enum SvShared { SV_TRIAL, SV_CORRECTION } SvShared;

// All are collective.
typedef struct SvEngineWork {
    // Takes over the system's pins and a state that the host has set.
    void (*adopt)(SvEngine *engine, const SvState *state);
    // Bring the host's copy up to date, or the engine's. A fetched trial lacks its ghosts.
    void (*fetch_state)(SvEngine *engine, SvState *state);
    void (*fetch)(SvEngine *engine, SvShared vector);
    void (*send_trial)(SvEngine *engine);

    // As sv_system_assemble, at `state`, or at the trial if that is NULL. Unless it is the start of
    // a step, the potential includes the loads'.
    double (*assemble)(SvEngine *engine, const SvState *state, double step_size, bool step_start);
    // Free vertices coast into the trial, and held ones go to their targets. Also meets the air.
    void (*predict)(SvEngine *engine);
    // Completes the equations at the trial with the loads and the pins. If it `extrapolates`, the
    // assembly is of the start of the step, and its forces are carried over linearly.
    void (*add_loads)(SvEngine *engine, bool extrapolates);
    void (*add_constraints)(SvEngine *engine, SvActiveSet *set);
    SvStatus (*solve)(SvEngine *engine, int *iterations, SvError *error);
    SvCorrectionSize (*measure_correction)(SvEngine *engine);
    // trial += share * correction
    void (*move)(SvEngine *engine, double share);

    // Finds the velocities that lead to the trial.
    SvMotionEnergies (*measure_motion)(SvEngine *engine);
    // Makes the trial and those velocities the state.
    void (*accept)(SvEngine *engine, SvState *state);
    void (*destroy)(SvEngine *engine);
} SvEngineWork;

struct SvEngine {
    const SvEngineWork *work;
    SvSystem *system;
    SvArena arena;
    SvLoads loads;
    // On the host.
    SvVec3 *trial;      // per local vertex: where the step ends, as far as is known
    SvVec3 *correction; // per owned vertex
};

// Fills in what all engines have.
SvEngine sv_engine_of(const SvEngineWork *work, SvSystem *system);

SvEngine *sv_host_engine_create(SvSystem *system);
SvEngine *sv_device_engine_create(SvSystem *system);

#endif
