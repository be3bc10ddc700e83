#include "device/bridge.h"

#include <stdlib.h>
#include <string.h>

#include "device/shape.h"

extern const SvDeviceProgram sv_gather_program;

static void gather_on_host(int count, SvRange groups, const SvOperand *operands) {
    const int *list = operands[0].as.pointer, width = operands[3].as.integer;
    const char *items = operands[1].as.pointer;
    char *parcel = operands[2].as.pointer;
    size_t size = sizeof(int) * (size_t)width;
    // An item goes with the group that has its first word.
    int end = (SV_MIN(count, groups.end * SV_GROUP) + width - 1) / width;
    for (int k = (groups.begin * SV_GROUP + width - 1) / width; k < end; k++)
        memcpy(parcel + size * (size_t)k, items + size * (size_t)list[k], size);
}

SvBridge sv_bridge_create(SvDevice *device, SvHalo *halo) {
    SvBridge bridge = {.gather = sv_kernel(device, &sv_gather_program, "gather", gather_on_host)};
    if (halo)
        sv_bridge_aim(&bridge, halo);
    return bridge;
}

void sv_bridge_destroy(SvBridge *bridge) {
    free(bridge->packed.items);
    free(bridge->owned.items);
    free(bridge->ghosts.items);
    *bridge = (SvBridge){0};
}

void sv_bridge_aim(SvBridge *bridge, SvHalo *halo) {
    bridge->halo = halo;
    bridge->plan = sv_halo_plan(halo);
    sv_buffer_set(bridge->gather.device, &bridge->sent, bridge->plan.sent,
                  (size_t)bridge->plan.sent_count, sizeof(SvIndex));
}

void sv_bridge_carry(SvBridge *bridge, size_t size, SvBuffer owned, SvBuffer ghosts,
                     SvIndex first) {
    SvDevice *device = bridge->gather.device;
    const SvHaloPlan *plan = &bridge->plan;
    size_t sent = (size_t)plan->sent_count;
    int width = (int)(size / sizeof(int));
    SV_RESERVE(bridge->packed, size * sent);
    SV_RESERVE(bridge->owned, size * (size_t)plan->owned_count);
    SV_RESERVE(bridge->ghosts, size * (size_t)plan->ghost_count);
    sv_buffer_reserve(device, &bridge->parcel, sent, size);

    SV_LAUNCH(bridge->gather, plan->sent_count * width, bridge->sent, owned, bridge->parcel,
              sv_int(width));
    sv_download(device, bridge->parcel, 0, bridge->packed.items, sent, size);
    for (size_t k = 0; k < sent; k++)
        memcpy(bridge->owned.items + size * (size_t)plan->sent[k], bridge->packed.items + size * k,
               size);
    sv_halo_begin(bridge->halo, size, bridge->owned.items, bridge->ghosts.items);
    sv_halo_end(bridge->halo);
    sv_upload(device, ghosts, (size_t)first, bridge->ghosts.items, (size_t)plan->ghost_count, size);
}
