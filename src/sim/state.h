// What changes from step to step.
#ifndef SV_SIM_STATE_H
#define SV_SIM_STATE_H

#include "sim/system.h"

typedef struct SvState {
    double time;
    SvVec3 *x;  // per local vertex
    SvVec3 *v;  // per owned vertex
    bool stale; // a device has newer x and v
} SvState;

// At time 0. The arrays last as long as the system.
SvState sv_initial_state(SvSystem *system);

// Puts each welded vertex where its leader is.
void sv_follow_welds(const SvSubdomain *subdomain, SvVec3 *x);

// Copy between the state and a device's buffers. A download does nothing unless it is stale.
void sv_state_upload(const SvSystem *system, const SvState *state, SvBuffer x, SvBuffer v);
void sv_state_download(const SvSystem *system, SvState *state, SvBuffer x, SvBuffer v);

#endif
