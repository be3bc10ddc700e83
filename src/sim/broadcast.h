// Showing a running simulation to viewers. Nothing is gathered unless one is ready for a frame, and
// the simulation is only read.
#ifndef SV_SIM_BROADCAST_H
#define SV_SIM_BROADCAST_H

#include "sim/simulation.h"

// Everything here is collective. NULL stands for a run that does not serve.
typedef struct SvBroadcast SvBroadcast;

// Rank 0 listens at `address`, "[ADDR:]PORT", unless that is NULL. One that is bad or taken is
// SV_BAD_INPUT.
SvStatus sv_broadcast_open(MPI_Comm comm, const char *address, SvBroadcast **broadcast,
                           SvError *error);

// Leaves the address and token in `directory`, and if `prints`, says how to attach.
SvStatus sv_broadcast_start(SvBroadcast *broadcast, SvSimulation *simulation, const char *directory,
                            bool prints, SvError *error);

// After each step. Without viewers it costs the broadcast of one integer.
void sv_broadcast_step(SvBroadcast *broadcast, const SvStepReport *report);

// Shows the last state and how the run ended, and takes the token away. The simulation must still
// exist.
void sv_broadcast_close(SvBroadcast *broadcast, SvStatus status);

#endif
