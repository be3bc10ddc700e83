#include "sim/lookout.h"

#include <math.h>

#include "base/clock.h"
#include "base/error.h"

SvLookout sv_lookout_create(const SvRunDef *def, double started, double period) {
    // For the launcher to start and end, and for a step longer than any so far.
    double slack = fmin(0.5 + 0.05 * def->max_walltime, 60), now = sv_clock();
    return (SvLookout){def, started + def->max_walltime - slack, period, .looked = now,
                       .saved = now};
}

static int own_signal(const SvRunDef *def) {
    return def->stop_signal ? *def->stop_signal : 0;
}

SvAlert sv_look_out(SvLookout *lookout) {
    double now = sv_clock();
    lookout->longest_step = fmax(lookout->longest_step, now - lookout->looked);
    lookout->looked = now;
    double needed = 2 * (lookout->longest_step + lookout->longest_save);
    int seen[] = {own_signal(lookout->def), now + needed >= lookout->deadline,
                  now - lookout->saved >= lookout->period};
    MPI_Allreduce(MPI_IN_PLACE, seen, 3, MPI_INT, MPI_MAX, lookout->def->simulation.comm);
    return (SvAlert){seen[0], seen[1], seen[2]};
}

SvStatus sv_report_stop(SvAlert alert, double time, SvError *error) {
    return sv_fail(error, SV_STOPPED,
                   "stopped by %s at t = %.6g s, with a checkpoint; --resume continues",
                   alert.signal ? sv_signal_name(alert.signal) : "the wall-time limit", time);
}

void sv_lookout_note_save(SvLookout *lookout, double begun) {
    lookout->saved = lookout->looked = sv_clock();
    lookout->longest_save = fmax(lookout->longest_save, lookout->saved - begun);
}

int sv_stop_signal(const SvRunDef *def) {
    int signal = own_signal(def);
    MPI_Allreduce(MPI_IN_PLACE, &signal, 1, MPI_INT, MPI_MAX, def->simulation.comm);
    return signal;
}

const char *sv_signal_name(int signal) {
    return signal == SIGUSR1   ? "SIGUSR1"
           : signal == SIGTERM ? "SIGTERM"
           : signal == SIGINT  ? "SIGINT"
                               : "a signal";
}
