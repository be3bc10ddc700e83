// The files of a run as it goes on, apart from its summary and its checkpoints.
#ifndef SV_SIM_RUN_OUTPUT_H
#define SV_SIM_RUN_OUTPUT_H

#include "io/series.h"
#include "sim/step_log.h"

// Everything here is collective, except sv_run_output_close. Zero-initialised, it is closed.
typedef struct SvRunOutput {
    SvSimulation *simulation;
    const char *directory;
    SvTriangle *triangles; // this rank's share, until they are written
    SvSeries cloth, obstacles;
    double *positions; // this rank's share of a frame
    SvStepLog log;
} SvRunOutput;

// Needs the first three members, the cloth's count of frames and the log's of steps. Writes the
// constant files, and cuts the others back to those counts.
SvStatus sv_run_output_open(SvRunOutput *output, SvError *error);

SvStatus sv_run_output_add_frame(SvRunOutput *output, double time, SvError *error);

// Returns once all that a checkpoint would vouch for is on the disk.
SvStatus sv_run_output_sync(SvRunOutput *output, SvError *error);

void sv_run_output_close(SvRunOutput *output);

#endif
