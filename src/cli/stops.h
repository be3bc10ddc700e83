// What ends `selvedge run` early: signals, --max-walltime and Slurm's limit.
#ifndef SV_CLI_STOPS_H
#define SV_CLI_STOPS_H

#include <selvedge/selvedge.h>

// The value of --max-walltime.
SvStatus parse_walltime(const char *text, double *seconds, SvError *error);

// Starts the wall clock, and catches SIGUSR1, SIGTERM and SIGINT. Call it first of all.
void watch_for_stops(void);

// Hands the run the signals, and turns its `max_walltime`, which counts from the program's start,
// into what is left of that or of Slurm's limit. Collective.
void arrange_stops(SvRunDef *def);

#endif
