// What changes from step to step.
#ifndef SV_SIM_STATE_H
#define SV_SIM_STATE_H

#include "base/vec3.h"

typedef struct SvState {
    double time;
    SvVec3 *x; // per local vertex
    SvVec3 *v; // per owned vertex
} SvState;

#endif
