// How long each step is.
#ifndef SV_SIM_PACE_H
#define SV_SIM_PACE_H

#include <stdbool.h>
#include <stddef.h>

#include "scene/scene.h"

// A span of time is cut into equal steps, and a step that fails into halves. The same on every
// rank. Zero-initialised, it has no span. All members are doubles, listed in SV_PACE_FIELDS.
typedef struct SvPace {
    double origin, target;  // of the span
    double steps, done;     // its whole steps, and those that are over
    double halvings, piece; // the next step is this piece, from 0, of 2^halvings of a whole one
} SvPace;

typedef struct SvPaceField {
    const char *name; // in a checkpoint
    size_t offset;
} SvPaceField;

// Ends with a NULL name.
extern const SvPaceField SV_PACE_FIELDS[];

// The equal steps, of at most `longest`, that lead from `now` to `target`.
double sv_steps_between(double now, double target, double longest);

// How long a step within a frame is, unless it fails.
double sv_whole_step(const SvScene *scene);

// Where the next step from `now` towards `target` ends.
double sv_pace_next(SvPace *pace, double now, double target, double longest);

// After that step. A failed one returns false if no shorter step is worth trying.
void sv_pace_accept(SvPace *pace);
bool sv_pace_reject(SvPace *pace);

#endif
