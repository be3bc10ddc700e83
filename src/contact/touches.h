// The constraints of the `implicit` response: what detection finds on the way to a trial end of the
// step, linearised.
#ifndef SV_CONTACT_TOUCHES_H
#define SV_CONTACT_TOUCHES_H

#include "contact/active_set.h"
#include "contact/findings.h"
#include "contact/obstacles.h"
#include "contact/pair.h"
#include "contact/shapes.h"
#include "contact/stops.h"

// How far out, in gaps, detection must look.
#define SV_TOUCH_REACH 1.2

typedef struct SvTouches {
    SvPairs pairs;
    SvShapeContacts contacts;
    const SvShapePath *path;
    const SvSubdomain *subdomain;
    const SvObstacles *obstacles;
    SvActiveSet *set;
    SvStops *stops; // scratch
    double step_size;
    const bool *slippery; // per cloth: it has no friction; or NULL
} SvTouches;

// Comes first in a renewal of the set, and adds to the findings.
void sv_offer_touches(const SvTouches *touches, SvFindings *findings);

#endif
