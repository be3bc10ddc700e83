// Finding where the run in a directory can go on. Nothing here changes the directory.
#ifndef SV_SIM_RESUME_H
#define SV_SIM_RESUME_H

#include <jansson.h>

#include "io/run_directory.h"
#include "sim/simulation.h"

typedef struct SvResumption {
    json_t *summary; // as at the checkpoint; NULL if the run starts afresh. Release it.
    bool finished;   // nothing is left to do
} SvResumption;

// Restores the newest good checkpoint, and warns of those that it passes over. Fails with
// SV_BAD_INPUT rather than lose frames. `directory` counts on rank 0 only. Collective.
SvStatus sv_resume(SvSimulation *simulation, const SvRunDef *def, const SvRunDirectory *directory,
                   SvResumption *resumption, SvError *error);

#endif
