// One implicit time step.
#ifndef SV_SIM_STEP_H
#define SV_SIM_STEP_H

#include "sim/newton.h"

// Everything here is collective.
typedef struct SvStepper {
    SvEngine *engine;
    SvContact *contact;

    // A step ends by assembling the system at its result, which both checks that result and is the
    // next step's first assembly.
    double assembled_for; // the step size, or 0 if the system is not assembled at the state
    double elastic_energy;
} SvStepper;

SvStepper sv_stepper_create(SvSystem *system, SvContact *contact);

// Accepts a zeroed stepper.
void sv_stepper_destroy(SvStepper *stepper);

// Goes on from a state that the host has set. The last step had that `assembled_for`.
void sv_stepper_adopt(SvStepper *stepper, const SvState *state, double assembled_for);

// Takes `state` to `end_time`, where the obstacles must be aimed, and adds to the report's counts.
// A failure leaves the state as it was; after SV_FAILED a shorter step may succeed.
SvStatus sv_step(SvStepper *stepper, SvState *state, double end_time, SvStepReport *report,
                 SvError *error);

#endif
