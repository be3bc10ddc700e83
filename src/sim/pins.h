// Where the held vertices go.
#ifndef SV_SIM_PINS_H
#define SV_SIM_PINS_H

#include "device/device.h"
#include "partition/subdomain.h"
#include "scene/motion.h"

// Zero-initialised, it has no vertices.
typedef struct SvPins {
    SV_LIST(SvIndex) vertices; // the owned ones that are held
    SV_LIST(SvVec3) targets;   // where each is at the end of the step
    SV_LIST(SvTransform) motions;
} SvPins;

void sv_pins_destroy(SvPins *pins);

// `held` is per local vertex.
void sv_pins_list(SvPins *pins, const SvSubdomain *subdomain, const bool *held);

void sv_pins_aim(SvPins *pins, const SvScene *scene, const SvSubdomain *subdomain, double time);

// Where the pins were last aimed, for any local vertex. One without a pin is at rest.
SvVec3 sv_pinned_position(const SvPins *pins, const SvSubdomain *subdomain, SvIndex i);

// The same on a device.
typedef struct SvDevicePins {
    SvBuffer numbers; // per local vertex: 0 if it is free, and else its place in `targets`
    SvBuffer targets;
} SvDevicePins;

// Call the first after each sv_pins_list, and the second after each sv_pins_aim.
void sv_upload_pins(SvDevice *device, const SvPins *pins, const SvSubdomain *subdomain,
                    const bool *held, SvDevicePins *uploaded);
void sv_upload_targets(SvDevice *device, const SvPins *pins, const SvDevicePins *uploaded);

#endif
