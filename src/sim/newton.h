// Backward Euler: the end of a step is the minimum of a potential, found by Newton's method.
#ifndef SV_SIM_NEWTON_H
#define SV_SIM_NEWTON_H

#include "sim/contact.h"
#include "sim/loads.h"
#include "sim/step_report.h"

typedef struct SvNewton {
    SvSystem *system;
    SvContact *contact;
    SvLoads loads;
    SvVec3 *trial;      // per local vertex: where the step ends, as far as is known
    SvVec3 *correction; // per owned vertex, as is `work`
    SvVec3 *work;

    SvStepReport *report; // counts the iterations
} SvNewton;

// On entry the system is assembled at the start of the step, and `trial` has the held vertices in
// their new places and a guess for the rest. SV_FAILED means that a shorter step may succeed.
// Collective.
SvStatus sv_newton_solve(SvNewton *newton, SvError *error);

#endif
