// The step's view of contact, strain limits and stitches.
#ifndef SV_SIM_CONTACT_H
#define SV_SIM_CONTACT_H

#include "contact/detector.h"
#include "contact/impulse.h"
#include "contact/strain_limit.h"
#include "contact/touches.h"
#include "sim/sewing.h"

// Everything here is collective.
typedef struct SvContact {
    SvSystem *system;
    SvObstacles obstacles;
    SvDetector *detector; // NULL without a response, as is `shapes`
    SvShapes *shapes;
    SvImpulses *impulses; // NULL unless that is the response
    SvStrainLimits limits;
    SvSewing sewing;
    bool constrains; // Newton's method has constraints to look after
    SvActiveSet set;
    SvStops stops;
    SvFindings findings; // of the last look
    double reported_seconds;
} SvContact;

// Refuses a start that crosses. Destroy the contact even after a failure.
SvStatus sv_contact_create(SvSystem *system, const SvState *start, SvContact *contact,
                           SvError *error);

// The same check for a state that comes from elsewhere.
SvStatus sv_contact_refuse_crossings(const SvContact *contact, const SvState *start,
                                     SvError *error);

// Accepts a zeroed contact.
void sv_contact_destroy(SvContact *contact);

// If it `constrains`, sweeps from the start of the step to `trial`, whose ghosts it fills in, and
// renews the constraints and the findings. `iterations` are those that Newton has taken so far.
SvStatus sv_contact_inspect(SvContact *contact, const SvLoads *loads, SvVec3 *trial, int iterations,
                            SvError *error);

// With the impulse response, corrects the solved `trial` and fills in its ghosts.
SvStatus sv_contact_correct(SvContact *contact, const SvState *start, double step_size,
                            SvVec3 *trial, SvError *error);

// The seconds that this rank has worked in detection since the last call. Not collective.
double sv_contact_detection_work(SvContact *contact);

#endif
