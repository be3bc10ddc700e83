// How far along a path each vertex gets before something is first in its way.
//
// Whatever it meets after that, it meets only by passing through. Constraints from there can
// contradict the true ones, and would fling the cloth out of the wedge between them.
#ifndef SV_CONTACT_STOPS_H
#define SV_CONTACT_STOPS_H

#include "base/memory.h"
#include "contact/pair.h"

typedef struct SvStop {
    SvGlobal vertex;
    double free;
} SvStop;

// A hash table, whose size is zero or a power of two. Zero-initialised, it is empty.
typedef SV_LIST(SvStop) SvStops;

// From this rank's pairs alone: a stop that is missed costs only iterations.
void sv_find_stops(SvStops *stops, SvPairs pairs);

// Whether one of its vertices is stopped before the pair comes within its gap.
bool sv_lies_beyond_stop(const SvStops *stops, const SvPair *pair);

#endif
