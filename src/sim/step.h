// One time step.
#ifndef SV_SIM_STEP_H
#define SV_SIM_STEP_H

#include "scene/motion.h"
#include "sim/newton.h"

typedef struct SvStepper {
    SvArena arena;
    SvSystem *system;
    SvContact *contact;
    SvNewton newton;

    SvTransform *pin_motion; // per pin of the scene

    // A step ends by assembling the system at its result, which both checks that result and is the
    // next step's first assembly.
    double assembled_for; // the step size, or 0 if the system is not assembled at the state
    double elastic_energy;
} SvStepper;

SvStepper sv_stepper_create(SvSystem *system, SvContact *contact);
void sv_stepper_destroy(SvStepper *stepper);

// The state at time 0.
SvState sv_initial_state(SvStepper *stepper);

// Takes `state` to `end_time`, where the obstacles must be aimed, and adds to the report's counts.
// A failure leaves the state as it was; after SV_FAILED a shorter step may succeed. Collective.
SvStatus sv_step(SvStepper *stepper, SvState *state, double end_time, SvStepReport *report,
                 SvError *error);

#endif
