#include "sim/state.h"

SvState sv_initial_state(SvSystem *system) {
    const SvSubdomain *subdomain = system->subdomain;
    SvState state = {.x = SV_NEW(&system->arena, SvVec3, subdomain->rest.vertex_count),
                     .v = SV_NEW(&system->arena, SvVec3, subdomain->owned_count)};
    sv_pins_aim(&system->pins, system->scene, subdomain, 0);
    for (SvIndex i = 0; i < subdomain->rest.vertex_count; i++)
        state.x[i] = sv_pinned_position(&system->pins, subdomain, i);
    for (SvIndex i = 0; i < subdomain->owned_count; i++)
        if (!system->held[i])
            state.v[i] = system->scene->cloths[subdomain->cloth[i]].velocity;
    sv_follow_welds(subdomain, state.x);
    return state;
}

void sv_follow_welds(const SvSubdomain *subdomain, SvVec3 *x) {
    for (SvIndex k = 0; k < subdomain->weld_count; k++)
        x[subdomain->welds[k].follower] = x[subdomain->welds[k].leader];
}

void sv_state_upload(const SvSystem *system, const SvState *state, SvBuffer x, SvBuffer v) {
    const SvSubdomain *subdomain = system->subdomain;
    sv_upload(system->device, x, 0, state->x, (size_t)subdomain->rest.vertex_count, sizeof(SvVec3));
    sv_upload(system->device, v, 0, state->v, (size_t)subdomain->owned_count, sizeof(SvVec3));
}

// Nothing on the device depends on the welded vertices, so it leaves them behind.
void sv_state_download(const SvSystem *system, SvState *state, SvBuffer x, SvBuffer v) {
    const SvSubdomain *subdomain = system->subdomain;
    if (!state->stale)
        return;
    sv_download(system->device, x, 0, state->x, (size_t)subdomain->rest.vertex_count,
                sizeof(SvVec3));
    sv_download(system->device, v, 0, state->v, (size_t)subdomain->owned_count, sizeof(SvVec3));
    sv_follow_welds(subdomain, state->x);
    sv_follow_welds(subdomain, state->v);
    state->stale = false;
}
