// Which device a rank computes on.
#ifndef SV_SIM_OFFLOAD_H
#define SV_SIM_OFFLOAD_H

#include "base/collective.h"
#include "device/device.h"
#include "scene/scene.h"

// Whether `name` is one of --device's, whatever this node has.
SvStatus sv_check_device_name(const char *name, SvError *error);

// Whether the device can run the scene, on a node that has it.
SvStatus sv_check_device(const char *name, const SvScene *scene, SvError *error);

// Opens the same kind of device on every rank. `*device` is NULL for the implicit solver on the
// CPU. If `auto` finds no GPU, `note` says why, and else it is empty. Collective.
SvStatus sv_choose_device(MPI_Comm comm, const SvScene *scene, const char *name, int threads,
                          SvDevice **device, SvError *note, SvError *error);

#endif
