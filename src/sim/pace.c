#include "sim/pace.h"

#include <math.h>

// A step that still fails at a thousandth of its size will not succeed.
enum { MOST_HALVINGS = 10 };

const SvPaceField SV_PACE_FIELDS[] = {
    {"origin", offsetof(SvPace, origin)},
    {"target", offsetof(SvPace, target)},
    {"steps", offsetof(SvPace, steps)},
    {"done", offsetof(SvPace, done)},
    {"halvings", offsetof(SvPace, halvings)},
    {"piece", offsetof(SvPace, piece)},
    {NULL, 0},
};

// The slack keeps rounding from adding a step.
double sv_steps_between(double now, double target, double longest) {
    return ceil((target - now) / longest - 1e-6);
}

double sv_whole_step(const SvScene *scene) {
    return 1 / scene->fps / fmax(1, sv_steps_between(0, 1 / scene->fps, scene->step));
}

static double after_steps(const SvPace *pace, double count) {
    return count == pace->steps
               ? pace->target
               : pace->origin + (pace->target - pace->origin) * count / pace->steps;
}

double sv_pace_next(SvPace *pace, double now, double target, double longest) {
    if (pace->target != target || pace->done == pace->steps)
        *pace = (SvPace){now, target, .steps = sv_steps_between(now, target, longest)};
    double start = after_steps(pace, pace->done), end = after_steps(pace, pace->done + 1);
    for (int bit = (int)pace->halvings - 1; bit >= 0; bit--)
        *((int)pace->piece >> bit & 1 ? &start : &end) = 0.5 * (start + end);
    return end;
}

void sv_pace_accept(SvPace *pace) {
    // A second half also ends the step that it is half of.
    for (; (int)pace->piece % 2 == 1; pace->halvings--)
        pace->piece = (pace->piece - 1) / 2;
    if (pace->halvings > 0)
        pace->piece++;
    else
        pace->done++;
}

bool sv_pace_reject(SvPace *pace) {
    if (pace->halvings >= MOST_HALVINGS) {
        *pace = (SvPace){0};
        return false;
    }
    pace->halvings++;
    pace->piece *= 2;
    return true;
}
